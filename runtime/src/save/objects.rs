//! Describes, stores and restores an object through the walks that its generated code has anyway.
//! All of it is compiled only for a program that saves or loads.

use super::error::{SaveError, SaveErrorKind};
use crate::collections::{
    Collection, CollectionPatch, EntryCodec, Patch, Skip, Staged, Store, Tracked,
};
use crate::encoding::{Codec, Result, Source, presence, store_opaque, store_value};
use crate::state::{
    Field, Fields, Input, Members, Mode, Output, Visitor, VisitorMut, custom, locate,
};
use crate::{CustomBehaviour, NetId, Value, Writer};
use alloc::boxed::Box;
use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::marker::PhantomData;

/// Whether a behaviour has no field to save, and so takes a byte of its own.
const fn is_empty<B: Fields>() -> bool {
    B::ALL == 0 && !B::CUSTOM
}

#[inline]
pub fn store<T: Members>(object: &T, writer: &mut Writer) -> Result<(), SaveError> {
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
    fn var<T: Value>(&mut self, (bit, _): Field<impl Codec<T>>, value: &T) -> Result {
        store_value(value, self.0).map_err(|error| locate::<B>(error, bit))
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<impl EntryCodec<C::Store>>,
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
    fn var<T: Value>(&mut self, (bit, _): Field<impl Codec<T>>, value: &T) -> Result {
        self.search(bit, &|writer| store_value(value, writer))
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<impl EntryCodec<C::Store>>,
        collection: &Tracked<C, VERBATIM>,
    ) -> Result {
        self.search(bit, &|writer| store_entries(collection.journaled().store(), writer))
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
        (bit, _): Field<impl EntryCodec<C::Store>>,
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
