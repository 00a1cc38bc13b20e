//! State that clients write: both sides of a recorded session, and writes that cross corrections.

use crate::common::net::{A, B};
use crate::common::{hex, messages};
use crate::mirror::recording::{lines, packets, ticks};
use fixtures::state_client::*;
use std::collections::BTreeMap;
use syncgen_runtime::{Rejection, prelude::*};

type Net = crate::common::net::Net<Schema>;

const RECORDING: &str = include_str!("../recordings/mirror/state_client.txt");
const PUPPET: NetId = NetId(3);
const HANDOVER: &str = "# server takes 3 from client 1 and gives it to client 2";

/// In the words of the recording's "sees" lines.
fn describe(Puppet { controls, health, secret, slow }: &Puppet) -> String {
    let (level, motto, picks) = (controls.level(), controls.motto(), controls.picks());
    format!(
        "Controls {{ level: {level}, motto: {motto:?}, picks: {picks:?} }} Health {{ points: {} }} \
         Secret {{ pin: {}, notes: {:?} }} Slow {{ aim: {} }}",
        health.points(),
        secret.pin(),
        secret.notes(),
        slow.aim()
    )
}

/// Splits `3.controls.set_level(4), though ..` into the method and its arguments.
fn parse_act(act: &str) -> (&str, Vec<&str>) {
    let (method, rest) = act.strip_prefix("3.").unwrap().split_once('(').unwrap();
    (
        method,
        rest.split_once(')').unwrap().0.split(", ").map(|text| text.trim_matches('"')).collect(),
    )
}

fn act(client: &mut Client<Schema>, act: &str) -> Option<()> {
    let (method, arguments) = parse_act(act);
    let number = |index: usize| arguments[index].parse::<i32>().unwrap();
    let controls = client.behaviour_mut::<Controls>(PUPPET)?;
    match method {
        "controls.set_level" => controls.set_level(number(0)),
        "controls.set_motto" => controls.set_motto(arguments[0]),
        "controls.picks.push" => controls.picks_mut().push(number(0)),
        "controls.picks.set" => _ = controls.picks_mut().set(number(0) as usize, number(1)),
        "controls.picks.insert" => controls.picks_mut().insert(number(0) as usize, number(1)),
        "controls.picks.remove" => _ = controls.picks_mut().remove(number(0) as usize),
        "controls.picks.clear" => controls.picks_mut().clear(),
        "secret.set_pin" => client.behaviour_mut::<Secret>(PUPPET)?.set_pin(number(0) as u32),
        "secret.notes.push" => {
            client.behaviour_mut::<Secret>(PUPPET)?.notes_mut().push(arguments[0].into())
        }
        "slow.set_aim" => {
            client.behaviour_mut::<Slow>(PUPPET)?.set_aim(arguments[0].parse().unwrap())
        }
        _ => panic!("{act}"),
    }
    Some(())
}

fn entity_states<'a>(batches: impl Iterator<Item = &'a [u8]>) -> Vec<String> {
    batches
        .flat_map(messages)
        .map(|message| hex(&message))
        .filter(|message| message.starts_with("3330"))
        .collect()
}

#[test]
fn our_client_writes_the_bytes_that_mirrors_did_and_holds_what_it_saw() {
    let mut clients: BTreeMap<u64, Client<Schema>> = BTreeMap::new();
    let (mut ours, mut theirs, mut views) = (Vec::new(), Vec::new(), 0);
    for (number, now, tick) in ticks(RECORDING) {
        for (id, channel, bytes) in packets(tick, "s>c") {
            clients.entry(id.0).or_default().receive(channel, &bytes);
        }
        for (&id, client) in &mut clients {
            while client.poll_event().is_some() {}
            let acts = lines(tick, &format!("# client {id} acts: "));
            for line in &acts {
                assert_eq!(
                    act(client, line).is_none(),
                    line.ends_with("though it is not the owner")
                );
            }
            // Mirror lets a client write to what it does not own, and keeps a lost object's secrets.
            let is_alike = acts.iter().all(|line| !line.ends_with("not the owner"))
                && (id != 1 || client.owns(PUPPET));
            for seen in lines(tick, &format!("# client {id} sees 3"))
                .into_iter()
                .filter(|seen| is_alike && !seen.contains("4096"))
            {
                assert_eq!(
                    describe(client.get(PUPPET.into()).unwrap()),
                    seen.split_once(": ").unwrap().1,
                    "tick {number}"
                );
                views += 1;
            }
            let sent = entity_states(client.tick(now).map(|packet| packet.1));
            ours.extend(sent.into_iter().map(|message| (number, message)));
        }
        let recorded = packets(tick, "c>s");
        theirs.extend(
            entity_states(recorded.iter().map(|packet| &packet.2[..]))
                .into_iter()
                .map(|message| (number, message)),
        );
    }
    // The second owner sends what it wrote before it was one.
    theirs.retain(|(number, _)| *number != 40);
    assert_eq!(ours, theirs);
    assert!(views > 50 && ours.len() > 15, "{views} views, {} writes", ours.len());
}

