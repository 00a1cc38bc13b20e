//! For an engine that keeps behaviours in storage of its own, as `syncgen-bevy` does. It may change.
//!
//! Each such behaviour is the twin of one in a server or a client, and is edited and read in its place.

use super::client_internals::ClientInternals;
use super::client_side::{ClientSide, writable};
use super::sampling::ObjectAtTime;
use super::search;
use super::search::KindAndSlot;
use crate::instance_id::InstanceId;
use crate::state::{Fields, TakerMut, twin};
use crate::{Behaviour, Client, ClientId, Group, NetId, Object, Replicated, Server};
use alloc::vec::Vec;
use core::time::Duration;

/// Says whose twin a behaviour is, and notices if another is put in its place.
#[derive(Clone, Copy, Debug, Default)]
pub struct TwinLink {
    id: NetId,
    member: u8,
    instance_id: InstanceId,
}

impl TwinLink {
    /// For a behaviour that [`Endpoint::copy_out`] made, or that is about to be pushed or pulled whole.
    #[must_use]
    pub fn new(id: NetId, member: usize, outer: &impl Behaviour) -> Self {
        Self { id, member: member as u8, instance_id: outer.mask().instance_id.get() }
    }

    /// The dirty fields. They are all dirty if the behaviour has been replaced.
    #[inline]
    fn edits<B: Fields>(&mut self, outer: &mut B) -> u64 {
        if self.instance_id.needs_renewal(outer.mask().instance_id.get()) {
            self.adopt(outer);
        }
        outer.pending()
    }

    #[cold]
    fn adopt<B: Fields>(&mut self, outer: &mut B) {
        self.instance_id = InstanceId::reserve(1).on_server(true);
        outer.mask().instance_id.set(self.instance_id);
        outer.mark(B::ALL);
    }
}

/// What becomes of a twin's edits that have not been pushed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edits {
    /// They stand, if this end may make them.
    Keep,
    /// They are undone.
    Undo,
}

/// The holder of the objects.
#[derive(Debug)]
pub enum Endpoint<'a, S: Replicated> {
    /// A server.
    Server(&'a mut Server<S>),
    /// A client.
    Client(&'a mut Client<S>),
}

impl<'a, S: Replicated> Endpoint<'a, S> {
    #[inline]
    fn at(&self, id: NetId) -> Option<KindAndSlot> {
        match self {
            Self::Server(server) => server.at(id),
            Self::Client(client) => client.at_(id),
        }
    }

    /// The place of the object's type among the schema's.
    #[must_use]
    pub fn kind(&self, id: NetId) -> Option<usize> {
        self.at(id).map(|at| at.0)
    }

    #[inline]
    fn may_edit(&self, link: &TwinLink) -> bool {
        match self {
            Self::Server(_) => true,
            Self::Client(client) => may_write(client, link),
        }
    }

    #[inline]
    fn inner<B: 'static>(self, link: &TwinLink, is_edit: bool) -> Option<&'a mut B> {
        let at = self.at(link.id)?;
        let member = 1 << link.member;
        match self {
            Self::Server(server) => {
                search::find_mut::<S, B>(&mut server.pools.typed, at, member, is_edit)
            }
            Self::Client(client) => {
                if is_edit {
                    client.core.replica_mut().edited.mark(link.id, 0);
                }
                search::find_mut::<S, B>(&mut client.objects.pools, at, member, false)
            }
        }
    }

    /// Makes a twin's edits this end's own, if it may make them.
    #[inline]
    pub fn push<B: Behaviour + 'static>(self, outer: &mut B, link: &mut TwinLink) {
        let edits = link.edits(outer);
        if edits != 0
            && self.may_edit(link)
            && let Some(inner) = self.inner(link, true)
        {
            twin::push(outer, inner, edits);
        }
    }

    /// The same for all of it, edited or not.
    pub fn push_all<B: Behaviour + 'static>(self, outer: &mut B, link: &mut TwinLink) {
        link.adopt(outer);
        self.push(outer, link);
    }

    /// Gives a twin what this end has.
    #[inline]
    pub fn pull<B: Behaviour + 'static>(self, outer: &mut B, link: &mut TwinLink, edits: Edits) {
        let dirty = link.edits(outer);
        let kept =
            if dirty != 0 && edits == Edits::Keep && self.may_edit(link) { dirty } else { 0 };
        if let Some(inner) = self.inner(link, false) {
            twin::pull(outer, inner, B::ALL & !kept);
        }
    }

    /// An object whose behaviours are twins of this one's.
    #[must_use]
    pub fn copy_out<T: Object>(self, id: NetId) -> T {
        let mut object = T::default();
        T::offer_mut(
            &mut object,
            &mut CopyOut { end: self, link: TwinLink { id, ..TwinLink::default() } },
        );
        object
    }
}

