//! Keeps a collection equal to its twin, by the operations that either has had.
//!
//! The *inner* one is a server's or a client's. The *outer* one is where a game edits and reads it.

use super::journal::Journaled;
use super::relay::relay;
use super::{Collection, Patch, Skip, Staged, Store, Tracked};
use alloc::boxed::Box;
use alloc::vec::Vec;

/// Whether a patch can be applied. It may not, if the game has also edited the inner collection
/// directly.
fn fits<S: Store>(patch: &Patch<S>, target: &mut Journaled<S>) -> bool {
    let skip = core::mem::take(&mut target.skip);
    let result = patch.check(target, false, usize::MAX);
    target.skip = skip;
    result.is_ok()
}

impl<C: Collection, const VERBATIM: bool> Tracked<C, VERBATIM> {
    fn whole(&self) -> Patch<C::Store> {
        Patch::Whole(self.journaled().store().clone(), Skip::default())
    }

    /// Whether this inner one has something that its twin has not.
    pub(crate) fn is_ahead(&self) -> bool {
        self.journaled().for_twin.as_ref().is_none_or(|ops| !ops.is_empty())
    }

    /// The patch that repeats this outer collection's edits on the inner one.
    pub(crate) fn edits_for_twin(&self, is_whole: bool) -> Staged<C::Store> {
        let patch = if is_whole || self.needs_whole() {
            self.whole()
        } else {
            let ops =
                self.journaled().ops().map(|op| op.map(|&key| key.clone(), |&item| item.clone()));
            Patch::Ops(ops.collect(), false)
        };
        Staged::Relay(patch, |patch, inner, _| {
            let mut kept = inner.for_twin.take().unwrap_or_default();
            if fits(&patch, inner) {
                relay(patch, inner, false);
                kept.clear();
                inner.is_relayed = false;
                inner.for_twin = Some(kept);
            }
            None
        })
    }

    /// The patch that gives the outer collection all that this inner one has received.
    pub(crate) fn changes_for_twin(&self, is_twin_edited: bool) -> Staged<C::Store> {
        let ops = self.journaled().for_twin.as_ref().filter(|_| !is_twin_edited);
        let patch = ops.map_or_else(|| self.whole(), |ops| Patch::Ops(Vec::clone(ops), false));
        Staged::Relay(patch, |patch, outer, _| {
            outer.skip = Skip::default();
            fits(&patch, outer).then(|| patch.apply(outer, VERBATIM, false))?
        })
    }

    /// The patch that notes, in an inner collection, that its twin has caught up.
    pub(crate) fn twin_caught_up() -> Staged<C::Store> {
        Staged::Relay(Patch::Ops(Vec::new(), false), |_, inner, _| {
            inner.for_twin.get_or_insert_with(Box::default).clear();
            None
        })
    }
}
