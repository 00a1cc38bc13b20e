//! Mirror's collections: fixed-width counts, and an operation byte that differs by kind.

use super::Mirror;
use crate::collections::{
    BorrowedOp, CollectionFormat, EntryCodec, Locator, Op, OwnedOp, Patch, Skip, Store, read_ops,
};
use crate::encoding::{Codec, Error, Fixed, Result};
use crate::state::Mode;
use crate::{Reader, Writer};

#[derive(Clone, Copy, PartialEq)]
enum OpCode {
    Add,
    Set,
    Insert,
    Remove,
    Clear,
}

/// The operations of a kind of collection, in the order of their bytes.
fn codes<S: Store>() -> &'static [OpCode] {
    use OpCode::{Add, Clear, Insert, Remove, Set};
    match (S::KEYED, S::is_set()) {
        (false, _) => &[Add, Set, Insert, Remove, Clear],
        (true, false) => &[Add, Set, Remove, Clear],
        (true, true) => &[Add, Remove, Clear],
    }
}

fn write_count(count: usize, writer: &mut Writer) {
    writer.write_bytes(&(count as u32).to_le_bytes());
}

fn read_count(reader: &mut Reader<'_>) -> Result<u32> {
    Fixed.read(reader)
}

fn unknown_op() -> Error {
    Error::invalid("not an operation of this collection")
}

impl CollectionFormat for Mirror {
    // Mirror never merges operations. Within this, neither do we.
    const SLACK: usize = 1024;

    fn write_snapshot<S: Store>(
        store: &S,
        skip: Skip,
        codec: impl EntryCodec<S>,
        writer: &mut Writer,
    ) -> Result {
        write_count(store.count(), writer);
        codec.write_entries(store, writer)?;
        write_count(skip.count, writer);
        Ok(())
    }

    /// Mirror has no such message, so it is a clear and additions. Extra clears feed the receivers
    /// that will discard some operations.
    fn write_whole<S: Store>(
        store: &S,
        promised: usize,
        codec: impl EntryCodec<S>,
        writer: &mut Writer,
    ) -> Result {
        write_count(promised + 1 + store.count(), writer);
        let adds = store.entries().map(|(key, item)| Op::Add(key, item));
        let mut ops = (0..=promised).map(|_| Op::Clear).chain(adds);
        ops.try_for_each(|op| Self::write_op(op, codec, writer))
    }

    fn write_op_count(count: usize, _: bool, writer: &mut Writer) {
        write_count(count, writer);
    }

    fn write_op<S: Store>(
        op: BorrowedOp<'_, S>,
        codec: impl EntryCodec<S>,
        writer: &mut Writer,
    ) -> Result {
        let (code, at, item) = match op {
            Op::Add(key, item) => (OpCode::Add, Some(Locator::Key(key)), Some(item)),
            Op::Insert(index, _, item) => (OpCode::Insert, Some(Locator::Index(index)), Some(item)),
            Op::Set(at, item) => (OpCode::Set, Some(at), Some(item)),
            Op::Remove(at) => (OpCode::Remove, Some(at), None),
            Op::Clear => (OpCode::Clear, None, None),
        };
        let byte = codes::<S>().iter().position(|&known| known == code).ok_or_else(unknown_op)?;
        writer.write_byte(byte as u8);
        match at {
            Some(Locator::Index(index)) => write_count(index, writer),
            Some(Locator::Key(key)) => codec.write_key(key, writer)?,
            None => {}
        }
        item.map_or(Ok(()), |item| codec.write_item(item, writer))
    }

    fn read_patch<S: Store>(
        mode: Mode,
        codec: impl EntryCodec<S>,
        reader: &mut Reader<'_>,
    ) -> Result<Patch<S>> {
        let count = read_count(reader)?.into();
        if mode != Mode::Initial {
            return read_ops(count, false, reader, |reader| read_op(codec, reader));
        }
        let store = codec.read_entries(count, reader)?;
        Ok(Patch::Whole(store, Skip { count: read_count(reader)? as usize, period: false }))
    }
}

fn read_op<S: Store>(codec: impl EntryCodec<S>, reader: &mut Reader<'_>) -> Result<OwnedOp<S>> {
    let read_place = |reader: &mut Reader<'_>| match S::KEYED {
        true => codec.read_key(reader).map(Locator::Key),
        false => read_count(reader).map(|index| Locator::Index(index as usize)),
    };
    Ok(match codes::<S>().get(usize::from(reader.read_byte()?)).ok_or_else(unknown_op)? {
        OpCode::Add => Op::Add(codec.read_key(reader)?, codec.read_item(reader)?),
        OpCode::Set => Op::Set(read_place(reader)?, codec.read_item(reader)?),
        OpCode::Insert => Op::Insert(
            read_count(reader)? as usize,
            codec.read_key(reader)?,
            codec.read_item(reader)?,
        ),
        OpCode::Remove => Op::Remove(read_place(reader)?),
        OpCode::Clear => Op::Clear,
    })
}
