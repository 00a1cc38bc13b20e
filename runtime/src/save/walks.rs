//! Describes, stores and restores an object through the walks that its generated code has anyway.
//! All of it is compiled only for a program that saves or loads.

use super::error::{SaveError, SaveErrorKind};
use crate::collections::hooks::Staged;
use crate::collections::journal::Skip;
use crate::collections::patch::Patch;
use crate::collections::store::Store;
use crate::collections::tracked::{CollectionPatch, Elements, Tracked};
use crate::collections::{Collection, Item, Key};
use crate::encoding::codec::Codec;
use crate::encoding::error::Result;
use crate::encoding::shape::{Form, Names, RecordPart, Shape, ShapeId, Shapes};
use crate::encoding::stored::{Source, presence, store_opaque, store_value};
use crate::state::fields::{Field, Fields, Input, Output, locate};
use crate::state::members::{Members, Visitor, VisitorMut};
use crate::state::{Mode, custom};
use crate::{BehaviourInfo, CustomBehaviour, NetId, ObjectInfo, Value, Writer};
use alloc::boxed::Box;
use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::marker::PhantomData;

/// The name of the field that a hand-written behaviour is saved as. No schema's name starts so.
const HAND_WRITTEN: &str = "_extern";

/// Adds the shape of a `T`, after those of its parts.
pub fn describe<T: Members>(shapes: &mut Shapes) {
    const {
        let is_new = T::OUTLINES.len() == T::LAYOUT.members.len();
        assert!(is_new, "saves need newer generated code: run syncgen again");
    }
    let mut object =
        ObjectShape { shapes, info: T::LAYOUT, renamed: T::RENAMED, members: Vec::new() };
    _ = T::default().visit(&mut object);
    let names = with_former(T::RENAMED, T::LAYOUT.name);
    object.shapes.add(Shape::record(Form::Object, names, &object.members));
}

fn with_former(renamed: &[&'static str], name: &'static str) -> &'static str {
    renamed.iter().copied().find(|names| Names(names).current() == name).unwrap_or(name)
}

struct ObjectShape<'a> {
    shapes: &'a mut Shapes,
    info: ObjectInfo,
    renamed: &'static [&'static str],
    members: Vec<RecordPart<'static>>,
}

impl Visitor for ObjectShape<'_> {
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result {
        let (label, info) = self.info.members[index];
        let shape = self.shapes.behaviours.get(info.name).copied().unwrap_or_else(|| {
            let mut own = BehaviourShape {
                shapes: self.shapes,
                info,
                renamed: B::RENAMED,
                fields: Vec::new(),
            };
            _ = member.write(&mut own);
            own.finish(with_former(self.renamed, info.name))
        });
        self.members.push(RecordPart {
            names: Names(with_former(self.renamed, label)),
            shape,
            number: 0,
        });
        Ok(())
    }
}

struct BehaviourShape<'a> {
    shapes: &'a mut Shapes,
    info: BehaviourInfo,
    renamed: &'static [&'static str],
    fields: Vec<RecordPart<'static>>,
}

impl BehaviourShape<'_> {
    fn add(&mut self, bit: u64, shape: ShapeId) -> Result {
        let field = self.info.fields[bit.trailing_zeros() as usize];
        let limit =
            field.encoding.split_once("max_len(").map(|(_, rest)| rest.trim_end_matches(')'));
        let number = limit.and_then(|digits| digits.parse().ok()).unwrap_or(0);
        self.fields.push(RecordPart {
            names: Names(with_former(self.renamed, field.name)),
            shape,
            number,
        });
        Ok(())
    }

    fn finish(self, names: &'static str) -> ShapeId {
        let shape = self.shapes.add(Shape::record(Form::Behaviour, names, &self.fields));
        self.shapes.behaviours.insert(self.info.name, shape);
        shape
    }
}

