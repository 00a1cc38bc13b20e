//! What the game has asked for, kept apart from the server's own books.

use super::schema::AnyHandle;
use crate::simulation::moves::{CLIENTS, Team, Which, Who};
use std::collections::{BTreeMap, BTreeSet};
use syncgen_runtime::{NetId, Vec2};

/// How far beyond its radius a sight keeps an object.
pub const MARGIN: f32 = 1.5;

pub struct Wish {
    pub handle: AnyHandle,
    pub everyone: bool,
    pub forced: BTreeMap<Who, bool>,
    pub owner: Option<Who>,
    pub teams: BTreeSet<Team>,
    pub near: BTreeSet<Who>,
    pub position: Option<Vec2>,
    /// The game has said whether all see it, or has shown it to a group.
    pub is_restricted: bool,
    /// It is no longer public merely for lack of a word.
    pub has_default: bool,
    pub outlives_owner: bool,
    pub is_new: bool,
    pub is_despawned: bool,
}

impl Wish {
    pub fn set_visible(&mut self, who: Who, visible: Option<bool>) {
        self.forced.remove(&who);
        self.forced.extend(visible.map(|visible| (who, visible)));
    }

    pub fn rule(&mut self) {
        self.everyone &= self.has_default;
        self.has_default = true;
    }
}

#[derive(Clone, Copy)]
pub struct Eye {
    pub follows: Option<NetId>,
    pub center: Option<Vec2>,
    pub radius: f32,
}

#[derive(Clone, Default)]
pub struct Outlook {
    pub teams: BTreeSet<Team>,
    pub eye: Option<Eye>,
}

#[derive(Default)]
pub struct Wishes {
    /// A despawned object stays until the end of the next tick.
    pub all: Vec<Wish>,
    pub outlooks: BTreeMap<Who, Outlook>,
    pub last_id: u32,
}

impl Wishes {
    pub fn add(
        &mut self,
        handle: AnyHandle,
        owner: Option<Who>,
        position: Option<Vec2>,
        is_despawned: bool,
    ) {
        let (forced, teams, near, has_default, outlives_owner) = Default::default();
        let (everyone, is_restricted, is_new) = (true, false, true);
        self.last_id = handle.id().0;
        self.all.push(Wish {
            handle,
            everyone,
            forced,
            owner,
            teams,
            near,
            position,
            is_restricted,
            has_default,
            outlives_owner,
            is_new,
            is_despawned,
        });
    }

    pub fn shows(&self, wish: &Wish, who: Who) -> bool {
        let is_teammate =
            self.outlooks.get(&who).is_some_and(|outlook| !outlook.teams.is_disjoint(&wish.teams));
        *wish
            .forced
            .get(&who)
            .unwrap_or(&(wish.everyone || is_teammate || wish.near.contains(&who)))
    }

    pub fn live(&self) -> impl Iterator<Item = &Wish> {
        self.all.iter().filter(|wish| !wish.is_despawned)
    }

    pub fn find(&self, id: NetId) -> Option<&Wish> {
        self.all.iter().find(|wish| wish.handle.id() == id)
    }

    pub fn find_mut(&mut self, id: NetId) -> Option<&mut Wish> {
        self.all.iter_mut().find(|wish| wish.handle.id() == id && !wish.is_despawned)
    }

    pub fn pick_mut(&mut self, which: Which) -> Option<&mut Wish> {
        self.find_mut(self.pick(which)?.handle.id())
    }

    pub fn pick(&self, which: Which) -> Option<&Wish> {
        self.live().nth(which.checked_rem(self.live().count())?)
    }

    /// Puts all that is said of a client under another name, or forgets it.
    pub fn rename(&mut self, who: Who, name: Option<Who>) {
        for wish in &mut self.all {
            let forced = wish.forced.remove(&who);
            wish.forced.extend(name.zip(forced));
            wish.near.remove(&who);
            wish.owner = if wish.owner == Some(who) { name } else { wish.owner };
        }
        let outlook = self.outlooks.remove(&who);
        self.outlooks.extend(name.zip(outlook));
    }

    /// Gives a returning player all that was said of its `old` name. What is said of `new` stands.
    pub fn merge(&mut self, old: Who, new: Who) {
        for wish in self.all.iter_mut().filter(|wish| !wish.is_despawned) {
            if let Some(&visible) = wish.forced.get(&old) {
                wish.forced.entry(new).or_insert(visible);
            }
            wish.owner = if wish.owner == Some(old) { Some(new) } else { wish.owner };
        }
        let Outlook { teams, eye } = self.outlooks.remove(&old).unwrap_or_default();
        let own = self.outlooks.entry(new).or_default();
        own.teams.extend(teams);
        own.eye = own.eye.or(eye);
    }

    pub fn owned_by(&self, who: Who) -> Vec<NetId> {
        self.live().filter(|wish| wish.owner == Some(who)).map(|wish| wish.handle.id()).collect()
    }

    /// Compares every sight with every object.
    pub fn look_around(&mut self) {
        self.all.iter_mut().filter(|wish| wish.position.is_some()).for_each(Wish::rule);
        for (who, outlook) in self.outlooks.range_mut(..CLIENTS) {
            let Some(eye) = &mut outlook.eye else { continue };
            let followed = self.all.iter().find(|wish| Some(wish.handle.id()) == eye.follows);
            eye.center = followed.and_then(|wish| wish.position).or(eye.center);
            for wish in &mut self.all {
                let reach = eye.radius + if wish.near.remove(who) { MARGIN } else { 0.0 };
                let is_near = |(a, b): (Vec2, Vec2)| {
                    (a.x - b.x).powi(2) + (a.y - b.y).powi(2) <= reach * reach
                };
                wish.near.extend(wish.position.zip(eye.center).is_some_and(is_near).then_some(who));
            }
        }
    }

    pub fn end_frame(&mut self) {
        self.all.retain(|wish| !wish.is_despawned);
        self.all.iter_mut().for_each(|wish| wish.is_new = false);
    }
}
