//! A client's objects, and what a server's messages do to them.

use crate::encoding::error::{Error, Result};
use crate::replication::events::{ClientEvent, EventQueue, Order};
use crate::replication::protocol::CallHead;
use crate::replication::{Channel, id_map::IdMap};
use crate::schema::Registry;
use crate::schema::call::{AnyCall, Target};
use crate::state::{Mode, View, members::Members};
use crate::{Handle, Holds, NetId, Reader, Replicated};
use crate::{native::protocol::ids::read_next_id, state::format::Wire, state::masked};
use alloc::vec::Vec;

/// Where an object is.
#[derive(Clone, Copy, Debug, Default)]
struct Place {
    slot: u32,
    kind: u16,
    owned: bool,
    /// Despawned, and kept for the handlers of its last events.
    gone: bool,
}

type ReadInto<S> = fn(&mut Replica<S>, NetId, u32, View, &mut Reader<'_>) -> Result;
type ReadRun<S> = fn(&mut Replica<S>, NetId, &mut Reader<'_>) -> Result<Option<NetId>>;

/// The operations on one type of object, for code that knows only its kind.
struct Kind<S: Replicated> {
    #[cfg(feature = "mirror")]
    info: crate::ObjectInfo,
    create: fn(&mut S::Pools, NetId) -> u32,
    destroy: fn(&mut S::Pools, u32),
    any_handle: fn(NetId, u32) -> S::Handle,
    read_initial: ReadInto<S>,
    read_update: ReadInto<S>,
    read_run: ReadRun<S>,
    reset_private: fn(&mut Replica<S>, NetId, u32),
}

impl<S: Replicated> Registry<S> for Vec<Kind<S>> {
    fn add<T: Members>(&mut self)
    where
        S: Holds<T>,
    {
        self.push(Kind {
            #[cfg(feature = "mirror")]
            info: T::LAYOUT,
            create: |pools, id| S::pool_mut(pools).insert(id, T::default()),
            destroy: |pools, slot| S::pool_mut(pools).remove(slot),
            any_handle: |id, slot| S::any_handle(Handle::new(id, slot)),
            read_initial: |replica, id, slot, view, reader| {
                let object = &mut S::pool_mut(&mut replica.pools).slots[slot as usize].object;
                let patch = S::Wire::read_object(object, view, Mode::Initial, reader)?;
                replica.events.apply(Handle::new(id, slot), object, patch, Mode::Initial);
                Ok(())
            },
            read_update: |replica, id, slot, view, reader| {
                let object = &mut S::pool_mut(&mut replica.pools).slots[slot as usize].object;
                apply_update(&mut replica.events, Handle::new(id, slot), object, view, reader)
            },
            read_run: Replica::apply_run::<T>,
            reset_private: |replica, id, slot| {
                let object = &mut S::pool_mut(&mut replica.pools).slots[slot as usize].object;
                replica.events.reset_private(Handle::new(id, slot), object);
            },
        });
    }
}

fn no_such_object() -> Error {
    Error::invalid("a message for an object that is not there")
}

/// The objects that a client sees, and the events that it has yet to poll.
pub struct Replica<S: Replicated> {
    pub(super) pools: S::Pools,
    pub(crate) events: EventQueue<S>,
    places: IdMap<Place>,
    kinds: Vec<Kind<S>>,
    despawned: Vec<NetId>,
}

impl<S: Replicated> Replica<S> {
    pub(super) fn new() -> Self {
        let mut kinds = Vec::<Kind<S>>::new();
        S::register(&mut kinds);
        let (pools, events, places) = Default::default();
        Self { pools, events, places, kinds, despawned: Vec::new() }
    }

    #[inline]
    pub(super) fn get<T: Members>(&self, handle: Handle<T>) -> Option<&T>
    where
        S: Holds<T>,
    {
        let pool = S::pool(&self.pools);
        let slot = if pool.is_at(handle) {
            handle.slot
        } else {
            self.places.get(handle.id()).filter(|place| usize::from(place.kind) == S::KIND)?.slot
        };
        Some(&pool.slots[slot as usize].object)
    }

    pub(super) fn any_handle(&self, id: NetId) -> Option<S::Handle> {
        self.places.get(id).map(|place| (self.kind(place).any_handle)(id, place.slot))
    }

    pub(crate) fn kind_of(&self, id: NetId) -> Option<usize> {
        self.places.get(id).filter(|place| !place.gone).map(|place| place.kind.into())
    }

    pub(crate) fn owns(&self, id: NetId) -> bool {
        self.places.get(id).is_some_and(|place| place.owned)
    }

    /// The types of object, by kind.
    #[cfg(feature = "mirror")]
    pub(crate) fn infos(&self) -> impl Iterator<Item = &crate::ObjectInfo> {
        self.kinds.iter().map(|kind| &kind.info)
    }

    /// Adds an object with its default state.
    pub(crate) fn spawn(&mut self, id: NetId, kind: usize) -> Result {
        if id == NetId::NONE || kind >= self.kinds.len() || self.kind_of(id).is_some() {
            return Err(Error::invalid("a spawn of an unknown type, or with an id in use"));
        }
        self.destroy(id);
        let slot = (self.kinds[kind].create)(&mut self.pools, id);
        self.places.insert(id, Place { slot, kind: kind as u16, owned: false, gone: false });
        let handle = (self.kinds[kind].any_handle)(id, slot);
        self.events.stage(Order::Spawn(id), ClientEvent::Spawned(handle));
        Ok(())
    }

    pub(crate) fn read_initial(
        &mut self,
        id: NetId,
        view: View,
        reader: &mut Reader<'_>,
    ) -> Result {
        let place = self.live(id)?;
        (self.kind(place).read_initial)(self, id, place.slot, view, reader)
    }

    pub(crate) fn read_update(&mut self, id: NetId, reader: &mut Reader<'_>) -> Result {
        let place = self.known(id)?;
        (self.kind(place).read_update)(self, id, place.slot, View::All, reader)
    }

    /// Applies the updates that all clients share on the native wire.
    pub(crate) fn read_run(&mut self, reader: &mut Reader<'_>) -> Result {
        let mut next = read_next_id(NetId::NONE, reader)?;
        while let Some(id) = next {
            next = (self.kind(self.known(id)?).read_run)(self, id, reader)?;
        }
        Ok(())
    }

    pub(crate) fn set_owned(&mut self, id: NetId, owned: bool) -> Result {
        let place = self.live(id)?;
        if place.owned != owned {
            self.places.insert(id, Place { owned, ..place });
            if !owned {
                (self.kind(place).reset_private)(self, id, place.slot);
            }
            self.events.stage_ownership(id, (self.kind(place).any_handle)(id, place.slot), owned);
        }
        Ok(())
    }

    /// Stages an rpc, and returns whether it is known. An unreliable one may outlive its object.
    pub(crate) fn read_rpc(&mut self, head: &mut CallHead<'_>, channel: Channel) -> Result<bool> {
        let Ok(Place { slot, kind, .. }) = self.live(head.id) else { return Ok(false) };
        let target =
            Target { id: head.id, slot, kind: kind.into(), member: head.member, code: head.code };
        let Some(rpc) = S::Rpc::read(target, &mut head.arguments)? else { return Ok(false) };
        let order = if channel == Channel::Reliable { Order::Call } else { Order::Unreliable };
        self.events.stage(order, ClientEvent::Rpc(rpc));
        Ok(true)
    }

    pub(crate) fn despawn(&mut self, id: NetId) -> Result {
        let place = self.live(id)?;
        self.places.insert(id, Place { gone: true, ..place });
        self.despawned.push(id);
        let handle = (self.kind(place).any_handle)(id, place.slot);
        self.events.stage(Order::Despawn(id), ClientEvent::Despawned(handle));
        Ok(())
    }

    /// Whether the object is despawned, and its events are not all polled.
    #[cfg(feature = "mirror")]
    pub(crate) fn is_leaving(&self, id: NetId) -> bool {
        self.places.get(id).is_some_and(|place| place.gone)
    }

    pub(super) fn drop_despawned(&mut self) {
        while let Some(id) = self.despawned.pop() {
            if self.kind_of(id).is_none() {
                self.destroy(id);
            }
        }
    }

    fn destroy(&mut self, id: NetId) {
        if let Some(place) = self.places.remove(id) {
            (self.kind(place).destroy)(&mut self.pools, place.slot);
        }
    }

    #[inline]
    fn kind(&self, place: Place) -> &Kind<S> {
        &self.kinds[usize::from(place.kind)]
    }

    /// An object's last update may follow its removal, in the same tick.
    #[inline]
    fn known(&self, id: NetId) -> Result<Place> {
        self.places.get(id).ok_or_else(no_such_object)
    }

    fn live(&self, id: NetId) -> Result<Place> {
        self.known(id).and_then(|place| if place.gone { Err(no_such_object()) } else { Ok(place) })
    }

    /// Applies updates for as long as they are for a `T`, and returns the id of the next.
    fn apply_run<T: Members>(
        &mut self,
        mut id: NetId,
        run: &mut Reader<'_>,
    ) -> Result<Option<NetId>>
    where
        S: Holds<T>,
    {
        let mut reader = run.clone();
        let slots = S::pool_mut(&mut self.pools).slots.as_mut_slice();
        let next = loop {
            let (index, kind) = match self.places.get_unless_clashed(id) {
                Some(place) => (place.slot, place.kind),
                None => self
                    .places
                    .get(id)
                    .map(|place| (place.slot, place.kind))
                    .ok_or_else(no_such_object)?,
            };
            if usize::from(kind) != S::KIND {
                break Some(id);
            }
            let object = &mut slots[index as usize].object;
            apply_update(
                &mut self.events,
                Handle::new(id, index),
                object,
                View::Public,
                &mut reader,
            )?;
            let Some(next) = read_next_id(id, &mut reader)? else { break None };
            id = next;
        };
        *run = reader;
        Ok(next)
    }
}

#[inline(always)]
fn apply_update<S: Holds<T>, T: Members>(
    events: &mut EventQueue<S>,
    handle: Handle<T>,
    object: &mut T,
    view: View,
    reader: &mut Reader<'_>,
) -> Result {
    let members = reader.read_mask(T::ALL)?;
    events.apply_from(handle, object, masked::Read::<T>::new(view, Mode::Delta, members, reader)?)
}
