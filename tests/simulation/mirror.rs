//! The game on Mirror's wire, with the moves that only it has.

#[path = "game/mod.rs"]
mod game;

use super::hunt::{LONG, QUICK, hunt, hunt_crowds};
use crate::simulation::moves::{Call, MirrorMove, Which, Who};
use fixtures::simulated_mirror as schema;
use schema::{AnyHandle, Player};
use syncgen_runtime::mirror::{Placement, Scene};
use syncgen_runtime::{Answer, ClientId, NoAnswer, OpenRequest};

const NATIVE: bool = false;
const MOTION: bool = false;
/// Less than a timestamp.
const GARBAGE: &[u8] = &[0; 7];

/// This wire has no answers.
type Replies = ();

fn read_answer(answer: &Answer) -> (u32, Result<u32, NoAnswer>) {
    panic!("{answer:?}")
}

impl game::Game {
    fn request(&mut self, _: Which, _: Call, _: Who) {}

    fn note_request(&mut self, _: Who, request: &OpenRequest) {
        panic!("{request:?}")
    }

    fn answer(&mut self, _: usize) {
        let () = self.replies;
    }

    fn play_mirror(&mut self, step: MirrorMove) {
        match step {
            MirrorMove::SpawnPlayer(who) => {
                let player = self.server.spawn_player(ClientId(who), Player::default());
                self.note_spawn(AnyHandle::Player(player), Some(who), None);
            }
            MirrorMove::PutInScene(which) => {
                let Some(wish) = self.wishes.pick_mut(which) else { return };
                let mut placement = Placement::default();
                (placement.scene_id, wish.outlives_owner) = (wish.handle.id().0.into(), true);
                assert!(self.server.set_placement(wish.handle.id(), placement));
                if matches!(wish.handle, AnyHandle::Player(_)) {
                    let clients = self.seats.values_mut().filter_map(|seat| seat.client.as_mut());
                    clients
                        .for_each(|client| client.add_scene_object::<Player>(placement.scene_id));
                }
            }
            MirrorMove::ChangeScene => self.server.change_scene("Cave").unwrap(),
            MirrorMove::SendScene(who) => {
                let sent = self.server.send_scene(ClientId(who), &Scene::new("Annex"));
                assert_eq!(sent.is_ok(), self.is_open(who));
            }
            MirrorMove::ServerMessage(who) => {
                assert_eq!(
                    self.server.send_message(ClientId(who), "Hello", &who).is_ok(),
                    self.is_open(who)
                );
            }
            // The host has no way to send one.
            MirrorMove::ClientMessage(crate::simulation::moves::TWIN) => {}
            MirrorMove::ClientMessage(who) => {
                if let Some(client) = self.seats.get_mut(&who).and_then(|seat| seat.client.as_mut())
                {
                    assert_eq!(
                        client.send_message("Hello", &who).is_ok(),
                        client.disconnect_reason().is_none()
                    );
                }
            }
        }
    }
}

#[test]
fn no_game_breaks_a_rule() {
    hunt(game::judge, QUICK);
}

#[test]
fn no_game_with_crowds_breaks_a_rule() {
    hunt_crowds(game::judge, QUICK);
}

#[test]
#[ignore = "long: thousands of games"]
fn none_of_many_games_breaks_a_rule() {
    hunt(game::judge, LONG);
    hunt_crowds(game::judge, LONG);
}
