//! Who sees what on a server, by groups and by distance.

use super::pools::LocateFn;
use super::search::first;
use crate::replication::server::ServerCore;
use crate::replication::server::visibility::Interest;
use crate::replication::server::world::{Location, Place};
use crate::schema::Registry;
use crate::state::Members;
use crate::{Behaviour, ClientId, Group, Holds, NetId, Point, Replicated, Server, Sight};
use alloc::boxed::Box;
use alloc::vec::Vec;

impl<S: Replicated> Server<S> {
    /// Puts a client in a group, whose objects it then sees. False if the client is gone for good.
    pub fn join_group(&mut self, client: ClientId, group: Group) -> bool {
        self.set_member(client, group, true)
    }

    /// Takes a client out of a group. False if the client is gone for good.
    pub fn leave_group(&mut self, client: ClientId, group: Group) -> bool {
        self.set_member(client, group, false)
    }

    /// The clients in a group.
    pub fn group_members(&self, group: Group) -> impl Iterator<Item = ClientId> {
        let members = self.interest().into_iter().flat_map(move |it| it.groups.members(group));
        let connections = members.map(|peer| &self.core.clients.peers[peer]);
        connections.filter(|connection| connection.is_open()).map(|connection| connection.id)
    }

    /// Shows an object to a group's members, present and future. From then on other clients do not
    /// see it by default. False if the object is gone.
    pub fn show_to_group(&mut self, object: impl Into<NetId>, group: Group) -> bool {
        self.set_shown(object.into(), group, true)
    }

    /// Undoes [`show_to_group`](Self::show_to_group). The object does not become public again. False
    /// if it is gone.
    pub fn hide_from_group(&mut self, object: impl Into<NetId>, group: Group) -> bool {
        self.set_shown(object.into(), group, false)
    }

    /// Says where objects with a `B` are: `server.locate_by(|body: &Body| body.position())`. By
    /// default, only clients that are [near](Self::set_sight) then see them. Each tick asks the objects
    /// that were lent mutably. Call it once for each behaviour that holds a position. While a position
    /// is not finite, the object counts as being where it last was.
    pub fn locate_by<B: Behaviour + 'static, P: Point>(&mut self, position: fn(&B) -> P) {
        let mut locators = Locators { position, made: Vec::new() };
        S::register(&mut locators);
        Interest::of(&mut self.core.features.interest);
        for (kind, locator) in locators.made {
            self.pools.set_locator(kind, locator);
        }
        // The next tick must ask those that are there already.
        self.behaviours_mut::<B>().for_each(drop);
    }

    /// Sets from where and how far a client sees the objects that have a position, from the next tick
    /// on. Without a sight it is near none of them. False if the client is gone for good.
    pub fn set_sight(&mut self, client: ClientId, sight: impl Into<Option<Sight>>) -> bool {
        let ServerCore { clients, world, features, .. } = &mut self.core;
        let Some(peer) = clients.peers.find_present_or_absent(client) else { return false };
        let interest = Interest::of(&mut features.interest);
        interest.set_sight(peer, sight.into(), &clients.peers, &mut world.directory);
        true
    }

    pub(super) fn interest(&self) -> Option<&Interest> {
        Some(self.core.features.interest.as_ref()?.get())
    }

    fn set_member(&mut self, client: ClientId, group: Group, is_member: bool) -> bool {
        let ServerCore { clients, world, features, .. } = &mut self.core;
        let Some(peer) = clients.peers.find_present_or_absent(client) else { return false };
        let groups = &mut Interest::of(&mut features.interest).groups;
        groups.set_member(group, peer, is_member, &mut world.directory);
        true
    }

    fn set_shown(&mut self, id: NetId, group: Group, is_shown: bool) -> bool {
        let ServerCore { world, features, .. } = &mut self.core;
        let Some(place) = world.directory.find(id) else { return false };
        let groups = &mut Interest::of(&mut features.interest).groups;
        groups.set_shown(group, place, is_shown, &mut world.directory);
        true
    }
}

struct Locators<S: Replicated, B, P> {
    position: fn(&B) -> P,
    made: Vec<(usize, LocateFn<S>)>,
}

impl<S: Replicated, B: 'static, P: Point> Registry<S> for Locators<S, B, P> {
    fn add<T: Members>(&mut self)
    where
        S: Holds<T>,
    {
        let position = self.position;
        let locate = move |pools: &S::Pools, locations: &mut Vec<Location>| {
            let pool = S::pool(pools);
            locations.extend(pool.touched.iter().filter_map(|&index| {
                let (slot, place) =
                    (&pool.slots[index as usize], Place { kind: S::KIND as u32, slot: index });
                let position = position(first(&slot.object, u64::MAX)?.1).to_vec3();
                Some(Location { id: slot.head.id, place, position })
            }));
        };
        if first::<T, B>(&T::default(), u64::MAX).is_some() {
            self.made.push((S::KIND, Box::new(locate)));
        }
    }
}
