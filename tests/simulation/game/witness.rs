//! Rebuilds a client's view from its events alone.

use super::schema::*;
use super::things::{Thing, View};
use crate::common::replay;
use std::collections::BTreeMap;
use syncgen_runtime::prelude::*;

#[derive(Default)]
pub struct Witness {
    view: View,
    /// Health has no `initial` hook, so it is known only once it has changed.
    health: BTreeMap<NetId, i32>,
}

/// Plays the hook of a variable, whose old value must be the one that was last reported.
macro_rules! follow {
    ($behaviour:expr, $set:ident, $old:ident, $new:ident) => {{
        // Behaviours compare as a receiver would, so a quantized field may be a step's width off.
        let before = ($behaviour).clone();
        $behaviour.$set($old);
        assert_eq!($behaviour, before, "a hook's old value");
        $behaviour.$set($new);
        assert_ne!($behaviour, before, "a hook for no change");
    }};
}

macro_rules! replay_set {
    ($set:expr, $change:expr) => {
        match $change {
            SetChange::Inserted { new } => assert!($set.insert(new)),
            SetChange::Removed { old } => assert!($set.remove(&old)),
            SetChange::Cleared { old } => assert!(std::mem::take($set).iter().eq(&old)),
        }
    };
}

fn replay_list<T: Value + std::fmt::Debug>(list: &mut SyncList<T>, change: ListChange<T>) {
    let mut model = list.to_vec();
    replay(&mut model, change);
    *list = model.into();
}

fn replay_scores(scores: &mut SyncDictionary<u8, u32>, change: DictionaryChange<u8, u32>) {
    match change {
        DictionaryChange::Inserted { key, new } => assert_eq!(scores.insert(key, new), None),
        DictionaryChange::Set { key, old, new } => assert_eq!(scores.insert(key, new), Some(old)),
        DictionaryChange::Removed { key, old } => assert_eq!(scores.remove(&key), Some(old)),
        DictionaryChange::Cleared { old } => {
            assert!(std::mem::take(scores).iter().map(|(k, v)| (*k, *v)).eq(old))
        }
    }
}

impl Witness {
    pub fn knows(&self, id: NetId) -> bool {
        self.view.contains_key(&id)
    }

    pub fn follow(&mut self, event: ClientEvent<Schema>) {
        match event {
            ClientEvent::Spawned(it) => {
                assert_eq!(self.view.insert(it.id(), (Thing::new(it), false)), None)
            }
            ClientEvent::Despawned(it) => {
                self.view.remove(&it.id()).expect("a despawn of an unknown object");
                self.health.remove(&it.id());
            }
            ClientEvent::OwnershipGained(it) => {
                assert!(!std::mem::replace(&mut self.entry(it.id()).1, true))
            }
            ClientEvent::OwnershipLost(it) => assert!(std::mem::take(&mut self.entry(it.id()).1)),
            ClientEvent::NotReady => {
                assert_eq!(self.view, View::new(), "objects outlast `NotReady`")
            }
            ClientEvent::Changed(change) => self.change(change),
            _ => {}
        }
    }

    fn entry(&mut self, id: NetId) -> &mut (Thing, bool) {
        self.view.get_mut(&id).expect("an event for an unknown object")
    }

    fn player(&mut self, handle: Handle<Player>) -> &mut Player {
        let Thing::Player(player) = &mut self.entry(handle.id()).0 else { panic!("not a player") };
        player
    }

    fn rock(&mut self, handle: Handle<Rock>) -> &mut Rock {
        let Thing::Rock(rock) = &mut self.entry(handle.id()).0 else { panic!("not a rock") };
        rock
    }

    pub fn pilot(&mut self, handle: Handle<Pilot>) -> &mut Pilot {
        let Thing::Pilot(pilot) = &mut self.entry(handle.id()).0 else { panic!("not a pilot") };
        pilot
    }

