//! What the recorded session does not show.

use crate::common::hex;
use crate::common::messages;
use crate::common::net::{A, B};
use fixtures::world_mirror::*;
use syncgen_runtime::mirror::{Placement, Scene, telepathy};
use syncgen_runtime::{DisconnectReason, ErrorKind, Rejection, prelude::*};

type Net = crate::common::net::Net<Schema>;

/// A batch with one message.
fn batch(message: &[u8]) -> Vec<u8> {
    [&[0; 8][..], &[message.len() as u8], message].concat()
}

#[test]
fn every_recorded_function_hash_comes_out_the_same() {
    use fixtures::signatures::{Buff, FreighterCommand, HeroCommand, HeroRpc, Slot, Team};
    use syncgen_runtime::support::Call;
    // A call's code is whatever reads back as that call.
    fn code<C: Call + PartialEq>(call: C) -> String {
        let mut writer = Writer::new();
        call.write(&mut writer).unwrap();
        let reads_back = |&code: &u16| {
            C::read(code, &mut Reader::new(writer.as_bytes()))
                .is_ok_and(|read| read.as_ref() == Some(&call))
        };
        format!("{:#06x}", (0..=u16::MAX).find(reads_back).unwrap())
    }
    let ours = [
        code(HeroRpc::Wave),
        code(HeroRpc::Hit { amount: 0 }),
        code(HeroCommand::Fire { target: NetId(0), power: 0.0 }),
        code(HeroCommand::Equip { buff: Buff::default(), team: Team::Red, slots: vec![] }),
        code(HeroRpc::Whisper { text: String::new() }),
        code(HeroRpc::Mutter { text: String::new() }),
        code(HeroCommand::Buy { item: 0 }),
        code(HeroRpc::List { items: vec![], limit: None }),
        code(HeroRpc::Move { position: Vec3::default(), rotation: Quat::IDENTITY }),
        code(FreighterCommand::Load { cargo: vec![], slot: Slot::default() }),
        code(HeroRpc::Cafe),
    ];
    let recorded =
        include_str!("../recordings/mirror/function_hashes.txt").lines().map(|line| &line[..6]);
    assert_eq!(ours.to_vec(), recorded.collect::<Vec<_>>());
}

#[test]
fn an_optional_vector_rotation_or_colour_is_a_flag_and_the_value() {
    let goal =
        Goal { at: Some(Vec2::new(1.0, 2.0)), facing: None, tint: Some([1, 2, 3, 4].into()) };
    let mut writer = Writer::new();
    writer.write(&goal).unwrap();
    assert_eq!(hex(writer.as_bytes()), "010000803f00000040000101020304");
}

#[test]
fn an_oversized_update_is_reported_and_stays_dirty() {
    let mut net = Net::with(&[A]);
    let [big, small] = [(); 2].map(|()| net.server.spawn(Rock::default()));
    net.settle();
    net.server
        .get_mut(big)
        .unwrap()
        .living
        .log_mut()
        .push(Item { id: 1, name: "x".repeat(17_000) });
    [big, small]
        .into_iter()
        .for_each(|rock| net.server.get_mut(rock).unwrap().living.set_health(1));
    net.tick();
    let [ServerEvent::EncodeFailed { object, error }] = &net.server_events()[..] else {
        panic!("no report")
    };
    assert!(*object == big.id() && matches!(error.kind(), ErrorKind::TooLong { max: 16_376, .. }));
    assert!(
        net.server.get(big).unwrap().is_dirty()
            && net.client(A).get(small).unwrap().living.health() == 1
    );
    net.server.get_mut(big).unwrap().living.log_mut()[0].name.truncate(3);
    net.tick();
    assert_eq!(net.clients[&A].get(big), net.server.get(big));
}

#[test]
fn a_message_never_spans_batches() {
    let mut net = Net::with(&[]);
    (0..1000).for_each(|_| _ = net.server.spawn(Rock::default()));
    net.connect(A);
    net.tick();
    let batches: Vec<_> = net
        .sent
        .iter()
        .filter(|packet| packet.1 == Channel::Reliable)
        .map(|packet| &packet.2)
        .collect();
    assert!(batches.len() > 3 && batches.iter().all(|batch| batch.len() <= 16_384));
    assert_eq!(batches.iter().map(|batch| messages(batch).len()).sum::<usize>(), 1002);
}