#[test]
fn our_server_takes_mirrors_writes_and_passes_them_on_to_all_but_the_writer() {
    let (mut server, mut observer) = (Server::<Schema>::new(), Client::<Schema>::new());
    let (mut owner, mut views, mut on_their_way) = (A, 0, Vec::new());
    for (number, now, tick) in ticks(RECORDING) {
        // The server reads in the next tick what the clients send in this one.
        for (id, channel, bytes) in std::mem::replace(&mut on_their_way, packets(tick, "c>s")) {
            _ = server.connect(id);
            server.receive(id, channel, &bytes);
        }
        while let Some(event) = server.poll_event() {
            match event {
                ServerEvent::AddPlayer(client) => {
                    _ = server.spawn_player(client, Player::default())
                }
                ServerEvent::Written { client, object, .. } => {
                    assert_eq!((client, object), (owner, PUPPET))
                }
                event => assert!(matches!(event, ServerEvent::Ready(_)), "{event:?}"),
            }
        }
        if tick.contains("# server spawns 3") {
            server.spawn_owned(A, Puppet::default());
        }
        for (method, arguments) in lines(tick, "# server acts: ").into_iter().map(parse_act) {
            let (puppet, value) =
                (server.get_mut::<Puppet>(PUPPET.into()).unwrap(), arguments[0].parse().unwrap());
            if method == "health.set_points" {
                puppet.health.set_points(value)
            } else {
                puppet.controls.set_level(value)
            }
        }
        if tick.contains(HANDOVER) {
            owner = B;
            server.set_owner(PUPPET, Some(B));
        }
        let outgoing = server.tick(now);
        outgoing
            .into_iter()
            .filter(|packet| packet.client.0 == 3)
            .for_each(|packet| observer.receive(packet.channel, packet.bytes));
        let to_owner = entity_states(
            outgoing.into_iter().filter(|packet| packet.client == owner).map(|packet| packet.bytes),
        );
        assert_eq!(
            to_owner.len(),
            usize::from(tick.contains("# server acts") || tick.contains(HANDOVER)),
            "tick {number}"
        );

        let held = [
            ("# server sees 3: ", server.get(PUPPET.into())),
            ("# client 3 sees 3: ", observer.get(PUPPET.into())),
        ];
        for (seen, puppet) in held.into_iter().flat_map(|(prefix, puppet)| {
            lines(tick, prefix).into_iter().map(move |seen| (seen, puppet))
        }) {
            assert_eq!(describe(puppet.unwrap()), seen, "tick {number}");
            views += 1;
        }
    }
    assert!(views > 25, "{views}");
}

fn puppet() -> (Net, Handle<Puppet>) {
    let mut net = Net::with(&[A, B]);
    let puppet = net.server.spawn_owned(A, Puppet::default());
    net.settle();
    (net, puppet)
}

#[test]
fn a_write_that_crosses_a_correction_counts_and_the_owner_is_put_right_once_it_is_quiet() {
    let (mut net, puppet) = puppet();
    net.client(A).behaviour_mut::<Controls>(puppet).unwrap().set_level(1);
    let now = net.now;
    let on_its_way = net.client(A).tick(now).next().unwrap().1.to_vec();
    net.server.get_mut(puppet).unwrap().controls.set_level(2);
    net.tick();
    net.server.receive(A, Channel::Reliable, &on_its_way);
    net.server_events();
    assert_eq!(net.client(A).get(puppet).unwrap().controls.level(), 2);
    (0..10).for_each(|_| net.settle());
    assert_eq!(
        [A, B].map(|client| net.client(client).get(puppet).unwrap().controls.level()),
        [1, 1]
    );
}

#[test]
fn a_collection_that_a_stock_client_makes_too_long_is_rejected_and_put_right() {
    let (mut net, puppet) = puppet();
    let mut controls = vec![1, 0, 0, 0, 0, 0, 0, 0, 1, 4, 0, 0];
    controls.extend([0; 2 * 1025 + 1]);
    let payload = [&[1, controls.len() as u8][..], &controls].concat();
    let mut message = Writer::new();
    message.write_bytes(&[0x33, 0x30, 1]);
    message.write_packed(payload.len() as u64 + 1);
    message.write_bytes(&payload);
    let mut batch = Writer::new();
    batch.write_bytes(&[0; 8]);
    batch.write_packed(message.len() as u64);
    batch.write_bytes(message.as_bytes());
    net.server.receive(A, Channel::Reliable, batch.as_bytes());
    assert_eq!(
        net.server_events(),
        [ServerEvent::Rejected { client: A, object: puppet.id(), reason: Rejection::BadArgument }]
    );
    net.tick();
    assert!(net.server.get(puppet).unwrap().controls.picks().is_empty());
    assert!(!net.bytes_to(A).is_empty() && net.bytes_to(B).is_empty());
}

#[test]
fn an_old_owner_that_had_put_a_clone_in_is_put_right() {
    let (mut net, puppet) = puppet();
    let controls = net.client(A).behaviour_mut::<Controls>(puppet).unwrap();
    controls.picks_mut().push(3);
    *controls = controls.clone();
    net.server.set_owner(puppet, None);
    net.settle();
    assert!(net.client(A).get(puppet).unwrap().controls.picks().is_empty());
}

#[test]
fn a_first_owners_write_that_crosses_an_update_is_settled() {
    let mut net = Net::with(&[A]);
    let puppet = net.server.spawn(Puppet::default());
    net.settle();
    net.server.set_owner(puppet, Some(A));
    net.server.get_mut(puppet).unwrap().controls.set_level(1);
    let mut client = net.clients.remove(&A).unwrap();
    net.tick();
    client.receive(Channel::Reliable, &net.sent[0].2);
    client.behaviour_mut::<Controls>(puppet).unwrap().set_level(2);
    client.tick(net.now).for_each(|(channel, bytes)| net.server.receive(A, channel, bytes));
    net.sent[1..].iter().for_each(|(_, channel, bytes)| client.receive(*channel, bytes));
    assert_eq!(client.get(puppet).unwrap().controls.level(), 1);
    net.clients.insert(A, client);
    (0..12).for_each(|_| net.settle());
    assert_eq!(net.client(A).get(puppet).unwrap().controls.level(), 2);
}
