//! Moves values between a behaviour's fields and its axes. This is compiled for each type.

use super::LaneLayout;
use crate::Value;
use crate::descriptor::View;
use crate::encoding::{AxisLayout, Codec, Result};
use crate::state::{Field, Fields, Input, Members, Output, Report, VisitorMut, bits_in};

/// The motion fields in one view of the member at `index`.
#[inline(always)]
pub fn fields_of<T: Members, B: Fields>(index: usize, view: View) -> u64 {
    B::MOTION & bits_in::<T, B>(view.into(), index)
}

/// Shows the axes and the code of each of some `fields`.
#[inline(always)]
pub fn encode_axes<B: Fields>(behaviour: &B, fields: u64, show: impl FnMut(AxisLayout, u128)) {
    // It never fails.
    let _ = behaviour.write(&mut AxisEncoder { fields, show });
}

struct AxisEncoder<F> {
    fields: u64,
    show: F,
}

impl<F: FnMut(AxisLayout, u128)> Output for AxisEncoder<F> {
    #[inline(always)]
    fn var<T: Value>(&mut self, (bit, codec): Field<impl Codec<T>>, value: &T) -> Result {
        if self.fields & bit != 0
            && let Some((axis_layout, code)) = codec.encode_axes(value)
        {
            (self.show)(axis_layout, code);
        }
        Ok(())
    }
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
    let _ = behaviour.read(&mut SampleStager { fields: fields & B::MOTION, samples }, &mut patch);
    behaviour.apply(patch, report);
}

/// [`set`] for the member of an object that a lane is of.
#[inline(always)]
pub fn set_member<T: Members>(
    object: &mut T,
    layout: &LaneLayout,
    samples: &mut impl Samples,
    report: Report<'_, T::Change>,
) {
    struct MemberSetter<'a, 'b, S, C>(&'a LaneLayout, &'a mut S, Report<'b, C>);
    impl<S: Samples, C> VisitorMut<C> for MemberSetter<'_, '_, S, C> {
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
    let _ = object.visit_mut(&mut MemberSetter(layout, samples, report));
}

struct SampleStager<'a, S> {
    fields: u64,
    samples: &'a mut S,
}

impl<S: Samples> Input for SampleStager<'_, S> {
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
}
