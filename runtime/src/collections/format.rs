//! Collections on either wire: when to send operations, and when the contents.

use super::tracked::Elements;
use super::{BorrowedOp, Collection, Deferral, Op, OwnedOp, Patch, Skip, Staged, Store, Tracked};
use crate::encoding::{Codec, Error, Mode, Result, check_len};
use crate::{Reader, Writer};
use alloc::vec::Vec;

/// The codecs for the entries of a store.
pub trait EntryCodec<S: Store>: Copy {
    /// The most entries that the collection may have.
    fn limit(self) -> usize;

    fn write_key(self, key: &S::Key, writer: &mut Writer) -> Result;
    fn write_item(self, item: &S::Item, writer: &mut Writer) -> Result;
    fn read_key(self, reader: &mut Reader<'_>) -> Result<S::Key>;
    fn read_item(self, reader: &mut Reader<'_>) -> Result<S::Item>;

    fn write_entries(self, store: &S, writer: &mut Writer) -> Result {
        store.entries().try_for_each(|(key, item)| {
            self.write_key(key, writer)?;
            self.write_item(item, writer)
        })
    }

    fn read_entries(self, count: u64, reader: &mut Reader<'_>) -> Result<S> {
        let mut store = S::default();
        for index in 0..reader.check_count(count)? {
            let key = self.read_key(reader)?;
            if store.position(&key).is_some() {
                return Err(Error::key_twice());
            }
            store.add(index, key, self.read_item(reader)?);
        }
        Ok(store)
    }
}

impl<S: Store, K: Codec<S::Key>, V: Codec<S::Item>> EntryCodec<S> for Elements<K, V> {
    fn limit(self) -> usize {
        self.max_len
    }

    fn write_key(self, key: &S::Key, writer: &mut Writer) -> Result {
        self.key.write(key, writer)
    }

    fn write_item(self, item: &S::Item, writer: &mut Writer) -> Result {
        self.item.write(item, writer)
    }

    fn read_key(self, reader: &mut Reader<'_>) -> Result<S::Key> {
        self.key.read(reader)
    }

    fn read_item(self, reader: &mut Reader<'_>) -> Result<S::Item> {
        self.item.read(reader)
    }
}

/// How a wire spells collections.
pub trait CollectionFormat {
    /// How many bytes more than the contents the operations may take.
    const SLACK: usize;

    /// Writes the contents, and which of the next operations they include.
    fn write_snapshot<S: Store>(
        store: &S,
        skip: Skip,
        codec: impl EntryCodec<S>,
        writer: &mut Writer,
    ) -> Result;

    /// Writes a delta that replaces the contents, even on a receiver told to skip `promised`.
    fn write_whole<S: Store>(
        store: &S,
        promised: usize,
        codec: impl EntryCodec<S>,
        writer: &mut Writer,
    ) -> Result;

    /// Starts a delta of `count` operations.
    fn write_op_count(count: usize, period: bool, writer: &mut Writer);

    fn write_op<S: Store>(
        op: BorrowedOp<'_, S>,
        codec: impl EntryCodec<S>,
        writer: &mut Writer,
    ) -> Result;

    fn read_patch<S: Store>(
        mode: Mode,
        codec: impl EntryCodec<S>,
        reader: &mut Reader<'_>,
    ) -> Result<Patch<S>>;
}

/// Reads `count` operations.
pub(crate) fn read_ops<S: Store>(
    count: u64,
    period: bool,
    reader: &mut Reader<'_>,
    mut read_op: impl FnMut(&mut Reader<'_>) -> Result<OwnedOp<S>>,
) -> Result<Patch<S>> {
    let count = reader.check_count(count)?;
    (0..count)
        .map(|_| read_op(reader))
        .collect::<Result<Vec<_>>>()
        .map(|ops| Patch::Ops(ops, period))
}

/// Writes a collection: its operations, or its contents if those are shorter.
#[inline(never)]
pub(crate) fn write<W: CollectionFormat, C: Collection, const VERBATIM: bool>(
    collection: &Tracked<C, VERBATIM>,
    codec: impl EntryCodec<C::Store>,
    mode: Mode,
    writer: &mut Writer,
) -> Result {
    let journaled = collection.journaled();
    let store = journaled.store();
    check_len(store.count(), codec.limit())?;
    if mode == Mode::Initial {
        return W::write_snapshot(store, collection.promise_skip(), codec, writer);
    }
    let start = writer.len();
    let promised = collection.answer_promises();
    // An operation can fail on a value that is no longer there, so the contents get their turn.
    let has_ops = mode == Mode::Delta
        && !collection.needs_whole()
        && writer
            .attempt(|writer| {
                W::write_op_count(journaled.op_count(), journaled.period(), writer);
                journaled.ops().try_for_each(|op| W::write_op::<C::Store>(op, codec, writer))
            })
            .is_ok();
    let ops_len = writer.len() - start;
    // Every entry takes a byte or more, and operations that are all still needed are near minimal.
    if has_ops && (ops_len <= store.count() + W::SLACK || is_minimal::<W, C, VERBATIM>(collection))
    {
        return Ok(());
    }
    W::write_whole(store, promised, codec, writer)?;
    let whole_len = writer.len() - start - ops_len;
    if has_ops && ops_len <= whole_len + W::SLACK {
        writer.truncate(start + ops_len);
        return Ok(());
    }
    writer.bytes.drain(start..start + ops_len);
    Ok(())
}

/// Whether the operations are within the slack of the contents' size, whatever the values are:
/// no value is superseded, and the entries left out pay for the operations' headers.
fn is_minimal<W: CollectionFormat, C: Collection, const VERBATIM: bool>(
    collection: &Tracked<C, VERBATIM>,
) -> bool {
    const HEADER_BYTES: usize = 5;
    let journaled = collection.journaled();
    let count = journaled.op_count();
    let only_adds = || journaled.ops().all(|op| matches!(op, Op::Add(..) | Op::Insert(..)));
    (count * (HEADER_BYTES + 1) <= journaled.store().count() + W::SLACK)
        && (journaled.has_only_edits() || only_adds())
}

/// Reads a collection, and checks that it can be applied.
#[inline(never)]
pub(crate) fn read<W: CollectionFormat, C: Collection, const VERBATIM: bool>(
    collection: &Tracked<C, VERBATIM>,
    (bit, codec): (u64, impl EntryCodec<C::Store>),
    mode: Mode,
    reader: &mut Reader<'_>,
    deferral: &mut Deferral,
    staged: &mut Option<Staged<C::Store>>,
) -> Result {
    let mut patch = W::read_patch(mode, codec, reader)?;
    if let (Patch::Ops(_, period), true) = (&mut patch, deferral.never_skips) {
        *period = !collection.journaled().skip.period;
    }
    if deferral.ignored & bit == 0 {
        patch.check(collection.journaled(), VERBATIM, codec.limit())?;
    }
    *staged = Some(deferral.stage(bit, patch));
    Ok(())
}
