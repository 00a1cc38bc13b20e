//! The moves about groups and sights.

use super::Game;
use super::schema::Body;
use super::wishes::{Eye, MARGIN};
use crate::simulation::moves::{Team, Which, Who};
use syncgen_runtime::{Group, Sight, prelude::*};

impl Game {
    pub(super) fn set_member(&mut self, who: Who, team: Team, is_member: bool) {
        let set = if is_member { Server::join_group } else { Server::leave_group };
        assert_eq!(set(&mut self.server, ClientId(who), Group(team)), self.named(who).is_some());
        if let Some(name) = self.named(who) {
            let teams = &mut self.wishes.outlooks.entry(name).or_default().teams;
            _ = if is_member { teams.insert(team) } else { teams.remove(&team) };
            assert_eq!(
                self.server.group_members(Group(team)).any(|member| member.0 == who),
                is_member && self.is_open(who)
            );
        }
    }

    pub(super) fn set_shown(&mut self, which: Which, team: Team, is_shown: bool) {
        let Some(wish) = self.wishes.pick_mut(which) else { return };
        if is_shown {
            assert!(self.server.show_to_group(wish.handle.id(), Group(team)));
            wish.teams.insert(team);
            wish.rule();
            wish.is_restricted = true;
        } else {
            assert!(self.server.hide_from_group(wish.handle.id(), Group(team)));
            wish.teams.remove(&team);
        }
    }

    pub(super) fn set_sight(&mut self, who: Who, eye: Option<Which>, at: (i8, i8), radius: u8) {
        let follows = eye.and_then(|which| self.wishes.pick(which)).map(|wish| wish.handle.id());
        let (center, radius) = (Vec2::new(at.0.into(), at.1.into()), f32::from(radius));
        let sight = follows
            .map_or(Sight::at(center, radius), |id| Sight::around(id, radius))
            .margin(MARGIN);
        let is_set = self.server.set_sight(ClientId(who), (radius > 0.0).then_some(sight));
        assert_eq!(is_set, self.named(who).is_some());
        if let Some(who) = self.named(who) {
            let eye = Eye { follows, center: follows.is_none().then_some(center), radius };
            self.wishes.outlooks.entry(who).or_default().eye = (radius > 0.0).then_some(eye);
            self.wishes
                .all
                .iter_mut()
                .filter(|_| radius == 0.0)
                .for_each(|wish| _ = wish.near.remove(&who));
        }
    }

    /// A despawned object cannot be read, so this comes before whatever despawns one.
    pub(super) fn note_positions(&mut self) {
        for wish in self.wishes.all.iter_mut().filter(|wish| wish.position.is_some()) {
            wish.position =
                self.server.behaviour::<Body>(wish.handle.id()).map(Body::at).or(wish.position);
        }
    }
}
