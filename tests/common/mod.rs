//! What the tests share.

#![allow(dead_code, reason = "each test binary uses a part")]

pub mod net;
pub mod poses;
pub mod project;

use syncgen_runtime::prelude::*;

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn unhex(text: &str) -> Vec<u8> {
    (0..text.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&text[at..at + 2], 16).unwrap())
        .collect()
}

pub fn initial(state: &impl SyncState) -> Vec<u8> {
    let mut writer = Writer::new();
    state.serialize_initial(&mut writer).unwrap();
    writer.into_bytes()
}

/// The delta, after which the sender is clean.
pub fn take_delta(state: &mut impl SyncState) -> Vec<u8> {
    let mut writer = Writer::new();
    if state.serialize_delta(&mut writer).unwrap() {
        state.clear_dirty();
    }
    writer.into_bytes()
}

/// Applies a whole delta, and returns the changes.
pub fn apply<T: SyncState>(state: &mut T, delta: &[u8]) -> Vec<T::Change> {
    let (mut reader, mut changes) = (Reader::new(delta), Vec::new());
    state.deserialize_delta(&mut reader, |change| changes.push(change)).unwrap();
    assert_eq!(reader.remaining(), 0);
    changes
}

/// A new receiver of these initial bytes, and the changes that it reported.
pub fn join<T: SyncState + Default>(initial: &[u8]) -> (T, Vec<T::Change>) {
    let (mut state, mut reader, mut changes) = (T::default(), Reader::new(initial), Vec::new());
    state.deserialize_initial(&mut reader, |change| changes.push(change)).unwrap();
    assert_eq!(reader.remaining(), 0);
    (state, changes)
}

/// Sends what changed, and returns the receiver's changes.
pub fn sync<T: SyncState>(sender: &mut T, receiver: &mut T) -> Vec<T::Change> {
    apply(receiver, &take_delta(sender))
}

/// Plays a list's hook onto a plain vector, checking each old value.
pub fn replay<T: PartialEq + std::fmt::Debug>(model: &mut Vec<T>, change: ListChange<T>) {
    match change {
        ListChange::Inserted { index, new } => model.insert(index, new),
        ListChange::Set { index, old, new } => {
            assert_ne!(old, new);
            assert_eq!(std::mem::replace(&mut model[index], new), old);
        }
        ListChange::Removed { index, old } => assert_eq!(model.remove(index), old),
        ListChange::Cleared { old } => assert_eq!(std::mem::take(model), old),
    }
}

/// The messages of one of Mirror's batches, each starting with its id.
pub fn messages(batch: &[u8]) -> Vec<Vec<u8>> {
    let mut reader = Reader::new(&batch[8..]);
    let mut all = Vec::new();
    while reader.remaining() > 0 {
        let len = reader.read_packed().unwrap();
        all.push(reader.read_bytes(len as usize).unwrap().to_vec());
    }
    all
}
