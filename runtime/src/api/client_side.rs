//! One trait over a remote client and the host's own.

use super::client_internals::{ClientInternals, Internal};
use super::sampling::ObjectAtTime;
use super::search::{KindAndSlot, each_mut};
use super::{sampling, search};
use crate::objects::{Call, Commands, Outbound, Pool};
use crate::replication::replica::Replica;
use crate::schema::PoolTaker;
use crate::state::Members;
use crate::{
    Behaviour, CallError, Client, ClientEvent, Handle, Holds, LocalClient, NetId, Object, Payload,
    Replicated, Request, RequestId,
};
use alloc::vec::Vec;
use core::any::TypeId;
use core::time::Duration;

/// A [`Client`] or a [`LocalClient`], so that a game's client code is written once:
/// `fn draw(client: &impl ClientSide<Schema>)`. Its methods are in the prelude.
pub trait ClientSide<S: Replicated>: ClientInternals<S> {
    /// See [`Client::poll_event`].
    fn poll_event(&mut self) -> Option<ClientEvent<S>>;

    /// See [`Client::ready`].
    fn ready(&mut self);

    /// See [`Client::get`].
    fn get<T: Object>(&self, handle: Handle<T>) -> Option<&T>
    where
        S: Holds<T>;

    /// See [`Client::iter`].
    fn iter<T: Object>(&self) -> impl Iterator<Item = (Handle<T>, &T)>
    where
        S: Holds<T>;

    /// See [`Client::find`].
    fn find(&self, id: NetId) -> Option<S::Handle>;

    /// See [`Client::owns`].
    fn owns(&self, object: impl Into<NetId>) -> bool;

    /// See [`Client::send_command`].
    fn send_command(&mut self, command: S::Command) -> Result<(), CallError>;

    /// See [`Client::command`].
    fn command<T, C>(&mut self, object: Handle<T>, command: C) -> Result<(), CallError>
    where
        S::Command: From<(Handle<T>, C)>,
    {
        self.send_command((object, command).into())
    }

    /// [`command`](Self::command) on an object of any type, for the behaviour that
    /// [`behaviour`](Self::behaviour) finds.
    ///
    /// # Errors
    /// As for `command`, or if the object has no such behaviour.
    fn command_by_id<C: Payload<Kind = Commands> + Call>(
        &mut self,
        object: impl Into<NetId>,
        mut command: C,
    ) -> Result<(), CallError> {
        let id = object.into();
        let at = self.at_(id).ok_or(CallError::NoSuchObject)?;
        let found = search::find::<S, C::Behaviour>(self.pools_(), at, u64::MAX);
        let member = found.ok_or(CallError::NoSuchObject)?.0 as u8;
        self.command_(&Outbound { id, kind: at.0, member, call: &mut command })
    }

    /// Sends a command that has an answer. Exactly one [`ClientEvent::Answered`] follows.
    ///
    /// # Errors
    /// As for [`command`](Self::command), or if the object has no such command, or 256 requests are open.
    fn request<R: Request>(
        &mut self,
        object: impl Into<NetId>,
        mut request: R,
    ) -> Result<RequestId, CallError> {
        let id = object.into();
        let found =
            self.replica_().and_then(|(replica, _)| replica.find_request(id, TypeId::of::<R>()));
        let (at, member, info) = found.ok_or(CallError::NoSuchObject)?;
        self.request_(&Outbound { id, kind: at.kind.into(), member, call: &mut request }, info)
    }

    /// The objects that this client owns.
    fn owned(&self) -> impl Iterator<Item = NetId> {
        self.replica_().into_iter().flat_map(|(replica, _)| replica.owned.all()).map(|&(id, _)| id)
    }

