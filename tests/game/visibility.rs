//! Every order of the calls that show and hide, judged by the list in the manual.

use crate::game::setting::*;
use std::time::Duration;
use syncgen_runtime::{Group, Sight};

const RED: Group = Group(1);

#[derive(Clone, Copy, Debug)]
enum Call {
    SetVisible(bool),
    ResetVisible,
    SetVisibleToAll(bool),
    ShowToGroup(bool),
    JoinGroup(bool),
    Locate,
    Look(bool),
    /// The player's connection is lost, or it returns.
    Travel,
    Tick,
}

const CALLS: [Call; 14] = {
    use Call::*;
    [
        SetVisible(true),
        SetVisible(false),
        ResetVisible,
        SetVisibleToAll(true),
        SetVisibleToAll(false),
        ShowToGroup(true),
        ShowToGroup(false),
        JoinGroup(true),
        JoinGroup(false),
        Locate,
        Look(true),
        Look(false),
        Travel,
        Tick,
    ]
};

/// What the game has said of one object and one player.
#[derive(Default)]
struct Said {
    to_player: Option<bool>,
    to_all: Option<bool>,
    was_shown_to_group: bool,
    is_shown_to_group: bool,
    is_in_group: bool,
    has_position: bool,
    is_in_sight: bool,
}

impl Said {
    fn is_seen(&self) -> bool {
        self.to_player.unwrap_or(
            self.is_in_group && self.is_shown_to_group
                || self.has_position && self.is_in_sight
                || self.to_all.unwrap_or(!self.has_position && !self.was_shown_to_group),
        )
    }
}

fn play(calls: &[Call]) {
    let (mut server, mut said) = (Server::<Schema>::new(), Said::default());
    let (mut ann, mut is_here) = (ClientId(1), true);
    let travel = |server: &mut Server<Schema>, ann: &mut ClientId, is_here: &mut bool| {
        if std::mem::replace(is_here, !*is_here) {
            return server.disconnect(*ann);
        }
        ann.0 += 1;
        server.connect(*ann).unwrap();
        server.identify(*ann, "ann");
    };
    server.connect(ann).unwrap();
    server.identify(ann, "ann");
    let dragon = server.spawn(Dragon::default());
    for &call in calls {
        match call {
            Call::SetVisible(is) => {
                assert!(server.set_visible(dragon, ann, is));
                said.to_player = Some(is);
            }
            Call::ResetVisible => {
                assert!(server.reset_visible(dragon, ann));
                said.to_player = None;
            }
            Call::SetVisibleToAll(is) => {
                server.set_visible_to_all(dragon, is);
                (said.to_all, said.to_player) = (Some(is), None);
            }
            Call::ShowToGroup(is) => {
                let set = if is { Server::show_to_group } else { Server::hide_from_group };
                set(&mut server, dragon, RED);
                said.is_shown_to_group = is;
                said.was_shown_to_group |= is;
            }
            Call::JoinGroup(is) => {
                let set = if is { Server::join_group } else { Server::leave_group };
                assert!(set(&mut server, ann, RED));
                said.is_in_group = is;
            }
            Call::Locate => {
                server.locate_by(Body::position);
                said.has_position = true;
            }
            Call::Look(is) => {
                assert!(server.set_sight(ann, is.then(|| Sight::at(Vec3::ZERO, 1.0))));
                said.is_in_sight = is;
            }
            Call::Travel => travel(&mut server, &mut ann, &mut is_here),
            Call::Tick => _ = server.tick(Duration::ZERO),
        }
    }
    if !is_here {
        travel(&mut server, &mut ann, &mut is_here);
    }
    _ = server.tick(Duration::ZERO);
    assert_eq!(server.is_visible(dragon, ann), said.is_seen(), "{calls:?}");

    // A save knows nothing of clients or of positions.
    let mut restarted = Server::<Schema>::new();
    restarted.load(&server.save().unwrap()).unwrap();
    restarted.connect(ann).unwrap();
    if said.is_in_group {
        restarted.join_group(ann, RED);
    }
    let saved = Said { to_player: None, has_position: false, ..said };
    assert_eq!(restarted.is_visible(dragon, ann), saved.is_seen(), "a save after {calls:?}");
}

#[test]
fn every_order_of_four_calls_gives_the_manuals_answer() {
    for number in 0..CALLS.len().pow(4) {
        play(&[0, 1, 2, 3].map(|place| CALLS[number / CALLS.len().pow(place) % CALLS.len()]));
    }
}

#[test]
fn so_do_longer_ones() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..10_000 {
        play(&[(); 12].map(|()| CALLS[rng.usize(..CALLS.len())]));
    }
}
