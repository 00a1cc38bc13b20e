//! Behaviours that their owner writes.

use crate::game::setting::*;

fn aim(net: &mut Net, client: ClientId, player: Handle<Player>) -> &mut Aim {
    net.client(client).behaviour_mut(player).unwrap()
}

fn frame(net: &mut Net) -> Vec<ServerEvent<Schema>> {
    net.upload();
    let events = net.server_events();
    net.tick();
    events
}

fn assert_agreed(net: &mut Net, player: Handle<Player>) {
    (0..6).for_each(|_| drop(frame(net)));
    for client in net.clients.values() {
        assert_eq!(client.get(player), net.server.get(player));
    }
}

#[test]
fn the_server_sees_a_write_and_passes_it_on_to_all_but_the_writer() {
    let (mut net, player) = two_clients();
    assert!(
        net.client(B).behaviour_mut::<Aim>(player).is_none()
            && net.client(A).behaviour_mut::<Combat>(player).is_none()
    );
    net.client(A).behaviour_mut::<Look>(player).unwrap().set_yaw(1.0);
    aim(&mut net, A, player).set_pitch(2.0);
    let change = AnyChange::PlayerAim(player, AimChange::Yaw { old: 0.0, new: 1.0 });
    let written = ServerEvent::Written {
        client: A,
        object: player.id(),
        behaviour: "aim",
        fields: Aim::YAW_BIT | Aim::PITCH_BIT,
    };
    assert_eq!(
        frame(&mut net),
        [ServerEvent::Changed { client: A, change: change.clone() }, written]
    );
    assert_eq!((net.bytes_to(A), net.events(B)), (vec![], vec![ClientEvent::Changed(change)]));
    assert_eq!(net.client(B).get(player).unwrap().aim.pitch(), 2.0);
}

#[test]
fn an_operation_on_a_long_collection_is_passed_on_as_that_operation() {
    let (mut net, player) = two_clients();
    aim(&mut net, A, player).marks_mut().resize(1000, 7);
    assert_agreed(&mut net, player);
    aim(&mut net, A, player).marks_mut().insert(3, 1);
    frame(&mut net);
    assert!((1..12).contains(&net.bytes_to(B).len()) && net.bytes_to(A).is_empty());
    assert_agreed(&mut net, player);
}

#[test]
fn what_the_server_overrules_reaches_nobody_and_the_owner_ends_with_the_servers_value() {
    let (mut net, player) = two_clients();
    aim(&mut net, A, player).set_yaw(900.0);
    aim(&mut net, A, player).marks_mut().extend([1, 200, 2]);
    net.upload();
    net.server_events();
    let written = net.server.behaviour_mut::<Aim>(player).unwrap();
    written.set_yaw(90.0);
    written.marks_mut().retain(|&mark| mark < 100);
    net.tick();
    assert_eq!(
        net.events(B)[0],
        ClientEvent::Changed(AnyChange::PlayerAim(player, AimChange::Yaw { old: 0.0, new: 90.0 }))
    );
    assert_eq!(
        (aim(&mut net, A, player).yaw(), &aim(&mut net, A, player).marks()[..]),
        (90.0, &[1, 2][..])
    );
    assert_eq!(frame(&mut net), [], "the correction is not sent back");
}

#[test]
fn a_write_that_crosses_a_correction_loses_only_the_corrected_fields() {
    let (mut net, player) = two_clients();
    aim(&mut net, A, player).marks_mut().extend([1, 2, 3]);
    assert_agreed(&mut net, player);
    aim(&mut net, A, player).marks_mut().remove(2);
    aim(&mut net, A, player).set_pitch(5.0);
    let now = net.now;
    let on_its_way = net.client(A).tick(now).next().unwrap().1.to_vec();
    net.server.behaviour_mut::<Aim>(player).unwrap().marks_mut().truncate(1);
    net.tick();
    net.server.receive(A, Channel::Reliable, &on_its_way);
    assert_agreed(&mut net, player);
    assert_eq!(
        (aim(&mut net, A, player).pitch(), &aim(&mut net, A, player).marks()[..]),
        (5.0, &[1][..])
    );
}