    /// The object's `B`, or the `B` that one of its behaviours derives from. Of several it is the
    /// first in the schema.
    fn behaviour<B: Behaviour + 'static>(&self, object: impl Into<NetId>) -> Option<&B> {
        let id = object.into();
        let (member, found) = search::find::<S, B>(self.pools_(), self.at_(id)?, u64::MAX)?;
        // A host's own writes are in its copy until the server has polled them.
        let (replica, objects) = self.replica_()?;
        let own = writable(replica, id)
            .and_then(|(at, members)| search::find::<S, B>(objects, at, members & 1 << member));
        Some(own.map_or(found, |own| own.1))
    }

    /// Every `B` of every object that this client sees, and those that behaviours derive from. An
    /// object that has two comes twice.
    fn behaviours<B: Behaviour + 'static>(&self) -> impl Iterator<Item = (NetId, &B)> {
        self.all_()
    }

    /// A `#[from_owner]` behaviour of an object that this client owns, to edit. What changes is sent at
    /// the next tick, or when the behaviour's interval has passed, or ahead of the next command.
    fn behaviour_mut<B: Behaviour + 'static>(
        &mut self,
        object: impl Into<NetId>,
    ) -> Option<&mut B> {
        let id = object.into();
        let (replica, objects) = self.replica_mut_(Internal(()))?;
        let (at, members) = writable(replica, id)?;
        search::find_mut::<S, B>(objects, at, members, false)
            .inspect(|_| replica.edited.mark(id, 0))
    }

    /// Every `B` that this client may [edit](Self::behaviour_mut).
    fn behaviours_mut<B: Behaviour + 'static>(&mut self) -> impl Iterator<Item = (NetId, &mut B)> {
        let lend = |(replica, objects)| {
            search::take_pools::<S, _>(objects, Writable { replica, found: Vec::new() }).found
        };
        self.replica_mut_(Internal(())).map(lend).unwrap_or_default().into_iter()
    }

    /// The `now` of the last server tick that sent this client anything. An idle server sends one a
    /// second. It is `None` before the first, or if the client has not [asked](crate::ClientConfig::clock).
    fn server_time(&self) -> Option<Duration> {
        Some(Duration::from_nanos(self.replica_()?.0.clock.latest?.nanos))
    }

    /// The number of that tick.
    fn server_tick(&self) -> Option<u64> {
        Some(self.replica_()?.0.clock.latest?.tick)
    }

    /// The round trip, as [the server measures it](crate::Server::round_trip).
    fn round_trip(&self) -> Option<Duration> {
        self.replica_()?.0.clock.round_trip
    }

    /// The time to draw in this frame. It runs evenly on the server's clock, far enough behind the
    /// newest tick that the next update of every object is there in time. The client's `tick` moves
    /// it on.
    ///
    /// A host's is moved on by each of the server's ticks, unless the game calls
    /// [`LocalClient::tick`].
    fn playback_time(&self) -> Option<Duration> {
        self.replica_()?.0.clock.playback_time()
    }

    /// Whether the client has had its [`Synced`](ClientEvent::Synced) since it last became ready.
    fn is_synced(&self) -> bool {
        self.replica_().is_some_and(|(replica, _)| replica.clock.is_synced)
    }

    /// A clone of the object as it was at `time` on the server's clock. That goes for its
    /// `#[motion]` fields, which are interpolated, and for the other fields of fixed size in their
    /// behaviours.
    ///
    /// At least a second is kept. Before that they have their oldest value, and after the last tick
    /// their newest. If the schema has motion, a despawned object can be sampled until playback has
    /// passed its despawn.
    ///
    /// At exactly the [`playback_time`](Self::playback_time), an object whose updates come too
    /// slowly or too unevenly for that time is sampled a little further back, so that it still
    /// moves evenly.
    fn sample<T: Object + Clone>(&self, handle: Handle<T>, time: Duration) -> Option<T>
    where
        S: Holds<T>,
    {
        ObjectAtTime::find(self.replica_()?.0, handle.id(), time)?.object(self)
    }

    /// The objects of one type that existed at `time`, each as [`sample`](Self::sample) gives it. At the
    /// [`playback_time`](Self::playback_time), these are the objects to draw.
    fn iter_at<T: Object + Clone>(&self, time: Duration) -> impl Iterator<Item = (Handle<T>, T)>
    where
        S: Holds<T>,
    {
        let all = self.replica_().map(|(replica, _)| {
            sampling::existing::<S, T>(replica, self.iter().map(|(handle, _)| handle), time)
        });
        all.into_iter().flatten().filter_map(|(handle, past)| Some((handle, past.object(self)?)))
    }

    /// [`sample`](Self::sample) for the one behaviour that [`behaviour`](Self::behaviour) finds, which
    /// clones less.
    fn sample_behaviour<B: Behaviour + Clone + 'static>(
        &self,
        object: impl Into<NetId>,
        time: Duration,
    ) -> Option<B> {
        ObjectAtTime::find(self.replica_()?.0, object.into(), time)?.behaviour(self)
    }

    /// Bounds how long playback waits for slow updates, which an interval or a budget causes. Objects
    /// that need longer are then drawn further in the past than the others. The default is 750 ms.
    fn set_max_playback_delay(&mut self, delay: Duration) {
        if let Some((replica, _)) = self.replica_mut_(Internal(())) {
            replica.clock.max_wait = Some(delay);
        }
    }

    /// Starts or stops holding each tick's events back until playback reaches that tick, so that a hit sounds
    /// when it is seen. They keep their order. It is off at first, and needs the [clock](crate::ClientConfig::clock).
    fn hold_events(&mut self, is_on: bool) {
        if let Some((replica, _)) = self.replica_mut_(Internal(())) {
            replica.events.is_held = is_on;
        }
    }

    /// The server's time in the tick of the event that was polled last. It is `None` without the
    /// [clock](crate::ClientConfig::clock).
    fn event_time(&self) -> Option<Duration> {
        self.replica_()?.0.events.time.map(Duration::from_nanos)
    }

    /// Starts or stops keeping what [`changed`](Self::changed) tells. It is off at first, as it takes
    /// time.
    fn track_changes(&mut self, is_on: bool) {
        if let Some((replica, _)) = self.replica_mut_(Internal(())) {
            replica.changes = is_on.then(|| replica.changes.take().unwrap_or_default());
        }
    }

    /// The objects that came, or for which state came, since this client's last `tick`: with or without
    /// hooks. For a host it is those of the server's last tick. It needs
    /// [`track_changes`](Self::track_changes).
    fn changed(&self) -> impl Iterator<Item = NetId> {
        changes(self.replica_().map(|(replica, _)| replica)).iter().map(|&(id, _)| id)
    }

    /// The `B`s among what has [`changed`](Self::changed). Of an object's several it is the first that
    /// did.
    fn changed_behaviours<B: Behaviour + 'static>(&self) -> impl Iterator<Item = (NetId, &B)> {
        let changes = changes(self.replica_().map(|(replica, _)| replica)).iter();
        changes.filter_map(|&(id, members)| {
            Some((id, search::find::<S, B>(self.pools_(), self.at_(id)?, members)?.1))
        })
    }
}