struct CopyOut<'a, S: Replicated> {
    end: Endpoint<'a, S>,
    link: TwinLink,
}

impl<S: Replicated> TakerMut<'_> for CopyOut<'_, S> {
    fn take<M: Fields + 'static>(&mut self, member: &mut M) {
        let end = match &mut self.end {
            Endpoint::Server(server) => Endpoint::Server(*server),
            Endpoint::Client(client) => Endpoint::Client(*client),
        };
        end.pull(member, &mut { self.link }, Edits::Undo);
        self.link.member += 1;
    }
}

/// [`Endpoint::kind`], for a client that is only borrowed.
#[must_use]
pub fn kind_of<S: Replicated>(client: &Client<S>, id: NetId) -> Option<usize> {
    client.at_(id).map(|at| at.0)
}

/// The time at which an object is drawn, which for a slow one is before the playback time.
#[must_use]
pub fn drawn_time<S: Replicated>(client: &impl ClientSide<S>, id: NetId) -> Option<Duration> {
    Some(Duration::from_micros(
        ObjectAtTime::find(client.replica_()?.0, id, client.playback_time()?)?.time(),
    ))
}

/// Moves what [`changed`](crate::ClientSide::changed) would tell to `changes`, each with a mask of members.
pub fn take_changes<S: Replicated>(client: &mut Client<S>, changes: &mut Vec<(NetId, u64)>) {
    let replica = client.core.replica_mut();
    if let Some(marks) = &replica.changes {
        changes.extend_from_slice(marks.all());
    }
    replica.forget_changes();
}

/// Brings `last_id` up to the last that the server has given out, and returns ids among which are those of
/// all the objects that it has spawned or loaded in between.
pub fn spawned_since<S: Replicated>(server: &Server<S>, last_id: &mut u32) -> Vec<NetId> {
    let directory = &server.core.world.directory;
    let before = core::mem::replace(last_id, directory.last_id());
    let count = last_id.wrapping_sub(before);
    if count <= 4096 {
        return (1..=count).map(|step| NetId(before.wrapping_add(step))).collect();
    }
    // A save may have left out any number of ids.
    let mut ids: Vec<_> = (0..directory.kinds()).flat_map(|kind| directory.ids(kind)).collect();
    ids.sort_unstable();
    ids
}

/// The objects that the last tick despawned because their owner had left.
#[must_use]
pub fn despawned_with_owners<S: Replicated>(server: &Server<S>) -> &[NetId] {
    &server.core.world.despawned_with_owners
}

/// Whether a twin has edits that this client may not make.
#[inline]
#[must_use]
pub fn has_forbidden_edits<S: Replicated>(
    client: &Client<S>,
    outer: &impl Behaviour,
    link: &TwinLink,
) -> bool {
    let is_edited = outer.pending() != 0 || link.instance_id != outer.mask().instance_id.get();
    is_edited && client.core.replica().find_live(link.id).is_some() && !may_write(client, link)
}

fn may_write<S: Replicated>(client: &Client<S>, link: &TwinLink) -> bool {
    writable(client.core.replica(), link.id)
        .is_some_and(|(_, members)| members >> link.member & 1 == 1)
}

/// The groups that an object is shown to.
#[must_use]
pub fn groups_of_object<S: Replicated>(server: &Server<S>, id: NetId) -> Vec<Group> {
    server.interest().map(|interest| interest.groups.shown(id)).unwrap_or_default()
}

/// The groups that a client is in.
#[must_use]
pub fn groups_of_client<S: Replicated>(server: &Server<S>, client: ClientId) -> Vec<Group> {
    let found = server.interest().zip(server.core.clients.peers.find(client));
    found.map(|(interest, peer)| interest.groups.of(peer)).unwrap_or_default()
}
