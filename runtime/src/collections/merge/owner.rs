//! The owner's half: takes a correction, and keeps its own edits of the other keys.

use super::{Keys, encode_key, keyed};
use crate::Value;
use crate::collections::format::EntryCodec;
use crate::collections::hooks::Staged;
use crate::collections::journal::{Journaled, Op, OwnedOp, Skip};
use crate::collections::patch::{Patch, apply_op};
use crate::collections::store::{Locator, Store};
use alloc::vec::Vec;

/// The patch that makes a journal name entries by key from now on, and queues `unsent` in it again.
pub(crate) fn record_by_key<S: Store>(unsent: Patch<S>) -> Staged<S> {
    Staged::Relay(unsent, |unsent, journal, _| {
        match unsent {
            Patch::Ops(ops, _) => journal.record_by_key(ops),
            Patch::Whole(..) => journal.send_whole(),
        }
        None
    })
}

/// The owner's collection, as a correction finds it.
pub(crate) struct OwnEdits<'a, S: Store, E> {
    pub own: &'a Journaled<S>,
    /// The journal does not describe the unsent edits.
    pub is_replaced: bool,
    /// The keys that the server edited. On a wire that does not say, only the unsent edits are kept,
    /// and a later correction brings back those that are on their way.
    pub edited: Option<&'a Keys>,
    pub codec: E,
}

impl<S: Store, E: EntryCodec<S>> OwnEdits<'_, S, E> {
    fn is_servers(&self, key: &S::Key) -> bool {
        let is_listed =
            |keys: &Keys| encode_key(key, self.codec).is_ok_and(|it| keys.contains(&it));
        self.edited.is_some_and(is_listed)
    }

    /// What is still to be sent after the correction, and whether that is all that was.
    pub fn unsent(&self) -> (Patch<S>, bool) {
        let mut ops: Vec<OwnedOp<S>> =
            self.own.ops().map(|op| op.map(|&key| key.clone(), |&item| item.clone())).collect();
        match self.edited {
            // A clear that is sent after the correction would take the server's keys too.
            Some(keys) if self.is_replaced || ops.iter().any(|op| keyed(op).is_none()) => {
                (Patch::Whole(S::default(), Skip::default()), keys.is_empty())
            }
            None if self.is_replaced => (Patch::Ops(Vec::new(), false), false),
            _ => {
                ops.retain(|op| keyed(op).is_none_or(|(key, _)| !self.is_servers(key)));
                let is_all = ops.len() == self.own.op_count();
                (Patch::Ops(ops, false), is_all)
            }
        }
    }

    /// Makes the correction leave the owner's keys as they are.
    pub fn add_to(&self, correction: &mut Patch<S>) {
        let mut ops = match &*correction {
            _ if self.edited.is_none() => Vec::new(),
            Patch::Whole(servers, _) => self.differences_from(servers),
            Patch::Ops(ops, _) => {
                let mut servers = self.own.store.clone();
                for op in ops {
                    apply_op(&mut servers, op.clone(), None);
                }
                self.differences_from(&servers)
            }
        };
        if let (Patch::Ops(unsent, _), _) = self.unsent() {
            // The server will add the unsent keys last, so that is where they must go here.
            let mut added = S::default();
            for op in unsent.iter().filter(|op| matches!(op, Op::Add(..))) {
                apply_op(&mut added, op.clone(), None);
            }
            ops.retain(|op| !matches!(op, Op::Add(key, _) if added.position(key).is_some()));
            ops.extend(unsent);
        }
        match correction {
            Patch::Whole(store, _) => {
                for op in ops {
                    apply_op(store, op, None);
                }
            }
            Patch::Ops(servers, _) => servers.append(&mut ops),
        }
    }

    fn differences_from(&self, servers: &S) -> Vec<OwnedOp<S>> {
        let mut ops = Vec::new();
        for (key, _) in servers.entries() {
            if self.own.store.position(key).is_none() && !self.is_servers(key) {
                ops.push(Op::Remove(Locator::Key(key.clone())));
            }
        }
        for (key, item) in self.own.store.entries() {
            if servers.item_of(key).is_none_or(|other| !other.same(item)) && !self.is_servers(key) {
                ops.push(Op::Add(key.clone(), item.clone()));
            }
        }
        ops
    }
}
