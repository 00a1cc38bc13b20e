//! Saving the server in the middle of a game, and loading into it.

use super::things::{Thing, copy_of};
use super::{Game, schema::*};
use syncgen_runtime::{Group, SaveErrorKind, prelude::*};

impl Game {
    pub(super) fn save(&mut self) {
        let save = match self.server.save() {
            Ok(save) => save,
            Err(error) => {
                return assert!(self.has_spoiled && error.to_string().ends_with("unwritable"));
            }
        };
        let mut restarted = Server::<Schema>::new();
        assert_eq!(restarted.load(&save).unwrap().objects, self.wishes.live().count());
        let [stranger, teammate] = [1, 2].map(ClientId);
        [stranger, teammate].into_iter().for_each(|client| restarted.connect(client).unwrap());
        restarted.join_group(teammate, Group(0));
        for wish in self.wishes.live() {
            assert_eq!(copy_of!(restarted, wish.handle), copy_of!(self.server, wish.handle));
            // The new server does not use distance.
            let is_public = wish.everyone || !wish.is_restricted;
            assert_eq!(restarted.is_visible(wish.handle, stranger), is_public);
            assert_eq!(
                restarted.is_visible(wish.handle, teammate),
                is_public || wish.teams.contains(&0)
            );
        }
        assert_eq!(restarted.spawn(Rock::default()).id().0, self.wishes.last_id + 1);
        if self.wishes.live().next().is_some() {
            assert_eq!(self.server.load(&save).unwrap_err().kind(), SaveErrorKind::IdInUse);
        }
    }

    pub(super) fn load(&mut self) {
        let mut other = Server::<Schema>::new();
        for _ in 0..=self.wishes.last_id {
            let used = other.spawn(Ball::default());
            other.despawn(used);
        }
        let rock = other.spawn(Rock::default());
        other.get_mut(rock).unwrap().living.log_mut().push(Default::default());
        assert!(self.server.load(&other.save().unwrap()).unwrap().is_exact());
        assert_eq!(self.server.get(rock), other.get(rock));
        self.note_spawn(AnyHandle::Rock(rock), None, None);
    }
}
