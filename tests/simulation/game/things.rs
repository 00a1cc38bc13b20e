//! The schema's objects, whatever their type.

use super::{NATIVE, schema::*};
use fixtures::custom::{Odometer, Token};
use syncgen_runtime::{ClientSide, prelude::*};

#[derive(Clone, Debug, PartialEq)]
pub enum Thing {
    Player(Box<Player>),
    Rock(Rock),
    Ball(Ball),
    Chest(Chest),
    Pilot(Box<Pilot>),
}

pub enum Lent<'a> {
    Player(&'a mut Player),
    Rock(&'a mut Rock),
    Ball(&'a mut Ball),
    Chest(&'a mut Chest),
    Pilot(&'a mut Pilot),
}

/// A copy of an object of a `Server`, a `Client` or a `LocalClient`.
macro_rules! copy_of {
    ($holder:expr, $handle:expr) => {
        match $handle {
            AnyHandle::Player(it) => $holder.get(it).map(|it| Thing::Player(it.clone().into())),
            AnyHandle::Rock(it) => $holder.get(it).cloned().map(Thing::Rock),
            AnyHandle::Ball(it) => $holder.get(it).cloned().map(Thing::Ball),
            AnyHandle::Chest(it) => $holder.get(it).cloned().map(Thing::Chest),
            AnyHandle::Pilot(it) => $holder.get(it).map(|it| Thing::Pilot(it.clone().into())),
        }
    };
}

pub(super) use copy_of;

/// All that a client holds. Every object has a `Living` or a `Body`.
pub fn view_of(client: &impl ClientSide<Schema>) -> View {
    let ids = client
        .behaviours::<Living>()
        .map(|(id, _)| id)
        .chain(client.behaviours::<Body>().map(|(id, _)| id));
    let view: View = ids
        .map(|id| (id, (copy_of!(client, client.find(id).unwrap()).unwrap(), client.owns(id))))
        .collect();
    let typed = [
        client.iter::<Player>().count(),
        client.iter::<Rock>().count(),
        client.iter::<Ball>().count(),
        client.iter::<Chest>().count(),
        client.iter::<Pilot>().count(),
    ];
    assert_eq!(view.len(), typed.into_iter().sum::<usize>());
    view
}

/// Objects, each with whether it is owned.
pub type View = std::collections::BTreeMap<NetId, (Thing, bool)>;

pub fn lend(server: &mut Server<Schema>, handle: AnyHandle) -> Lent<'_> {
    match handle {
        AnyHandle::Player(it) => Lent::Player(server.get_mut(it).unwrap()),
        AnyHandle::Rock(it) => Lent::Rock(server.get_mut(it).unwrap()),
        AnyHandle::Ball(it) => Lent::Ball(server.get_mut(it).unwrap()),
        AnyHandle::Pilot(it) => Lent::Pilot(server.get_mut(it).unwrap()),
        AnyHandle::Chest(it) => Lent::Chest(server.get_mut(it).unwrap()),
    }
}

fn fails(state: &impl SyncState) -> bool {
    state.serialize_initial(&mut Writer::new()).is_err()
}

impl Thing {
    pub fn new(handle: AnyHandle) -> Self {
        match handle {
            AnyHandle::Player(_) => Self::Player(Box::default()),
            AnyHandle::Rock(_) => Self::Rock(Rock::default()),
            AnyHandle::Ball(_) => Self::Ball(Ball::default()),
            AnyHandle::Pilot(_) => Self::Pilot(Box::default()),
            AnyHandle::Chest(_) => Self::Chest(Chest::default()),
        }
    }

    pub fn forget_private(&mut self) {
        match self {
            Self::Player(player) => {
                player.bag = Bag::default();
                if NATIVE {
                    player.hero.set_mana(Hero::default().mana());
                    player.hero.set_stamina(Hero::default().stamina());
                }
            }
            Self::Chest(chest) => chest.secret = Secret::default(),
            Self::Pilot(pilot) => {
                pilot.notes = Notes::default();
                if NATIVE {
                    pilot.aim.set_plan(0);
                }
            }
            Self::Rock(_) | Self::Ball(_) => {}
        }
    }

    /// Takes from `theirs` what need not have arrived yet: members that wait, or fail to encode,
    /// and those that it may have written.
    pub fn excuse(&mut self, theirs: &Self, has_owned: bool) {
        fn if_failing<T: SyncState + Clone>(ours: &mut T, theirs: &T) {
            if fails(ours) {
                ours.clone_from(theirs);
            }
        }
        match (self, theirs) {
            (Self::Player(ours), Self::Player(theirs)) => {
                if_failing(&mut ours.hero, &theirs.hero);
                (ours.slow, ours.bag, ours.meter) =
                    (theirs.slow.clone(), theirs.bag.clone(), theirs.meter.clone());
            }
            (Self::Rock(ours), Self::Rock(theirs)) => if_failing(&mut ours.living, &theirs.living),
            (Self::Ball(ours), Self::Ball(theirs)) => {
                if_failing(&mut ours.shadow, &theirs.shadow);
                if_failing(&mut ours.body, &theirs.body);
            }
            (Self::Chest(ours), Self::Chest(theirs)) => if_failing(&mut ours.body, &theirs.body),
            (Self::Pilot(ours), Self::Pilot(theirs)) => {
                if_failing(&mut ours.body, &theirs.body);
                if has_owned || fails(&ours.aim) {
                    (ours.aim, ours.notes) = (theirs.aim.clone(), theirs.notes.clone());
                }
            }
            _ => {}
        }
    }

    /// Takes from `theirs` what a budget may keep back, and nothing else excuses.
    pub fn excuse_motion(&mut self, theirs: &Self, is_owner: bool) {
        match (self, theirs) {
            (Self::Player(ours), Self::Player(theirs)) => {
                ours.hero.set_facing(theirs.hero.facing());
                ours.hero.set_stamina(theirs.hero.stamina());
            }
            (Self::Rock(ours), Self::Rock(theirs)) => {
                ours.living.set_facing(theirs.living.facing())
            }
            (Self::Ball(ours), Self::Ball(theirs)) => {
                ours.shadow.set_at(theirs.shadow.at());
                ours.body.set_at(theirs.body.at());
            }
            (Self::Chest(ours), Self::Chest(theirs)) => ours.body.set_at(theirs.body.at()),
            (Self::Pilot(ours), Self::Pilot(theirs)) => {
                ours.body.set_at(theirs.body.at());
                if !is_owner {
                    ours.aim.set_yaw(theirs.aim.yaw());
                }
            }
            _ => {}
        }
    }

    /// Resets the fields that have no `initial` hook.
    pub fn forget_unhooked(&mut self) {
        let living = |living: &mut Living| {
            living.set_health(0);
            living.set_token(Token(0));
        };
        let body = |body: &mut Body| {
            body.set_friend(NetId::NONE);
            body.set_at(Vec2::ZERO);
            body.set_token(Token(0));
        };
        match self {
            Self::Player(player) => {
                living(&mut player.hero);
                player.slow.set_token(Token(0));
                player.bag.set_token(Token(0));
                player.meter = Odometer::default();
            }
            Self::Pilot(pilot) => {
                body(&mut pilot.body);
                pilot.aim.set_plan(0);
                pilot.aim.set_token(Token(0));
            }
            Self::Rock(rock) => living(&mut rock.living),
            Self::Ball(ball) => [&mut ball.shadow, &mut ball.body].into_iter().for_each(body),
            Self::Chest(chest) => {
                body(&mut chest.body);
                chest.secret = Secret::default();
            }
        }
    }

    /// Equality, and the same order in the collections whose `==` ignores it.
    pub fn assert_same(&self, other: &Self, what: &str) {
        assert_eq!(self, other, "{what}");
        if let (Self::Pilot(a), Self::Pilot(b)) = (self, other) {
            assert!(a.aim.tags().iter().eq(b.aim.tags()), "order: {what}");
        }
        if let (Self::Player(a), Self::Player(b)) = (self, other) {
            assert!(
                a.hero.scores().iter().eq(b.hero.scores()) && a.bag.keys().iter().eq(b.bag.keys()),
                "order: {what}"
            );
        }
    }
}