impl Output for BehaviourShape<'_> {
    fn level(&mut self, _: u64) {}

    fn var<T: Value>(&mut self, (bit, _): Field<impl Codec<T>>, _: &T) -> Result {
        let shape = self.shapes.of::<T>();
        self.add(bit, shape)
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<Elements<impl Codec<Key<C>>, impl Codec<Item<C>>>>,
        _: &Tracked<C, VERBATIM>,
    ) -> Result {
        let shape = match (C::Store::KEYED, C::Store::is_set()) {
            (false, _) => Shape::List(self.shapes.of::<Item<C>>()),
            (true, true) => Shape::Set(self.shapes.of::<Key<C>>()),
            (true, false) => Shape::Map(self.shapes.of::<Key<C>>(), self.shapes.of::<Item<C>>()),
        };
        let shape = self.shapes.add(shape);
        self.add(bit, shape)
    }

    fn custom(&mut self, _: &impl CustomBehaviour) -> Result {
        let shape = self.shapes.add(Shape::Opaque);
        self.fields.push(RecordPart { names: Names(HAND_WRITTEN), shape, number: 0 });
        Ok(())
    }
}

/// Whether a behaviour has no field to save, and so takes a byte of its own.
const fn is_empty<B: Fields>() -> bool {
    B::ALL == 0 && !B::CUSTOM
}

#[inline]
pub fn store<T: Members>(object: &T, writer: &mut Writer) -> core::result::Result<(), SaveError> {
    struct Storing<'a>(&'a mut Writer);
    impl Visitor for Storing<'_> {
        #[inline]
        fn member<B: Fields>(&mut self, _: usize, member: &B) -> Result {
            if is_empty::<B>() {
                self.0.write_byte(0);
            }
            member.write(&mut Saving::<B>(self.0, PhantomData))
        }
    }
    if T::ALL == 0 {
        writer.write_byte(0);
    }
    object
        .visit(&mut Storing(writer))
        .map_err(|error| SaveError::located(SaveErrorKind::Unwritable, &error))
}

struct Saving<'a, B>(&'a mut Writer, PhantomData<B>);

impl<B: Fields> Output for Saving<'_, B> {
    #[inline]
    fn level(&mut self, _: u64) {}

    #[inline]
    fn var<T: Value>(&mut self, (bit, _): Field<impl Codec<T>>, value: &T) -> Result {
        store_value(value, self.0).map_err(|error| locate::<B>(error, bit))
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<Elements<impl Codec<Key<C>>, impl Codec<Item<C>>>>,
        collection: &Tracked<C, VERBATIM>,
    ) -> Result {
        store_entries(collection.journaled().store(), self.0)
            .map_err(|error| locate::<B>(error, bit))
    }

    fn custom(&mut self, custom: &impl CustomBehaviour) -> Result {
        store_opaque(&|writer| custom.write_initial(writer), self.0)
            .map_err(|error| locate::<B>(error, 1))
    }
}

fn store_entries<S: Store>(store: &S, writer: &mut Writer) -> Result {
    writer.write_packed(store.count() as u64);
    store.entries().try_for_each(|(key, item)| {
        if S::KEYED {
            store_value(key, writer)?;
        }
        if S::is_set() { Ok(()) } else { store_value(item, writer) }
    })
}

/// The fields of an object's behaviours that hold the id of an object, at any depth.
pub fn fields_with_ids<T: Members>(object: &T) -> Vec<String> {
    struct Searching(BTreeSet<String>);
    impl Visitor for Searching {
        fn member<B: Fields>(&mut self, _: usize, member: &B) -> Result {
            let mut search = IdSearch { writer: Writer::new(), fields: 0 };
            member.write(&mut search)?;
            let holders = B::LAYOUT.fields.iter().filter(|field| field.bit & search.fields != 0);
            self.0.extend(holders.map(|field| format!("{}.{}", B::LAYOUT.name, field.name)));
            Ok(())
        }
    }
    let mut found = Searching(BTreeSet::new());
    // It never fails.
    _ = object.visit(&mut found);
    found.0.into_iter().collect()
}

/// Stores each field, to see which ids that writes.
struct IdSearch {
    writer: Writer,
    fields: u64,
}

