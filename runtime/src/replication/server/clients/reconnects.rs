//! Players who lose their connection, and come back within the grace time.
//!
//! An absent player keeps its peer slot, so its objects, groups and visibility overrides stay where
//! they are, and every call treats them as a present client's. They move to the new slot on return.

use super::Clients;
use crate::replication::common::HashMap;
use crate::replication::server::connections::{Peer, Phase, Seat};
use crate::replication::server::events::CoreEvent;
use crate::replication::server::world::Directory;
use crate::{ClientId, DisconnectReason};
use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::time::Duration;

/// Behind this trait, the code is linked only into games that call `identify`.
pub trait Reconnects: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Ties a connection to an account. If the player had a seat already, it returns that old slot,
    /// whose objects the caller must move.
    fn identify(&mut self, peer: Peer, account: &[u8], clients: &mut Clients) -> Option<Peer>;

    fn begin_grace(&mut self, peer: Peer, clients: &Clients);

    /// Takes away the grace time of a client that is kicked, be it present or absent.
    fn deny_grace(&mut self, client: ClientId, clients: &mut Clients, directory: &Directory);

    /// Raises `GraceEnded` for those whose time is up. The game has a frame to save their objects.
    fn end_overdue(&mut self, clients: &mut Clients, directory: &Directory);

    /// The slots of absent players that this tick must free, with whatever they still own.
    fn take_expired(&mut self) -> Vec<Peer>;

    /// Forgets the account of a client that is gone for good, and returns its name.
    fn forget_client(&mut self, peer: Peer) -> Option<Vec<u8>>;
}

pub fn start() -> Box<dyn Reconnects> {
    Box::new(Accounts::default())
}

struct Account {
    peer: Peer,
    /// It is set while the player is absent.
    grace_ends: Option<Duration>,
}

#[derive(Default)]
struct Accounts {
    by_name: BTreeMap<Vec<u8>, Account>,
    names: HashMap<Peer, Vec<u8>>,
    /// No grace time ends before this.
    next_end: Option<Duration>,
    expired: Vec<Peer>,
}

impl Accounts {
    fn end_grace(&mut self, peer: Peer, clients: &mut Clients, directory: &Directory) {
        let Some(account) = self.forget_client(peer) else { return };
        let objects = directory.owned_by(peer);
        clients.events.push(CoreEvent::GraceEnded { account, objects }, None);
        clients.peers.set_seat(peer, Seat::None);
        self.expired.push(peer);
    }
}

impl Reconnects for Accounts {
    fn identify(&mut self, peer: Peer, name: &[u8], clients: &mut Clients) -> Option<Peer> {
        self.forget_client(peer);
        let old = self.by_name.insert(name.into(), Account { peer, grace_ends: None });
        let old = old.map(|account| account.peer);
        self.names.insert(peer, name.into());
        if let Some(old) = old {
            self.names.remove(&old);
            if clients.peers[old].phase() == Phase::Absent {
                self.expired.push(old);
            }
        }
        // A player who was kicked in this frame has lost its seat.
        let seated = old.filter(|&old| clients.peers[old].seat() == Seat::Reserved);
        if let Some(old) = seated {
            // A player often notices a dead link long before the server does.
            clients.close(old, DisconnectReason::Kicked("the account has connected again".into()));
            clients.peers.pass_seat(old, peer);
        } else if clients.seat_or_refuse(peer) {
            clients.peers.set_seat(peer, Seat::Reserved);
        }
        seated
    }

    fn begin_grace(&mut self, peer: Peer, clients: &Clients) {
        if let Some(account) = self.names.get(&peer).and_then(|name| self.by_name.get_mut(name)) {
            let end = clients.times.now.saturating_add(clients.config.grace);
            account.grace_ends = Some(end);
            self.next_end.get_or_insert(end);
        }
    }

    fn deny_grace(&mut self, client: ClientId, clients: &mut Clients, directory: &Directory) {
        let Some(peer) = clients.peers.find_present_or_absent(client) else { return };
        if clients.peers[peer].phase() == Phase::Absent {
            self.end_grace(peer, clients, directory);
        } else {
            clients.peers.set_seat(peer, Seat::None);
        }
    }

    fn end_overdue(&mut self, clients: &mut Clients, directory: &Directory) {
        let now = clients.times.now;
        if self.next_end.take_if(|end| *end <= now).is_none() {
            return;
        }
        let ends = self.by_name.values().filter_map(|it| Some((it.peer, it.grace_ends?)));
        let (over, running): (Vec<_>, Vec<_>) = ends.partition(|&(_, end)| end <= now);
        self.next_end = running.into_iter().map(|(_, end)| end).min();
        for (peer, _) in over {
            self.end_grace(peer, clients, directory);
        }
    }

    fn take_expired(&mut self) -> Vec<Peer> {
        core::mem::take(&mut self.expired)
    }

    fn forget_client(&mut self, peer: Peer) -> Option<Vec<u8>> {
        let name = self.names.remove(&peer)?;
        self.by_name.remove(&name);
        Some(name)
    }
}
