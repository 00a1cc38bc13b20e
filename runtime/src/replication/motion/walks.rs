//! The little of motion that is compiled for each type: between a behaviour's fields and its axes.

use super::Course;
use super::axis::Rule;
use crate::Value;
use crate::collections::tracked::{CollectionPatch, Elements, Tracked};
use crate::collections::{Collection, Item, Key};
use crate::encoding::codec::{Codec, Ruler};
use crate::encoding::error::Result;
use crate::replication::common::layout::Side;
use crate::state::fields::{Field, Fields, Input, Output, Report};
use crate::state::members::{Members, Visitor, VisitorMut, bits_in};
use crate::state::{CustomBehaviour, View};
use alloc::vec::Vec;
use core::marker::PhantomData;

/// The motion fields on one side of the member at `index`.
#[inline(always)]
pub fn fields_of<T: Members, B: Fields>(index: usize, side: Side) -> u64 {
    B::MOTION
        & bits_in::<T, B>(if side == Side::Public { View::Public } else { View::Private }, index)
}

/// Shows the axes and the code of each of some `fields`.
#[inline(always)]
pub fn measure<B: Fields>(behaviour: &B, fields: u64, show: impl FnMut(Ruler, u128)) {
    // It never fails.
    let _ = behaviour.write(&mut Measure { fields, show });
}

struct Measure<F> {
    fields: u64,
    show: F,
}

impl<F: FnMut(Ruler, u128)> Output for Measure<F> {
    #[inline(always)]
    fn level(&mut self, _: u64) {}

    #[inline(always)]
    fn var<T: Value>(&mut self, (bit, codec): Field<impl Codec<T>>, value: &T) -> Result {
        if self.fields & bit != 0
            && let Some((ruler, code)) = codec.measure(value)
        {
            (self.show)(ruler, code);
        }
        Ok(())
    }

    #[inline(always)]
    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        _: Field<Elements<impl Codec<Key<C>>, impl Codec<Item<C>>>>,
        _: &Tracked<C, VERBATIM>,
    ) -> Result {
        Ok(())
    }

    fn custom(&mut self, _: &impl CustomBehaviour) -> Result {
        Ok(())
    }
}

/// Adds the lanes of a `T`.
pub fn describe<T: Members>(kind: usize, courses: &mut Vec<Course>) {
    struct Describe<'a, T>(u32, &'a mut Vec<Course>, PhantomData<T>);
    impl<T: Members> Visitor for Describe<'_, T> {
        fn member<B: Fields>(&mut self, member: usize, behaviour: &B) -> Result {
            for side in Side::BOTH.into_iter().filter(|_| B::MOTION != 0) {
                let (fields, mut rules) = (fields_of::<T, B>(member, side), Vec::new());
                measure(behaviour, fields, |ruler, _| rules.extend(Rule::all(ruler)));
                self.1.extend((fields != 0).then_some(Course {
                    kind: self.0,
                    member,
                    side,
                    fields,
                    rules,
                }));
            }
            Ok(())
        }
    }
    let _ = T::default().visit(&mut Describe::<T>(kind as u32, courses, PhantomData));
}

/// Where the values of a lane's fields come from.
pub trait Samples {
    /// The value of the next field.
    fn next<T: Value>(&mut self, codec: impl Codec<T>) -> Option<T>;
}

/// Sets some `fields` of a behaviour, as an update would.
#[inline(always)]
pub fn set<B: Fields>(
    behaviour: &mut B,
    fields: u64,
    samples: &mut impl Samples,
    report: Report<'_, B::Change>,
) {
    let mut patch = B::Patch::default();
    // It never fails.
    let _ = behaviour.read(&mut Stage { fields: fields & B::MOTION, samples }, &mut patch);
    behaviour.apply(patch, report);
}

/// [`set`] for the member of an object that a lane is of.
#[inline(always)]
pub fn set_member<T: Members>(
    object: &mut T,
    course: &Course,
    samples: &mut impl Samples,
    report: Report<'_, T::Change>,
) {
    struct Pick<'a, 'b, S, C>(&'a Course, &'a mut S, Report<'b, C>);
    impl<S: Samples, C> VisitorMut<C> for Pick<'_, '_, S, C> {
        #[inline(always)]
        fn member<B: Fields>(
            &mut self,
            index: usize,
            member: &mut B,
            lift: impl Fn(B::Change) -> C,
        ) -> Result {
            if const { B::MOTION != 0 } && index == self.0.member {
                set(member, self.0.fields, self.1, &mut |bit, change| (self.2)(bit, lift(change)));
            }
            Ok(())
        }
    }
    let _ = object.visit_mut(&mut Pick(course, samples, report));
}

struct Stage<'a, S> {
    fields: u64,
    samples: &'a mut S,
}

impl<S: Samples> Input for Stage<'_, S> {
    #[inline(always)]
    fn level(&mut self, _: u64) -> Result {
        Ok(())
    }

    #[inline(always)]
    fn var<T: Value>(
        &mut self,
        (bit, codec): Field<impl Codec<T>>,
        _: &T,
        patch: &mut Option<T>,
    ) -> Result {
        if self.fields & bit != 0 {
            *patch = self.samples.next(codec);
        }
        Ok(())
    }

    #[inline(always)]
    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        _: Field<Elements<impl Codec<Key<C>>, impl Codec<Item<C>>>>,
        _: &Tracked<C, VERBATIM>,
        _: &mut CollectionPatch<C>,
    ) -> Result {
        Ok(())
    }

    fn custom<B: CustomBehaviour>(&mut self, _: &B, _: &mut Option<B>) -> Result {
        Ok(())
    }
}