fn changes(replica: Option<&Replica>) -> &[(NetId, u64)] {
    replica.and_then(|replica| replica.changes.as_ref()).map_or(&[], |changes| changes.all())
}

/// Where the copy of an owned object is, and which of its members the owner writes.
pub(super) fn writable(replica: &Replica, id: NetId) -> Option<(KindAndSlot, u64)> {
    let at = replica.find_live(id).filter(|_| replica.owns(id))?;
    Some(((at.kind.into(), at.slot), replica.layouts()[usize::from(at.kind)].from_owner))
}

struct Writable<'a, 'b, B> {
    replica: &'b mut Replica,
    found: Vec<(NetId, &'a mut B)>,
}

impl<'a, B: 'static> PoolTaker<'a> for Writable<'a, '_, B> {
    fn take<T: Members>(&mut self, kind: usize, pool: &'a mut Pool<T>) {
        let owned = self.replica.owned.all().iter().filter(|_| T::FROM_OWNER != 0);
        let places =
            owned.filter_map(|&(id, _)| writable(self.replica, id)).filter(|(at, _)| at.0 == kind);
        let mut slots: Vec<_> = places.map(|(at, _)| at.1).collect();
        slots.sort_unstable();
        let mut rest = pool.slots.iter_mut();
        let mut passed = 0;
        for index in slots {
            let Some(slot) = rest.nth((index - passed) as usize) else { return };
            let id = slot.head.id;
            passed = index + 1;
            each_mut(&mut slot.object, |member, found| {
                if T::FROM_OWNER >> member & 1 == 1 {
                    self.replica.edited.mark(id, 0);
                    self.found.push((id, found));
                }
            });
        }
    }
}

macro_rules! client_side {
    ($($client:ty),*) => {$(
        impl<S: Replicated> ClientSide<S> for $client {
            fn poll_event(&mut self) -> Option<ClientEvent<S>> {
                Self::poll_event(self)
            }

            fn ready(&mut self) {
                Self::ready(self);
            }

            fn get<T: Object>(&self, handle: Handle<T>) -> Option<&T>
            where
                S: Holds<T>,
            {
                Self::get(self, handle)
            }

            fn iter<T: Object>(&self) -> impl Iterator<Item = (Handle<T>, &T)>
            where
                S: Holds<T>,
            {
                Self::iter(self)
            }

            fn find(&self, id: NetId) -> Option<S::Handle> {
                Self::find(self, id)
            }

            fn owns(&self, object: impl Into<NetId>) -> bool {
                Self::owns(self, object)
            }

            fn send_command(&mut self, command: S::Command) -> Result<(), CallError> {
                Self::send_command(self, command)
            }
        }
    )*};
}
client_side!(Client<S>, LocalClient<'_, S>);
