//! What the game has asked for, kept apart from the server's own books.

use super::schema::AnyHandle;
use crate::moves::{Which, Who};
use std::collections::BTreeSet;
use syncgen_runtime::NetId;

pub struct Wish {
    pub handle: AnyHandle,
    pub everyone: bool,
    pub exceptions: BTreeSet<Who>,
    pub owner: Option<Who>,
    /// Its owner has left since the last tick.
    pub is_orphan: bool,
    pub outlives_owner: bool,
    pub is_new: bool,
    pub is_despawned: bool,
}

impl Wish {
    pub fn shows(&self, who: Who) -> bool {
        self.everyone != self.exceptions.contains(&who)
    }

    pub fn set_visible(&mut self, who: Who, visible: bool) {
        self.exceptions.remove(&who);
        self.exceptions.extend((visible != self.everyone).then_some(who));
    }
}

/// A despawned object stays until the next tick.
#[derive(Default)]
pub struct Wishes(Vec<Wish>);

impl Wishes {
    pub fn add(&mut self, handle: AnyHandle, owner: Option<Who>, is_despawned: bool) {
        let (exceptions, is_orphan, outlives_owner) = Default::default();
        self.0.push(Wish {
            handle,
            everyone: true,
            exceptions,
            owner,
            is_orphan,
            outlives_owner,
            is_new: true,
            is_despawned,
        });
    }

    pub fn live(&self) -> impl Iterator<Item = &Wish> {
        self.0.iter().filter(|wish| !wish.is_despawned)
    }

    pub fn find(&self, id: NetId) -> Option<&Wish> {
        self.0.iter().find(|wish| wish.handle.id() == id)
    }

    pub fn pick_mut(&mut self, which: Which) -> Option<&mut Wish> {
        let index = which.checked_rem(self.live().count())?;
        self.0.iter_mut().filter(|wish| !wish.is_despawned).nth(index)
    }

    pub fn pick(&self, which: Which) -> Option<&Wish> {
        self.live().nth(which.checked_rem(self.live().count())?)
    }

    pub fn forget(&mut self, who: Who) {
        for wish in &mut self.0 {
            wish.exceptions.remove(&who);
            wish.is_orphan |= wish.owner.take_if(|owner| *owner == who).is_some();
        }
    }

    pub fn end_frame(&mut self, despawn_on_leave: bool) {
        self.0.retain_mut(|wish| {
            wish.is_new = false;
            let is_doomed =
                std::mem::take(&mut wish.is_orphan) && despawn_on_leave && !wish.outlives_owner;
            !(wish.is_despawned || is_doomed)
        });
    }
}