#[test]
fn an_authenticator_exchanges_messages_by_name_before_admission() {
    let mut net = Net::new(|config| config.auto_admit = false);
    let login = Login { user: "ann".into(), pin: -1 };
    net.connect(A);
    net.client(A).send_message("My.Login", &login).unwrap();
    net.upload();
    let [ServerEvent::JoinRequest { client: A, .. }, ServerEvent::Message { client: A, message }] =
        &net.server_events()[..]
    else {
        panic!()
    };
    assert!(message.is("My.Login") && !message.is("Login"));
    assert_eq!(message.read(), Ok(login));

    net.server.send_message(A, "Mirror.ReadyMessage", &()).unwrap();
    net.server.admit(A);
    assert_eq!(net.server_events(), [ServerEvent::Ready(A), ServerEvent::AddPlayer(A)]);
    net.tick();
    assert_eq!(hex(&messages(&net.sent[0].2)[0]), "bcaa", "the recorded id of that name");
    assert!(
        matches!(&net.events(A)[..], [ClientEvent::Message(message)] if message.is("Mirror.ReadyMessage"))
    );
}

#[test]
fn a_client_gets_one_player_however_often_it_asks() {
    let mut net = Net::with(&[]);
    net.connect(A);
    net.client(A).ready();
    net.upload();
    assert_eq!(net.server_events(), [ServerEvent::Ready(A), ServerEvent::AddPlayer(A)]);
}

#[test]
fn a_scene_change_is_not_ready_then_scene_and_then_a_new_sync() {
    let mut net = Net::with(&[A]);
    let player = AnyHandle::Player(net.server.spawn_player(A, Player::default()));
    net.settle();
    net.server.change_scene("Cave").unwrap();
    net.tick();
    assert_eq!(
        messages(&net.sent[0].2).iter().map(|message| hex(message)).collect::<Vec<_>>(),
        ["f17f01", "72a9", "e00d0500436176650000"]
    );
    assert_eq!(
        net.events(A),
        [
            ClientEvent::Despawned(player),
            ClientEvent::NotReady,
            ClientEvent::Scene(Scene::new("Cave"))
        ]
    );
    net.client(A).ready();
    net.upload();
    assert_eq!(net.server_events(), [ServerEvent::Ready(A)], "it still has a player");
    net.tick();
    assert_eq!(net.client(A).local_player(), Some(player));
}

#[test]
fn a_scene_object_is_spawned_by_its_scene_id() {
    let mut net = Net::with(&[A, B]);
    let tower = net.server.spawn(Tower::default());
    net.tick();
    assert!(
        matches!(net.server_events()[..], [ServerEvent::EncodeFailed { .. }]),
        "it has no asset id"
    );
    let mut placement = Placement::default();
    placement.scene_id = 1 << 40;
    net.server.set_placement(tower, placement);
    net.client(A).add_scene_object::<Tower>(1 << 40);
    net.tick();
    net.server.get_mut(tower).unwrap().meter.advance(20);
    net.tick();
    assert_eq!(
        (net.client(A).get(tower).unwrap().meter.distance(), net.client(A).placement(tower)),
        (20, Some(placement))
    );
    assert!(net.client(B).get(tower).is_none() && net.client(B).disconnect_reason().is_none());
}

#[test]
fn an_unknown_hash_is_dropped_and_a_broken_batch_ends_the_connection() {
    let mut net = Net::with(&[A]);
    let player = net.server.spawn_player(A, Player::default());
    net.settle();
    net.server.receive(A, Channel::Reliable, &batch(&[0xd4, 0x98, 1, 0, 0, 0, 1]));
    net.server.receive(A, Channel::Reliable, &[0; 7]);
    let expected = [
        ServerEvent::Rejected { client: A, object: player.id(), reason: Rejection::UnknownCommand },
        ServerEvent::Left {
            client: A,
            reason: DisconnectReason::BadBytes("the bytes end too early".into()),
        },
    ];
    assert_eq!(net.server_events(), expected);
}

#[test]
fn telepathy_frames_survive_any_cut_and_bad_lengths_are_refused() {
    let mut stream = Vec::new();
    telepathy::write_frame(b"abc", &mut stream);
    telepathy::write_frame(b"z", &mut stream);
    assert_eq!(hex(&stream), "00000003616263000000017a");
    for size in 1..=stream.len() {
        let (mut deframer, mut packets) = (telepathy::Deframer::default(), Vec::new());
        stream.chunks(size).for_each(|chunk| {
            deframer.feed(chunk, |packet| packets.push(packet.to_vec())).unwrap()
        });
        assert_eq!(packets, [&b"abc"[..], b"z"]);
    }
    for len in [0_u32, 16_385] {
        assert!(
            telepathy::Deframer::default().feed(&len.to_be_bytes(), |_| unreachable!()).is_err()
        );
    }
}
