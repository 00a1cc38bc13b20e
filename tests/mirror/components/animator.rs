//! Both sides of the two recordings of a NetworkAnimator.

use crate::common::{hex, messages};
use crate::mirror::recording::{lines, packets, ticks};
use std::collections::BTreeMap;
use syncgen_runtime::mirror::animator_hash;
use syncgen_runtime::prelude::*;

/// The animator's calls and speeds among these batches.
fn said<'a>(batches: impl Iterator<Item = &'a [u8]>) -> Vec<String> {
    let all = batches.flat_map(messages).map(|message| hex(&message));
    all.filter(|message| ["2e9d", "d498", "3330"].contains(&&message[..4])).collect()
}

/// Without those that tell of a layer only that it is as it was. Mirror sends them after a spawn and
/// around a transition, which takes a controller.
fn without_idle_layers(mut said: Vec<String>) -> Vec<String> {
    let idle = ["150000000000000000803f0a", "15000000000002000000000a"];
    said.retain(|message| !idle.iter().any(|layer| message[12..].starts_with(layer)));
    said
}

macro_rules! helpers {
    () => {
        /// In the words of the recordings' "sees" lines.
        fn describe(moves: &Moves) -> String {
            let layers = moves
                .layers()
                .iter()
                .map(|it| format!(" ({}, {}, {})", it.state, it.time, it.weight));
            format!(
                "speed {} float {} int {} bool {} triggers {:?} layers{}",
                moves.animator_speed(),
                moves.float(),
                moves.int(),
                moves.bool(),
                moves.triggers(),
                String::from_iter(layers)
            )
        }

        fn act(moves: &mut Moves, line: &str) {
            for deed in line.split(", ") {
                match Vec::from_iter(deed.split(' '))[..] {
                    ["sets", "trigger", hash] => moves.set_trigger(hash.parse().unwrap()),
                    ["resets", "trigger", hash] => moves.reset_trigger(hash.parse().unwrap()),
                    ["speed", "=", value] => moves.set_animator_speed(value.parse().unwrap()),
                    ["float", "=", value] => moves.set_float(value.parse().unwrap()),
                    ["int", "=", value] => moves.set_int(value.parse().unwrap()),
                    ["bool", "flips"] => moves.set_bool(!moves.bool()),
                    ["layer", layer, "plays", state, "at", time] => {
                        assert!(moves.play(
                            layer.parse().unwrap(),
                            state.parse().unwrap(),
                            time.parse().unwrap()
                        ));
                    }
                    ["layer", layer, "weight", "=", value] => {
                        assert!(
                            moves.set_layer_weight(layer.parse().unwrap(), value.parse().unwrap())
                        );
                    }
                    _ => assert!(deed.contains("transition"), "{deed}"),
                }
            }
        }

        /// Plays the clients' part. Returns what ours and Mirror's said.
        fn replay_clients(puppet: NetId) -> [Vec<String>; 2] {
            let (mut clients, mut views) = (BTreeMap::<u64, Client<Schema>>::new(), 0);
            let [mut ours, mut theirs] = [Vec::new(), Vec::new()];
            for (number, now, tick) in ticks(RECORDING) {
                for (id, channel, bytes) in packets(tick, "s>c") {
                    clients.entry(id.0).or_default().receive(channel, &bytes);
                }
                for (id, client) in &mut clients {
                    while client.poll_event().is_some() {}
                    for line in lines(tick, &format!("# client {id} acts on {}: ", puppet.0)) {
                        act(client.behaviour_mut(puppet).unwrap(), line);
                    }
                    for seen in lines(tick, &format!("# client {id} sees {}: ", puppet.0)) {
                        assert_eq!(
                            describe(client.behaviour(puppet).unwrap()),
                            seen,
                            "tick {number}"
                        );
                        views += 1;
                    }
                    ours.extend(said(client.tick(now).map(|packet| packet.1)));
                }
                theirs.extend(said(packets(tick, "c>s").iter().map(|packet| &packet.2[..])));
            }
            assert!(views > 20, "{views}");
            [ours, without_idle_layers(theirs)]
        }

        /// Plays the server's part. Returns what ours and Mirror's said to a client that only watches.
        fn replay_server(
            puppet: NetId,
            owner: Option<ClientId>,
            watcher: ClientId,
        ) -> [Vec<String>; 2] {
            let (mut server, mut on_their_way) = (Server::<Schema>::new(), Vec::new());
            let [mut ours, mut theirs] = [Vec::new(), Vec::new()];
            for (number, now, tick) in ticks(RECORDING) {
                for (id, channel, bytes) in
                    std::mem::replace(&mut on_their_way, packets(tick, "c>s"))
                {
                    _ = server.connect(id);
                    server.receive(id, channel, &bytes);
                }
                while let Some(event) = server.poll_event() {
                    match event {
                        ServerEvent::AddPlayer(client) => {
                            _ = server.spawn_player(client, Player::default())
                        }
                        event => assert!(
                            matches!(event, ServerEvent::Ready(_) | ServerEvent::Written { .. }),
                            "{event:?}"
                        ),
                    }
                }
                let is_spawned_now = tick.contains("# server spawns");
                if is_spawned_now {
                    let mut object = Puppet::default();
                    act(&mut object.moves, "layer 0 plays 1000 at 0, layer 1 plays 2000 at 0");
                    server.spawn(object);
                    server.set_owner(puppet, owner);
                }
                for line in lines(tick, &format!("# server acts on {}: ", puppet.0)) {
                    act(server.behaviour_mut(puppet).unwrap(), line);
                }
                // A server that runs the animator also knows where its transitions lead.
                for seen in lines(tick, &format!("# server sees {}: ", puppet.0))
                    .into_iter()
                    .filter(|_| owner.is_some())
                {
                    assert_eq!(describe(server.behaviour(puppet).unwrap()), seen, "tick {number}");
                }
                let sent: Vec<_> = server
                    .tick(now)
                    .into_iter()
                    .filter(|packet| packet.client == watcher)
                    .map(|packet| packet.bytes)
                    .collect();
                let recorded: Vec<_> = packets(tick, "s>c")
                    .into_iter()
                    .filter(|packet| packet.0 == watcher)
                    .map(|packet| packet.2)
                    .collect();
                if is_spawned_now {
                    // The state follows the placement, which is not set here.
                    let state = |batch: &[u8]| {
                        messages(batch)
                            .into_iter()
                            .find(|it| it.len() > 90)
                            .map(|it| hex(&it[46..]))
                    };
                    ours.extend(sent.iter().filter_map(|batch| state(batch)));
                    theirs.extend(recorded.iter().filter_map(|batch| state(batch)));
                }
                ours.extend(said(sent.into_iter()));
                theirs.extend(said(recorded.iter().map(Vec::as_slice)));
            }
            [ours, without_idle_layers(theirs)]
        }
    };
}

