//! Merges the owner's and the server's edits of one dictionary or set, key by key.
//!
//! The owner's writes name entries by key. The server's correction has the whole collection, and lists
//! the keys that the server edited. For those keys the server wins, and for all others the owner.
//!
//! Keys are compared as their bytes on the wire, so that little of this is compiled for each type.

mod owner;
mod server;

pub(crate) use owner::{OwnEdits, record_by_key};
pub(crate) use server::{Merged, OwnerCopy, WriteBasis};

use super::{EntryCodec, Locator, Op, Store};
use crate::Writer;
use crate::encoding::Result;
use alloc::collections::BTreeSet;
use alloc::vec::Vec;

/// Encoded keys.
pub(crate) type Keys = BTreeSet<Vec<u8>>;

fn encode(write: impl FnOnce(&mut Writer) -> Result) -> Result<Vec<u8>> {
    let mut writer = Writer::new();
    write(&mut writer).map(|()| writer.into_bytes())
}

fn encode_key<S: Store>(key: &S::Key, codec: impl EntryCodec<S>) -> Result<Vec<u8>> {
    encode(|writer| codec.write_key(key, writer))
}

/// The key that an operation names, and the item that it leaves there.
fn keyed<K, V>(op: &Op<K, V>) -> Option<(&K, Option<&V>)> {
    match op {
        Op::Add(key, item) | Op::Set(Locator::Key(key), item) => Some((key, Some(item))),
        Op::Remove(Locator::Key(key)) => Some((key, None)),
        _ => None,
    }
}