#[test]
fn a_write_that_crosses_a_change_of_owner_is_dropped_even_if_the_object_comes_back() {
    let (mut net, player) = two_clients();
    aim(&mut net, A, player).set_yaw(1.0);
    let now = net.now;
    let on_its_way = net.client(A).tick(now).next().unwrap().1.to_vec();
    for owner in [B, A] {
        net.server.set_owner(player, Some(owner));
        net.tick();
    }
    net.server.receive(A, Channel::Reliable, &on_its_way);
    assert_agreed(&mut net, player);
    assert_eq!(aim(&mut net, A, player).yaw(), 0.0);
}

#[test]
fn the_interval_paces_the_owner_and_a_command_follows_the_writes_before_it() {
    let (mut net, player) = two_clients();
    let sent = (1..=20).map(|lean| {
        net.client(A).behaviour_mut::<Pose>(player).unwrap().set_lean(lean);
        frame(&mut net).len()
    });
    assert_eq!(sent.sum::<usize>(), 4);
    assert_agreed(&mut net, player);

    aim(&mut net, A, player).set_pitch(1.0);
    net.client(A).command(player, CombatCommand::Attack { target: NetId::NONE }).unwrap();
    assert!(matches!(
        frame(&mut net)[..],
        [ServerEvent::Written { .. }, ServerEvent::Command { .. }]
    ));
}

#[test]
fn a_hand_written_behaviour_and_a_host_write_too() {
    let mut net = Net::with(&[B]);
    net.server.connect_local(A).unwrap();
    let player = net.server.spawn_owned(A, Player::default());
    net.settle();
    let mut host = net.server.local().unwrap();
    while host.poll_event().is_some() {}
    host.behaviour_mut::<Pedometer>(player).unwrap().advance(40);
    host.behaviour_mut::<Aim>(player).unwrap().set_yaw(3.0);
    assert_eq!(host.behaviour::<Aim>(player).unwrap().yaw(), 3.0);
    assert_eq!(frame(&mut net).len(), 3);
    assert_eq!(
        (
            net.client(B).get(player).unwrap().steps.distance(),
            net.server.local().unwrap().poll_event()
        ),
        (40, None)
    );
    assert_agreed(&mut net, player);
}

#[test]
fn what_a_client_cannot_send_is_reported_to_it_once_and_holds_up_no_other_behaviour() {
    let (mut net, player) = two_clients();
    aim(&mut net, A, player).marks_mut().resize(1025, 0);
    net.client(A).behaviour_mut::<Pose>(player).unwrap().set_lean(1);
    assert_eq!((frame(&mut net).len(), frame(&mut net).len()), (1, 0));
    let [ClientEvent::EncodeFailed { error, .. }] = &net.events(A)[..] else { panic!() };
    assert!(error.to_string().starts_with("Aim.marks"), "{error}");
    aim(&mut net, A, player).marks_mut().pop();
    assert_agreed(&mut net, player);
}

#[test]
fn bad_bytes_end_that_connection_and_change_nothing() {
    let too_long = [&[4, 4, 4, 248, 0x13][..], &[0; 1025]].concat();
    let updates: [&[u8]; 5] = [
        // A behaviour that the server writes.
        &[2, 1, 5],
        // A good `pitch`, and then a removal from the empty `marks`.
        &[4, 6, 6, 0, 0, 128, 63, 4, 3],
        // A good `aim`, and a `pose` that is cut short.
        &[12, 2, 2, 0, 0, 128, 63, 1],
        &[8, 1, 5, 0],
        &too_long,
    ];
    for update in updates {
        let (mut net, player) = two_clients();
        let mut message = Writer::new();
        message.write_packed(3 + update.len() as u64);
        message.write_bytes(&[&[4, 1, 1], update].concat());
        net.server.receive(A, Channel::Reliable, message.as_bytes());
        let events = net.server_events();
        assert!(
            matches!(
                events[..],
                [ServerEvent::Left { client: A, reason: DisconnectReason::BadBytes(_) }]
            ),
            "{events:?}"
        );
        assert_eq!(net.server.get(player), Some(&Player::default()));
    }
}
