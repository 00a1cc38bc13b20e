//! Our client decodes what Mirror's did, and our server what its owners sent.

use super::cast::{Cast, Note, attend, direct, notes, one_by_one};
use crate::common::poses::Pose;
use crate::mirror::recording::{packets, ticks};
use fixtures::*;
use std::collections::{BTreeMap, BTreeSet};
use syncgen_runtime::prelude::*;

const IDS: std::ops::RangeInclusive<u32> = 2..=9;

/// Compares one peer with the recorded one.
#[derive(Default)]
struct Audit {
    /// In this tick, the poses of each object before the first message and after each.
    poses: BTreeMap<NetId, Vec<Pose>>,
    /// Mirror resets to what it happens to show, and is then off by this much. That is its bug.
    skews: BTreeMap<NetId, Pose>,
    decoded: usize,
    /// The objects and ticks in which Mirror had another rotation.
    misses: BTreeSet<(u32, u32)>,
}

impl Audit {
    fn look(&mut self, mut pose_of: impl FnMut(NetId) -> Option<Pose>) {
        IDS.map(NetId).for_each(|id| self.poses.entry(id).or_default().extend(pose_of(id)));
    }

    fn judge<'a>(&mut self, tick: u32, notes: impl Iterator<Item = &'a Note<'a>>) {
        let mut all = std::mem::take(&mut self.poses);
        let minus = |a: Option<Vec3>, b: Option<Vec3>| a.zip(b).map(|(a, b)| a - b);
        for note in notes {
            let Some(poses) = all.get_mut(&note.id) else { continue };
            let Pose { position, scale, .. } = note.pose;
            if note.verb == "rebased"
                && !poses.iter().any(|pose| pose.is_near(&note.pose, 0.005, 1.0))
            {
                let ours = poses.last().unwrap();
                let skew = Pose {
                    position: minus(position, ours.position),
                    rotation: None,
                    scale: minus(scale, ours.scale),
                };
                self.skews.insert(note.id, skew);
            } else if note.verb == "decoded" {
                let offset = self.skews.get(&note.id).map(|skew| Pose {
                    position: minus(position, skew.position),
                    scale: minus(scale, skew.scale),
                    ..note.pose
                });
                let find = |turn: f32| {
                    poses.iter().position(|pose| {
                        pose.is_near(&note.pose, 0.0, turn)
                            || offset.is_some_and(|offset| pose.is_near(&offset, 0.011, turn))
                    })
                };
                self.misses.extend(find(2e-6).is_none().then_some((note.id.0, tick)));
                let at = find(2e-6)
                    .or(find(2.0))
                    .unwrap_or_else(|| panic!("tick {tick}: {note:?} is not {:?}", poses.last()));
                poses.drain(..at);
                self.decoded += 1;
            }
        }
    }
}

/// Says where we differ, once `count` poses were compared.
fn outcome(audits: impl IntoIterator<Item = Audit>, count: usize) -> String {
    let (mut decoded, mut skewed, mut misses) = (0, BTreeSet::new(), BTreeSet::new());
    for audit in audits {
        decoded += audit.decoded;
        skewed.extend(audit.skews.into_keys());
        misses.extend(audit.misses);
    }
    assert_eq!(decoded, count);
    let misses = Vec::from_iter(misses);
    let misses = misses
        .chunk_by(|a, b| a.0 == b.0)
        .map(|run| format!("{} is turned in {}..={}", run[0].0, run[0].1, run[run.len() - 1].1));
    Vec::from_iter(skewed.iter().map(|id| format!("{} is offset", id.0)).chain(misses)).join(", ")
}

fn replay_clients<S: Cast>(recording: &str) -> String {
    let mut peers: BTreeMap<ClientId, (Client<S>, Audit)> = BTreeMap::new();
    for (number, _, tick) in ticks(recording) {
        for (id, channel, bytes) in packets(tick, "s>c") {
            let (client, audit) = peers.entry(id).or_default();
            for batch in one_by_one(&bytes) {
                client.receive(channel, &batch);
                while client.poll_event().is_some() {}
                audit.look(|id| S::seen(client, id));
            }
        }
        let notes = notes(tick);
        for (id, (client, audit)) in &mut peers {
            assert_eq!(client.disconnect_reason(), None, "tick {number}");
            let own = || notes.iter().filter(|note| note.peer == id.0);
            audit.judge(number, own());
            for note in own().filter(|note| ["sets", "teleports"].contains(&note.verb)) {
                S::owned(client, note.id).unwrap().set(note.pose);
            }
        }
    }
    let is_counted = |line: &&str| line.starts_with("# client") && line.contains(" decoded ");
    outcome(peers.into_values().map(|peer| peer.1), recording.lines().filter(is_counted).count())
}

fn replay_server<S: Cast>(recording: &str) -> String {
    let (mut server, mut audit, mut on_their_way) =
        (Server::<S>::new(), Audit::default(), Vec::new());
    for (number, now, tick) in ticks(recording) {
        // The server reads in the next tick what the clients send in this one.
        for (id, channel, bytes) in std::mem::replace(&mut on_their_way, packets(tick, "c>s")) {
            _ = server.connect(id);
            for batch in one_by_one(&bytes) {
                server.receive(id, channel, &batch);
                attend(&mut server);
                audit.look(|id| Some(S::served(&mut server, id)?.pose()));
            }
        }
        let notes = notes(tick);
        audit.judge(number, notes.iter().filter(|note| note.peer == 0 && note.verb != "wrote"));
        direct(&mut server, &notes);
        _ = server.tick(now);
    }
    outcome([audit], recording.matches("# server decoded").count())
}

fn clients<S: Cast>() -> String {
    replay_clients::<S>(S::RECORDING)
}

fn server<S: Cast>() -> String {
    replay_server::<S>(S::RECORDING)
}

#[test]
fn our_client_decodes_the_reliable_kind() {
    assert_eq!(
        [clients::<reliable_server::Schema>(), clients::<reliable_client::Schema>()],
        ["", "9 is offset"]
    );
}

/// After the teleport in tick 62, Mirror fills a record that has no rotation with the one that it happens
/// to show, part of the way to the last that was sent. We keep that last one.
#[test]
fn our_client_decodes_the_unreliable_kind() {
    assert_eq!(
        clients::<unreliable_server::Schema>(),
        "3 is turned in 63..=69, 8 is turned in 63..=63"
    );
    assert_eq!(
        clients::<unreliable_client::Schema>(),
        "4 is turned in 64..=67, 9 is turned in 64..=64"
    );
}

#[test]
fn our_client_decodes_the_hybrid_kind() {
    assert_eq!(
        [clients::<hybrid_server::Schema>(), clients::<hybrid_client::Schema>()],
        ["", "5 is offset, 6 is offset, 9 is offset"]
    );
}

#[test]
fn our_server_decodes_the_reliable_kind() {
    assert_eq!(server::<reliable_client::Schema>(), "");
}

#[test]
fn our_server_decodes_the_unreliable_kind() {
    assert_eq!(
        server::<unreliable_client::Schema>(),
        "4 is turned in 64..=67, 9 is turned in 64..=64"
    );
}

#[test]
fn our_server_decodes_the_hybrid_kind() {
    assert_eq!(server::<hybrid_client::Schema>(), "");
}

#[test]
fn a_handover_in_motion_is_decoded_as_mirror_did_but_for_its_offset() {
    let recording = include_str!("../../recordings/mirror/components/reliable_handover_bug.txt");
    assert_eq!(replay_clients::<reliable_client::Schema>(recording), "3 is offset");
    assert_eq!(replay_server::<reliable_client::Schema>(recording), "3 is offset");
}
