//! What becomes of a client's objects when it leaves, and when it returns.

use super::Game;
use super::wishes::Outlook;
use crate::moves::{Account, Who};
use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;
use syncgen_runtime::prelude::*;

pub const GRACE: Duration = Duration::from_millis(120);

struct Belongings {
    objects: Vec<NetId>,
    forced: Vec<(NetId, bool)>,
    outlook: Outlook,
}

#[derive(Default)]
pub struct Absences {
    /// Connections that ended in this frame go by names that no client has.
    ghosts: Vec<Who>,
    /// Whom each account belongs to: a client, or a ghost that was not kicked.
    here: BTreeMap<Account, Who>,
    away: BTreeMap<Account, (Duration, Belongings)>,
    abandoned: Vec<NetId>,
    /// The `GraceEnded` events that are due.
    pub endings: VecDeque<(Vec<u8>, Vec<NetId>)>,
}

impl Game {
    pub(super) fn make_ghost(&mut self, who: Who, is_kicked: bool) {
        let ghost = 100 + self.absences.ghosts.len() as Who;
        self.absences.ghosts.push(ghost);
        self.wishes.rename(who, Some(ghost));
        self.absences.here.retain(|_, holder| !(is_kicked && *holder == who));
        self.absences
            .here
            .values_mut()
            .filter(|holder| **holder == who)
            .for_each(|holder| *holder = ghost);
    }

    fn take_belongings(&mut self, ghost: Who) -> Belongings {
        let owned = self.wishes.live().filter(|wish| wish.owner == Some(ghost));
        let forced = self
            .wishes
            .live()
            .filter_map(|wish| Some((wish.handle.id(), *wish.forced.get(&ghost)?)));
        let outlook = self.wishes.outlooks.get(&ghost).cloned().unwrap_or_default();
        let belongings = Belongings {
            objects: owned.map(|wish| wish.handle.id()).collect(),
            forced: forced.collect(),
            outlook,
        };
        self.wishes.rename(ghost, None);
        belongings
    }

    pub(super) fn identify(&mut self, who: Who, account: Account) {
        let has_returned = self.server.identify(ClientId(who), [account]);
        if !self.is_open(who) {
            return assert!(!has_returned);
        }
        self.absences.here.retain(|_, holder| *holder != who);
        let mut old = self.absences.here.insert(account, who);
        if let Some(open) = old.filter(|&old| self.is_open(old)) {
            self.note_close(
                open,
                Some(syncgen_runtime::DisconnectReason::Kicked(
                    "the account has connected again".into(),
                )),
            );
            old = self.absences.ghosts.last().copied();
        }
        let belongings = old.map(|ghost| self.take_belongings(ghost));
        let belongings = belongings.or_else(|| Some(self.absences.away.remove(&account)?.1));
        assert_eq!(has_returned, belongings.is_some());
        let Some(Belongings { objects, forced, outlook }) = belongings else { return };
        for wish in self.wishes.all.iter_mut().filter(|wish| !wish.is_despawned) {
            let id = wish.handle.id();
            wish.owner = wish.owner.or(objects.contains(&id).then_some(who));
            forced
                .iter()
                .filter(|said| said.0 == id)
                .for_each(|said| wish.set_visible(who, Some(said.1)));
        }
        let own = self.wishes.outlooks.entry(who).or_default();
        own.teams.extend(outlook.teams);
        own.eye = outlook.eye.or(own.eye);
    }

    /// What the tick at `now` does about those who have left.
    pub(super) fn settle_absences(&mut self) {
        let mut abandoned = Vec::new();
        for ghost in std::mem::take(&mut self.absences.ghosts) {
            let belongings = self.take_belongings(ghost);
            match self.absences.here.iter().find(|&(_, &holder)| holder == ghost) {
                Some((&account, _)) => {
                    self.absences.here.remove(&account);
                    self.absences.away.insert(account, (self.now + GRACE, belongings));
                }
                None => abandoned.extend(belongings.objects),
            }
        }
        abandoned.append(&mut self.absences.abandoned);
        for wish in self.wishes.all.iter_mut().filter(|wish| abandoned.contains(&wish.handle.id()))
        {
            wish.is_despawned |=
                wish.owner.is_none() && self.settings.despawn_on_leave && !wish.outlives_owner;
        }
        self.absences.away.retain(|&account, (end, belongings)| {
            let unowned =
                self.wishes.live().filter(|wish| wish.owner.is_none()).map(|wish| wish.handle.id());
            let objects: Vec<_> = unowned.filter(|id| belongings.objects.contains(id)).collect();
            if *end <= self.now {
                self.absences.abandoned.extend(&objects);
                self.absences.endings.push_back((vec![account], objects));
            }
            *end > self.now
        });
    }
}
