//! Our payloads are Mirror's bytes.

use super::cast::{Cast, attend, direct, notes};
use crate::common::net::{A, Net};
use crate::common::poses::Pose;
use crate::common::{hex, messages, unhex};
use crate::mirror::recording::{packets, ticks};
use fixtures::*;
use std::collections::BTreeMap;
use std::time::Duration;
use syncgen_runtime::prelude::*;

/// A message about one object, without the number of a hybrid baseline, which is any sender's to choose.
#[derive(Clone, Debug, PartialEq)]
struct Letter {
    kind: &'static str,
    id: NetId,
    body: String,
}

fn letters(batch: &[u8]) -> Vec<Letter> {
    let read = |message: Vec<u8>| {
        let (kind, fields) = match u16::from_le_bytes([message[0], message[1]]) {
            0x8864 => ("spawn", &message[2..]),
            0x3033 => ("state", &message[2..]),
            0x98d4 | 0x9d2e => ("call", &message[2..]),
            0x4763 => ("baseline", &message[3..]),
            0x35f9 => ("delta", &message[3..]),
            _ => return None,
        };
        let mut reader = Reader::new(fields);
        let id = reader.read().unwrap();
        Some(Letter { kind, id, body: hex(reader.read_bytes(reader.remaining()).unwrap()) })
    };
    messages(batch).into_iter().filter_map(read).collect()
}

impl Letter {
    /// The same for a spawn and for a baseline. A spawn has 43 bytes before it.
    fn payload(&self) -> &str {
        &self.body[if self.kind == "spawn" { 86 } else { 0 }..]
    }
}

/// What our server sends for an object that starts at `baseline`: its spawn, and its move to `pose`.
fn write<S: Cast>(asset: u32, baseline: Pose, pose: Pose) -> Vec<Letter> {
    let mut net = Net::<S>::with(&[A]);
    let id = S::spawn_asset(&mut net.server, asset);
    let mut sent = Vec::new();
    // Mirror also writes what has not changed, which ours does only for the sake of another part.
    let elsewhere = Pose { rotation: Some(Quat::new(0.0, 0.6, 0.0, 0.8)), ..Pose::default() };
    for pose in [baseline, elsewhere, pose] {
        S::served(&mut net.server, id).unwrap().set(pose);
        net.now += Duration::from_millis(100);
        net.tick();
        sent.extend(net.sent.iter().flat_map(|packet| letters(&packet.2)));
    }
    sent
}

/// Returns how many `wrote` lines there are. `S` is only the serializer.
fn compare_payloads<S: Cast>(recording: &str) -> usize {
    let (mut spawns, mut baselines, mut count) = (BTreeMap::new(), BTreeMap::new(), 0);
    for (number, _, tick) in ticks(recording) {
        let notes = notes(tick);
        spawns
            .extend(notes.iter().filter(|note| note.verb == "spawns").map(|note| (note.id, *note)));
        for note in notes.iter().filter(|note| ["wrote", "rebased"].contains(&note.verb)) {
            let spawn = spawns[&note.id];
            let baseline = baselines.entry((note.peer, note.id)).or_insert(spawn.pose);
            if note.verb == "wrote" {
                let is_initial = note.detail == "initial";
                let asset = spawn.number_after("assetId ").unwrap();
                let ours =
                    write::<S>(asset, if is_initial { note.pose } else { *baseline }, note.pose);
                let ours = if is_initial { ours.first() } else { ours[1..].last() };
                let payload = ours.map_or(STANDSTILL, Letter::payload);
                let sent = packets(tick, if note.peer == 0 { "s>c" } else { "c>s" });
                let theirs: Vec<_> = sent
                    .iter()
                    .flat_map(|packet| letters(&packet.2))
                    .filter(|it| it.id == note.id)
                    .collect();
                assert!(
                    theirs.iter().any(|it| it.payload() == payload),
                    "tick {number}: {note:?}\n{ours:?}\n{theirs:?}"
                );
                count += 1;
                if !is_initial && theirs.iter().any(|it| it.kind == "delta") {
                    continue;
                }
            }
            *baseline = note.pose;
        }
    }
    assert_eq!(count, recording.matches(" wrote ").count());
    count
}

