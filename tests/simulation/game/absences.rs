//! What becomes of a client's objects when it leaves, and when it returns.
//!
//! The rule is the manual's: an absent player is an owner like any other, until it returns, is kicked, or
//! its grace time ends. So here it only changes its name.

use super::Game;
use crate::simulation::moves::{Account, CLIENTS, Who};
use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;
use syncgen_runtime::{DisconnectReason, prelude::*};

pub const GRACE: Duration = Duration::from_millis(120);

struct Player {
    /// A client, or the name that its last connection took when it ended.
    name: Who,
    /// The ids of its ended connections, unless they name newer ones.
    former_ids: Vec<Who>,
    /// It is set by the first tick of its absence.
    grace_ends: Option<Duration>,
}

#[derive(Default)]
pub struct Absences {
    players: BTreeMap<Account, Player>,
    /// How many connections have ended.
    ended: Who,
    /// The names whose objects go at the next tick.
    gone: Vec<Who>,
    /// The `GraceEnded` events that are due.
    pub endings: VecDeque<(Vec<u8>, Vec<NetId>)>,
}

impl Absences {
    fn account_of(&self, former_id: Who) -> Option<Account> {
        let mut players = self.players.iter();
        players.find(|(_, player)| player.former_ids.contains(&former_id)).map(|(&it, _)| it)
    }

    pub fn note_connection(&mut self, who: Who) {
        for player in self.players.values_mut() {
            player.former_ids.retain(|&id| id != who);
        }
    }
}

impl Game {
    /// Who gets an object that is spawned for this id.
    pub(super) fn heir(&self, who: Who) -> Option<Who> {
        let player = || Some(self.absences.players[&self.absences.account_of(who)?].name);
        self.is_open(who).then_some(who).or_else(player)
    }

    /// Whom the id names in the calls that give, show and hide.
    pub(super) fn named(&self, who: Who) -> Option<Who> {
        self.heir(who).filter(|&name| name == who || name >= CLIENTS)
    }

    /// An ended connection takes a name that no client has, as its id may be used again.
    pub(super) fn note_absence(&mut self, who: Who) {
        self.absences.ended += 1;
        let name = CLIENTS + self.absences.ended;
        self.wishes.rename(who, Some(name));
        match self.absences.players.values_mut().find(|player| player.name == who) {
            Some(player) => {
                player.name = name;
                player.former_ids.push(who);
            }
            None => self.absences.gone.push(name),
        }
    }

    /// A kick, of a client that has just been closed by it, or that had left.
    pub(super) fn deny_grace(&mut self, who: Who) {
        if let Some(account) = self.named(who).and(self.absences.account_of(who)) {
            self.end_grace(account);
        }
    }

    fn end_grace(&mut self, account: Account) {
        let player = self.absences.players.remove(&account).unwrap();
        self.absences.gone.push(player.name);
        if player.grace_ends.is_some() {
            self.absences.endings.push_back((vec![account], self.wishes.owned_by(player.name)));
        }
    }

    pub(super) fn identify(&mut self, who: Who, account: Account) {
        let has_returned = self.server.identify(ClientId(who), [account]);
        if !self.is_open(who) {
            return assert!(!has_returned);
        }
        let own = self.absences.players.values().find(|player| player.name == who);
        let mut former_ids = own.map(|player| player.former_ids.clone()).unwrap_or_default();
        self.absences.players.retain(|_, player| player.name != who);
        let holder = self.absences.players.get(&account).map(|player| player.name);
        if let Some(open) = holder.filter(|&name| name < CLIENTS) {
            let reason = DisconnectReason::Kicked("the account has connected again".into());
            self.note_close(open, Some(reason));
        }
        let old = self.absences.players.remove(&account);
        let had_objects =
            old.as_ref().is_some_and(|old| !self.wishes.owned_by(old.name).is_empty());
        assert_eq!(has_returned, had_objects);
        if let Some(old) = old {
            self.wishes.merge(old.name, who);
            former_ids.extend(old.former_ids);
        }
        self.absences.players.insert(account, Player { name: who, former_ids, grace_ends: None });
    }

    /// What the tick at `now` does about those who have left.
    pub(super) fn settle_absences(&mut self) {
        for name in std::mem::take(&mut self.absences.gone) {
            for wish in self.wishes.all.iter_mut().filter(|wish| wish.owner == Some(name)) {
                wish.is_despawned |= self.settings.despawn_on_leave && !wish.outlives_owner;
            }
            self.wishes.rename(name, None);
        }
        let mut over = Vec::new();
        for (&account, player) in &mut self.absences.players {
            if player.name >= CLIENTS
                && *player.grace_ends.get_or_insert(self.now + GRACE) <= self.now
            {
                over.push(account);
            }
        }
        for account in over {
            self.end_grace(account);
        }
    }
}