mod run_by_the_server {
    use super::*;
    use fixtures::animator_server::*;

    const RECORDING: &str = include_str!("../../recordings/mirror/components/animator_server.txt");
    helpers!();

    #[test]
    fn our_client_sees_what_mirrors_did_and_says_nothing() {
        assert_eq!(replay_clients(NetId(2)), [[""; 0]; 2]);
    }

    #[test]
    fn our_server_says_what_mirrors_did() {
        let [ours, theirs] = replay_server(NetId(2), None, ClientId(1));
        assert_eq!(ours, theirs);
        assert!(ours.len() > 15);
    }
}

mod run_by_the_owner {
    use super::*;
    use fixtures::animator_client::*;

    const RECORDING: &str = include_str!("../../recordings/mirror/components/animator_client.txt");
    helpers!();

    #[test]
    fn our_client_sees_and_says_what_mirrors_did() {
        let [ours, theirs] = replay_clients(NetId(3));
        assert_eq!(ours, theirs);
        assert!(ours.len() > 15);
    }

    #[test]
    fn our_server_sees_and_passes_on_what_mirrors_did() {
        let [ours, theirs] = replay_server(NetId(3), Some(ClientId(1)), ClientId(2));
        assert_eq!(ours, theirs);
        assert!(ours.len() > 15);
    }
}

#[test]
fn a_name_is_hashed_by_crc_32() {
    // The check value of that algorithm.
    assert_eq!(animator_hash("123456789") as u32, 0xcbf4_3926);
    assert_eq!(fixtures::stock::Moves::JUMP_TRIGGER, animator_hash("Big Jump"));
}