#[test]
fn the_same_values_make_the_same_reliable_payloads() {
    let handover = include_str!("../../recordings/mirror/components/reliable_handover_bug.txt");
    for recording in
        [reliable_server::Schema::RECORDING, reliable_client::Schema::RECORDING, handover]
    {
        assert!(compare_payloads::<reliable_server::Schema>(recording) > 50);
    }
}

#[test]
fn the_same_values_make_the_same_hybrid_payloads() {
    for recording in [hybrid_server::Schema::RECORDING, hybrid_client::Schema::RECORDING] {
        assert!(compare_payloads::<hybrid_server::Schema>(recording) > 500);
    }
}

#[test]
fn the_same_values_make_the_same_unreliable_spawns() {
    for recording in [unreliable_server::Schema::RECORDING, unreliable_client::Schema::RECORDING] {
        assert!(compare_payloads::<unreliable_server::Schema>(recording) >= 14);
    }
}

type Sent = Vec<(u32, Channel, Letter)>;

fn about(id: NetId, tick: u32, channel: Channel, batch: &[u8]) -> Sent {
    letters(batch)
        .into_iter()
        .filter(|letter| letter.id == id)
        .map(|letter| (tick, channel, letter))
        .collect()
}

/// What Mirror's server and ours send to the first client about one object, as the game moves it alike.
///
/// With an interval, Mirror takes a tick longer than it should. So ours then ticks only when Mirror's sent.
fn as_server<S: Cast>(id: NetId, has_interval: bool) -> [Sent; 2] {
    let (mut server, [mut theirs, mut ours]) = (Server::<S>::new(), [Sent::new(), Sent::new()]);
    for (number, now, tick) in ticks(S::RECORDING) {
        for (client, channel, bytes) in packets(tick, "c>s") {
            _ = server.connect(client);
            server.receive(client, channel, &bytes);
        }
        attend(&mut server);
        direct(&mut server, &notes(tick));
        let to_first = packets(tick, "s>c").into_iter().filter(|packet| packet.0 == A);
        let recorded: Sent =
            to_first.flat_map(|(_, channel, bytes)| about(id, number, channel, &bytes)).collect();
        if !has_interval || !recorded.is_empty() {
            let to_first = server.tick(now).into_iter().filter(|packet| packet.client == A);
            ours.extend(
                to_first.flat_map(|packet| about(id, number, packet.channel, packet.bytes)),
            );
        }
        theirs.extend(recorded);
    }
    [theirs, ours]
}

/// The same for what the owners send.
fn as_owners<S: Cast>(id: NetId, has_interval: bool) -> [Sent; 2] {
    let (mut clients, [mut theirs, mut ours]) =
        (BTreeMap::<_, Client<S>>::new(), [Sent::new(), Sent::new()]);
    for (number, _, tick) in ticks(S::RECORDING) {
        for (peer, channel, bytes) in packets(tick, "s>c") {
            clients.entry(peer).or_default().receive(channel, &bytes);
        }
        for (peer, client) in &mut clients {
            while client.poll_event().is_some() {}
            for note in notes(tick).iter().filter(|note| note.peer == peer.0) {
                match note.verb {
                    "sets" => S::owned(client, note.id).unwrap().set(note.pose),
                    "teleports" => S::owned(client, note.id).unwrap().jump(note.pose),
                    _ => {}
                }
            }
            let sent: Vec<_> =
                packets(tick, "c>s").into_iter().filter(|packet| packet.0 == *peer).collect();
            let recorded: Sent = sent
                .iter()
                .flat_map(|(_, channel, bytes)| about(id, number, *channel, bytes))
                .collect();
            if let Some((.., batch)) =
                sent.first().filter(|_| !has_interval || !recorded.is_empty())
            {
                let now = Duration::from_secs_f64(Reader::new(batch).read().unwrap());
                ours.extend(
                    client.tick(now).flat_map(|(channel, bytes)| about(id, number, channel, bytes)),
                );
            }
            theirs.extend(recorded);
        }
    }
    [theirs, ours]
}

