//! What the recorded session does not show.

use crate::common::{
    hex, messages,
    net::{A, B},
};
use crate::mirror::{Net, batch};
use fixtures::world_mirror::*;
use syncgen_runtime::mirror::telepathy;
use syncgen_runtime::{DisconnectReason, ErrorKind, Rejection, prelude::*};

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

#[test]
fn a_nested_message_type_may_be_spelled_either_way() {
    let mut net = Net::with(&[A]);
    for name in ["Auth/Request", "Auth+Request"] {
        net.client(A).send_message(name, &()).unwrap();
    }
    let now = net.now;
    let packet = net.client(A).tick(now).next().unwrap().1.to_vec();
    assert_eq!(messages(&packet)[0], messages(&packet)[1]);
    net.server.receive(A, Channel::Reliable, &packet);
    let Some(ServerEvent::Message { message, .. }) = net.server.poll_event() else { panic!() };
    assert!(
        message.is("Auth/Request") && message.is("Auth+Request") && !message.is("Auth.Request")
    );
}

#[test]
fn a_command_with_an_enum_value_that_the_schema_lacks_is_rejected_and_the_client_stays() {
    let mut net = Net::with(&[A]);
    let player = net.server.spawn_player(A, Player::default());
    net.settle();
    net.client(A).command(player, HeroCommand::Join { team: Team::Red }).unwrap();
    let now = net.now;
    let mut packet = net.client(A).tick(now).next().unwrap().1.to_vec();
    *packet.last_mut().unwrap() = 0;
    net.server.receive(A, Channel::Reliable, &packet);
    let reason = Rejection::BadArgument;
    assert_eq!(
        net.server_events(),
        [ServerEvent::Rejected { client: A, object: player.id(), reason }]
    );
}

#[test]
fn an_idle_client_outlasts_a_server_that_pauses_for_a_minute() {
    let mut net = Net::with(&[A]);
    net.settle();
    for _ in 0..60 * 80 {
        net.now += std::time::Duration::from_micros(12_500);
        net.upload();
    }
    net.tick();
    assert_eq!((net.server_events(), net.server.clients().count()), (vec![], 1));
}

#[test]
fn an_object_is_spawned_after_those_that_it_refers_to() {
    let mut net = Net::with(&[A]);
    let [list, nested, field, target] = [(); 4].map(|()| net.server.spawn(Sign::default()));
    net.server.get_mut(list).unwrap().links.all_mut().push(nested.id());
    net.server.get_mut(nested).unwrap().links.set_link(Link { to: field.id() });
    net.server.get_mut(field).unwrap().links.set_one(target.id());
    net.connect(B);
    net.tick();
    for client in [A, B] {
        let spawns = net.told(client).into_iter().filter(|message| message.len() > 40);
        assert_eq!(spawns.map(|spawn| spawn[2]).collect::<Vec<_>>(), [4, 3, 2, 1]);
    }
}

#[test]
fn an_update_that_refers_to_a_new_object_comes_after_its_spawn() {
    let mut net = Net::with(&[A]);
    let old = net.server.spawn(Sign::default());
    net.settle();
    let new = net.server.spawn(Sign::default());
    net.server.get_mut(old).unwrap().links.all_mut().push(new.id());
    net.tick();
    assert_eq!(net.told(A).iter().map(|message| message[2]).collect::<Vec<_>>(), [2, 1]);
}