impl IdSearch {
    fn search(&mut self, bit: u64, store: &dyn Fn(&mut Writer) -> Result) -> Result {
        self.writer.clear();
        self.writer.references = Some(Box::default());
        // What a hand-written serializer cannot write is not searched.
        _ = store(&mut self.writer);
        let ids = self.writer.references.take().unwrap_or_default();
        self.fields |= if ids.iter().any(|&id| id != NetId::NONE) { bit } else { 0 };
        Ok(())
    }
}

impl Output for IdSearch {
    fn level(&mut self, _: u64) {}

    fn var<T: Value>(&mut self, (bit, _): Field<impl Codec<T>>, value: &T) -> Result {
        self.search(bit, &|writer| store_value(value, writer))
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<Elements<impl Codec<Key<C>>, impl Codec<Item<C>>>>,
        collection: &Tracked<C, VERBATIM>,
    ) -> Result {
        self.search(bit, &|writer| store_entries(collection.journaled().store(), writer))
    }

    fn custom(&mut self, _: &impl CustomBehaviour) -> Result {
        Ok(())
    }
}

/// Reads into a default object.
#[inline]
pub fn restore<T: Members>(object: &mut T, source: &mut Source<'_>) -> Result {
    struct Restoring<'a, 'b>(&'a mut Source<'b>);
    impl<C> VisitorMut<C> for Restoring<'_, '_> {
        #[inline]
        fn member<B: Fields>(
            &mut self,
            _: usize,
            member: &mut B,
            _: impl Fn(B::Change) -> C,
        ) -> Result {
            if self.0.presence()? == presence::ABSENT {
                return Ok(());
            } else if is_empty::<B>() {
                return self.0.nothing();
            }
            let mut patch = B::Patch::default();
            member.read(&mut Loading::<B>(self.0, PhantomData), &mut patch)?;
            member.apply(patch, &mut |_, _| {});
            Ok(())
        }
    }
    if T::ALL == 0 {
        source.nothing()?;
    }
    object.visit_mut(&mut Restoring(source))
}

struct Loading<'a, 'b, B>(&'a mut Source<'b>, PhantomData<B>);

impl<B: Fields> Input for Loading<'_, '_, B> {
    #[inline]
    fn level(&mut self, _: u64) -> Result {
        Ok(())
    }

    #[inline]
    fn var<T: Value>(
        &mut self,
        (bit, _): Field<impl Codec<T>>,
        default: &T,
        patch: &mut Option<T>,
    ) -> Result {
        *patch = Some(self.0.field(|| default.clone()).map_err(|error| locate::<B>(error, bit))?);
        Ok(())
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<Elements<impl Codec<Key<C>>, impl Codec<Item<C>>>>,
        _: &Tracked<C, VERBATIM>,
        patch: &mut CollectionPatch<C>,
    ) -> Result {
        if self.0.presence()? != presence::ABSENT {
            let store = restore_entries(self.0).map_err(|error| locate::<B>(error, bit))?;
            *patch = Some(Staged::Apply(Patch::Whole(store, Skip::default())));
        }
        Ok(())
    }

    fn custom<C: CustomBehaviour>(&mut self, default: &C, patch: &mut Option<C>) -> Result {
        if self.0.presence()? != presence::ABSENT {
            let staged = self.0.opaque(|reader| custom::stage(default, Mode::Initial, reader));
            *patch = Some(staged.map_err(|error| locate::<B>(error, 1))?);
        }
        Ok(())
    }
}

fn restore_entries<S: Store>(source: &mut Source<'_>) -> Result<S> {
    let mut store = S::default();
    source.entries(|source| {
        // A list's key and a set's item are `()`, which a wire reads from no bytes.
        let key = if S::KEYED { S::Key::restore_value(source) } else { source.reader.read() }?;
        let item = if S::is_set() { source.reader.read() } else { S::Item::restore_value(source) }?;
        let is_new = store.position(&key).is_none();
        if is_new {
            store.add(store.count(), key, item);
        }
        Ok(is_new)
    })?;
    Ok(store)
}
