//! Native collections. Each header is one packed number that holds a count or an index and a tag.

use super::Native;
use crate::collections::{
    BorrowedOp, CollectionFormat, EntryCodec, Locator, Op, OwnedOp, Patch, Skip, Store, read_ops,
};
use crate::encoding::{Error, Result};
use crate::state::Mode;
use crate::{ErrorKind, Reader, Writer};

const ADD: u64 = 0;
const CLEAR: u64 = 1;
/// These three are followed by their like for index 1, 2 and so on.
const SET: u64 = 2;
const REMOVE: u64 = 3;
const INSERT: u64 = 4;
const INDEXED_OPS: u64 = 3;
/// A dictionary or a hash set has no insertions. Only an owner that merges by key sends this.
const REMOVE_KEY: u64 = INSERT;

fn write_flagged(count: usize, flag: bool, writer: &mut Writer) {
    writer.write_packed((count as u64) << 1 | u64::from(flag));
}

fn split_flag(number: u64) -> (u64, bool) {
    (number >> 1, number & 1 == 1)
}

impl CollectionFormat for Native {
    const SLACK: usize = 32;

    fn write_snapshot<S: Store>(
        store: &S,
        skip: Skip,
        codec: impl EntryCodec<S>,
        writer: &mut Writer,
    ) -> Result {
        write_flagged(store.count(), skip.count > 0, writer);
        if skip.count > 0 {
            write_flagged(skip.count, skip.period, writer);
        }
        codec.write_entries(store, writer)
    }

    fn write_whole<S: Store>(
        store: &S,
        _: usize,
        codec: impl EntryCodec<S>,
        writer: &mut Writer,
    ) -> Result {
        write_flagged(store.count(), true, writer);
        codec.write_entries(store, writer)
    }

    fn write_op_count(count: usize, period: bool, writer: &mut Writer) {
        write_flagged(count << 1 | usize::from(period), false, writer);
    }

    fn write_op<S: Store>(
        op: BorrowedOp<'_, S>,
        codec: impl EntryCodec<S>,
        writer: &mut Writer,
    ) -> Result {
        let (tag, index, key, item) = match op {
            Op::Add(key, item) | Op::Set(Locator::Key(key), item) => {
                (ADD, 0, Some(key), Some(item))
            }
            Op::Clear => (CLEAR, 0, None, None),
            Op::Set(Locator::Index(index), item) => (SET, index, None, Some(item)),
            Op::Remove(Locator::Index(index)) => (REMOVE, index, None, None),
            Op::Remove(Locator::Key(key)) if S::INDEXED => (REMOVE_KEY, 0, Some(key), None),
            Op::Remove(Locator::Key(key)) => (REMOVE, 0, Some(key), None),
            Op::Insert(index, _, item) => (INSERT, index, None, Some(item)),
        };
        writer.write_packed(tag + index as u64 * INDEXED_OPS);
        key.map_or(Ok(()), |key| codec.write_key(key, writer))?;
        item.map_or(Ok(()), |item| codec.write_item(item, writer))
    }

    fn read_patch<S: Store>(
        mode: Mode,
        codec: impl EntryCodec<S>,
        reader: &mut Reader<'_>,
    ) -> Result<Patch<S>> {
        let (count, flag) = split_flag(reader.read_packed()?);
        let skip = match (mode, flag) {
            (Mode::Initial, true) => {
                let (count, period) = split_flag(reader.read_packed_as::<u32>()?.into());
                Skip { count: count as usize, period }
            }
            (Mode::Initial, false) | (_, true) => Skip::default(),
            (_, false) => {
                let (count, period) = split_flag(count);
                return read_ops(count, period, reader, |reader| read_op(codec, reader));
            }
        };
        Ok(Patch::Whole(codec.read_entries(count, reader)?, skip))
    }
}

fn read_op<S: Store>(codec: impl EntryCodec<S>, reader: &mut Reader<'_>) -> Result<OwnedOp<S>> {
    let header = match reader.read_packed()? {
        ADD => return Ok(Op::Add(codec.read_key(reader)?, codec.read_item(reader)?)),
        CLEAR => return Ok(Op::Clear),
        REMOVE if !S::INDEXED => return Ok(Op::Remove(Locator::Key(codec.read_key(reader)?))),
        REMOVE_KEY if S::KEYED && S::INDEXED => {
            return Ok(Op::Remove(Locator::Key(codec.read_key(reader)?)));
        }
        header => header - SET,
    };
    let index = usize::try_from(header / INDEXED_OPS).map_err(|_| ErrorKind::IndexOutOfRange)?;
    match SET + header % INDEXED_OPS {
        SET if S::INDEXED => Ok(Op::Set(Locator::Index(index), codec.read_item(reader)?)),
        REMOVE if S::INDEXED => Ok(Op::Remove(Locator::Index(index))),
        INSERT if !S::KEYED => {
            Ok(Op::Insert(index, codec.read_key(reader)?, codec.read_item(reader)?))
        }
        _ => Err(Error::invalid("not an operation of this collection")),
    }
}