    fn change(&mut self, change: AnyChange) {
        match change {
            AnyChange::PlayerHero(it, HeroChange::Health { old, new }) => {
                self.follow_health(it.id(), old, new)
            }
            AnyChange::RockLiving(it, LivingChange::Health { old, new }) => {
                self.follow_health(it.id(), old, new)
            }
            AnyChange::PlayerHero(it, HeroChange::Log(change)) => {
                replay_list(self.player(it).hero.log_mut(), change)
            }
            AnyChange::PlayerHero(it, HeroChange::Mana { old, new }) => {
                follow!(self.player(it).hero, set_mana, old, new)
            }
            AnyChange::PlayerHero(it, HeroChange::Facing { old, new }) => {
                follow!(self.player(it).hero, set_facing, old, new)
            }
            AnyChange::PlayerHero(it, HeroChange::Stamina { old, new }) => {
                follow!(self.player(it).hero, set_stamina, old, new)
            }
            AnyChange::PlayerBag(it, BagChange::Compass { old, new }) => {
                follow!(self.player(it).bag, set_compass, old, new)
            }
            AnyChange::RockLiving(it, LivingChange::Facing { old, new }) => {
                follow!(self.rock(it).living, set_facing, old, new)
            }
            AnyChange::PlayerHero(it, HeroChange::Name { old, new }) => {
                follow!(self.player(it).hero, set_name, old, new)
            }
            AnyChange::PlayerHero(it, HeroChange::Scores(change)) => {
                replay_scores(self.player(it).hero.scores_mut(), change)
            }
            AnyChange::PlayerSlow(it, SlowChange::X { old, new }) => {
                follow!(self.player(it).slow, set_x, old, new)
            }
            AnyChange::PlayerSlow(it, SlowChange::Trail(change)) => {
                replay_list(self.player(it).slow.trail_mut(), change)
            }
            AnyChange::PlayerSlow(it, SlowChange::Marks(change)) => {
                replay_set!(self.player(it).slow.marks_mut(), change)
            }
            AnyChange::PlayerBag(it, BagChange::Gold { old, new }) => {
                follow!(self.player(it).bag, set_gold, old, new)
            }
            AnyChange::PlayerBag(it, BagChange::Items(change)) => {
                replay_list(self.player(it).bag.items_mut(), change)
            }
            AnyChange::PlayerBag(it, BagChange::Keys(change)) => {
                replay_set!(self.player(it).bag.keys_mut(), change)
            }
            AnyChange::RockLiving(it, LivingChange::Log(change)) => {
                replay_list(self.rock(it).living.log_mut(), change)
            }
            AnyChange::PilotAim(it, AimChange::Yaw { old, new }) => {
                follow!(self.pilot(it).aim, set_yaw, old, new)
            }
            AnyChange::PilotAim(it, AimChange::Path(change)) => {
                replay_list(self.pilot(it).aim.path_mut(), change)
            }
            AnyChange::PilotAim(it, AimChange::Tags(change)) => {
                replay_scores(self.pilot(it).aim.tags_mut(), change)
            }
            AnyChange::PilotNotes(it, NotesChange::Pin { old, new }) => {
                follow!(self.pilot(it).notes, set_pin, old, new)
            }
            AnyChange::PilotBody(it, change) => self.spin(it.id(), false, change),
            AnyChange::BallShadow(it, change) => self.spin(it.id(), true, change),
            AnyChange::BallBody(it, change) => self.spin(it.id(), false, change),
            AnyChange::ChestBody(it, change) => self.spin(it.id(), false, change),
        }
    }

    fn spin(&mut self, id: NetId, of_shadow: bool, BodyChange::Spin { old, new }: BodyChange) {
        let body = match &mut self.entry(id).0 {
            Thing::Ball(ball) if of_shadow => &mut ball.shadow,
            Thing::Ball(Ball { body, .. }) | Thing::Chest(Chest { body, .. }) => body,
            Thing::Pilot(pilot) => &mut pilot.body,
            _ => panic!("it has no body"),
        };
        follow!(*body, set_spin, old, new);
    }

    fn follow_health(&mut self, id: NetId, old: i32, new: i32) {
        assert!(self.knows(id) && old != new);
        assert_eq!(self.health.insert(id, new).unwrap_or(old), old);
    }

    /// The events must have told all of `view` that has a hook.
    pub fn assert_saw(&self, view: &View) {
        assert!(
            self.view.keys().eq(view.keys()),
            "events say {:?}, not {:?}",
            self.view.keys(),
            view.keys()
        );
        for ((id, (told, told_owned)), (held, owned)) in self.view.iter().zip(view.values()) {
            let health = match held {
                Thing::Player(player) => player.hero.health(),
                Thing::Rock(rock) => rock.living.health(),
                _ => 0,
            };
            assert_eq!(
                (*self.health.get(id).unwrap_or(&health), told_owned),
                (health, owned),
                "{id:?}"
            );
            let mut pair = [told.clone(), held.clone()];
            pair.iter_mut().for_each(Thing::forget_unhooked);
            pair[0].assert_same(&pair[1], "events, and the view");
        }
    }
}