/// The replay of each of the seven objects, by its place among them.
fn each(
    first_id: u32,
    replay: fn(NetId, bool) -> [Sent; 2],
) -> impl Iterator<Item = (u32, [Sent; 2])> {
    (0..7)
        .map(move |index| (index, replay(NetId(first_id + index), [SLOW, STEADY].contains(&index))))
}

/// The payload of a position alone, which has not changed.
const STANDSTILL: &str = "060103000000";

const SLOW: u32 = 1;
const EXACT: u32 = 2;
const SLIDING: u32 = 4;
const TURNING: u32 = 5;
const STEADY: u32 = 6;

#[test]
fn the_same_moves_make_the_same_reliable_messages_in_the_same_ticks() {
    let replays = each(2, as_server::<reliable_server::Schema>)
        .chain(each(3, as_owners::<reliable_client::Schema>));
    for (index, [theirs, mut ours]) in replays.filter(|(index, _)| ![SLOW, STEADY].contains(index))
    {
        // We name the scale before a teleport resets its baseline.
        ours.retain(|(tick, _, letter)| (*tick, letter.kind) != (88, "spawn"));
        assert!(ours.len() > 25);
        if [SLIDING, TURNING].contains(&index) {
            // Mirror also sends when a part that is off has changed, which says nothing new.
            let news = |mut sent: Sent| {
                // Later, such messages repeat what a teleport has said.
                sent.retain(|(tick, ..)| *tick < 88);
                let mut news: Vec<_> =
                    sent.into_iter().map(|it| it.2).filter(|it| it.body != STANDSTILL).collect();
                news.sort_by_key(|letter| letter.kind);
                news.dedup();
                news
            };
            assert_eq!(news(ours), news(theirs));
        } else {
            assert_eq!(ours, theirs);
        }
    }
}

#[test]
fn the_same_moves_make_the_same_unreliable_records() {
    let replays = each(2, as_server::<unreliable_server::Schema>)
        .chain(each(3, as_owners::<unreliable_client::Schema>));
    for (index, replay) in replays {
        // Our server does not repeat its spawn in a record.
        let [theirs, ours] = replay.map(|mut sent| {
            sent.retain(|(tick, ..)| *tick > 9);
            sent.sort_by_key(|(_, channel, _)| *channel as u8);
            Vec::from_iter(sent.into_iter().map(|(_, _, letter)| letter.body))
        });
        assert!(theirs.len() > 5 && theirs.len() == ours.len(), "{index}: {theirs:?} {ours:?}");
        // The recorder has its own version of Unity's Euler angles, which differ in their last bits.
        let floats = |body: &str| -> Vec<f32> {
            unhex(&body[10..])
                .chunks_exact(4)
                .map(|bytes| Reader::new(bytes).read().unwrap())
                .collect()
        };
        for (theirs, ours) in theirs.iter().zip(&ours).filter(|(theirs, ours)| theirs != ours) {
            assert_eq!((index, &theirs[..10]), (EXACT, &ours[..10]));
            assert!(
                floats(theirs).iter().zip(floats(ours)).all(|(a, b)| (a - b).abs() < 1e-4),
                "{theirs} {ours}"
            );
        }
    }
}

#[test]
fn the_same_moves_make_the_same_hybrid_messages_in_the_same_ticks() {
    let replays = each(2, as_server::<hybrid_server::Schema>)
        .chain(each(3, as_owners::<hybrid_client::Schema>));
    for (_, [mut theirs, mut ours]) in replays.filter(|(index, _)| *index == 0) {
        // Ours renews the baseline for the joiner and at the teleport, where Mirror's bugs are.
        ours.retain(|(tick, _, letter)| letter.kind != "baseline" || ![23, 88].contains(tick));
        theirs.retain(|sent| {
            sent.2.kind != "delta" || !(88..=95).contains(&sent.0) || ours.contains(sent)
        });
        assert!(ours.len() > 100);
        [&mut ours, &mut theirs]
            .into_iter()
            .for_each(|sent| sent.sort_by_key(|it| (it.0, it.1 as u8)));
        assert_eq!(ours, theirs);
    }
}
