//! What a game can do about the transforms and animators that its clients move.

use crate::common::net::{A, B, TICK};
use crate::common::{hex, messages};
use fixtures::stock::*;
use std::time::Duration;
use syncgen_runtime::mirror::Placement;
use syncgen_runtime::{Rejection, prelude::*};

type Net = crate::common::net::Net<Schema>;

const HERE: Vec3 = Vec3::new(1.0, 2.0, 3.0);
const FAR: Vec3 = Vec3::new(500.0, 0.0, 0.0);
const TURNED: Quat = Quat::new(0.0, 0.6, 0.0, 0.8);
const C: ClientId = ClientId(3);

/// A's player, at `HERE`, with B looking on.
fn player() -> (Net, Handle<Player>) {
    let mut net = Net::with(&[A, B]);
    let player = net.server.spawn_player(A, Player::default());
    net.server.set_placement(player, Placement::at(Vec3::ZERO));
    net.run(3);
    // An owner's first move also rounds the rotation to what the wire can carry.
    net.body(A, player).set_position(HERE);
    net.run(10);
    (net, player)
}

impl Net {
    /// Whole turns in both directions, without looking at the events.
    fn run(&mut self, ticks: u32) {
        for _ in 0..ticks {
            self.upload();
            self.server_events();
            self.tick();
            self.clients.values_mut().for_each(|client| while client.poll_event().is_some() {});
        }
    }

    fn body(&mut self, client: ClientId, player: Handle<Player>) -> &mut Body {
        self.client(client).behaviour_mut(player).unwrap()
    }

    #[track_caller]
    fn assert_all_have(&self, player: Handle<Player>, position: Vec3) {
        let copies = self.clients.values().map(|client| client.get(player));
        for copy in copies.chain([self.server.get(player)]) {
            let found = copy.unwrap().body.position();
            assert!((found - position).length() < 0.01, "{found:?} is not {position:?}");
        }
    }

    /// What a client would send now.
    fn hold_back(&mut self, client: ClientId) -> Vec<(Channel, Vec<u8>)> {
        let now = self.now;
        self.client(client).tick(now).map(|(channel, bytes)| (channel, bytes.to_vec())).collect()
    }

    fn deliver(&mut self, client: ClientId, packets: Vec<(Channel, Vec<u8>)>) {
        packets.iter().for_each(|(channel, bytes)| self.server.receive(client, *channel, bytes));
    }
}

#[test]
fn the_game_is_told_where_an_owner_moved_and_the_others_see_it() {
    let (mut net, player) = player();
    net.body(A, player).set_position(FAR);
    net.upload();
    let written = ServerEvent::Written {
        client: A,
        object: player.id(),
        behaviour: "body",
        fields: Body::POSITION_BIT,
    };
    assert_eq!(net.server_events(), [written]);
    let body = &net.server.get(player).unwrap().body;
    assert_eq!((body.previous_position(), body.position()), (HERE, FAR));
    net.tick();
    assert_eq!(net.bytes_to(A), [0; 0]);
    net.assert_all_have(player, FAR);
}

#[test]
fn a_refused_move_reaches_nobody_else_and_the_owner_is_put_back() {
    let (mut net, player) = player();
    net.body(A, player).set_position(FAR);
    net.upload();
    net.server_events();
    let body = &mut net.server.get_mut(player).unwrap().body;
    body.set_position(body.previous_position());
    net.tick();
    assert_eq!(net.bytes_to(B), [0; 0]);
    net.run(3);
    net.assert_all_have(player, HERE);

    net.body(A, player).set_position(Vec3::ZERO);
    net.run(2);
    net.assert_all_have(player, Vec3::ZERO);
}

#[test]
fn moves_that_cross_a_teleport_do_not_undo_it_or_set_the_owner_apart() {
    for rotation in [None, Some(TURNED)] {
        let (mut net, player) = player();
        let mut on_their_way = Vec::new();
        for step in 1..4 {
            net.body(A, player).set_position(HERE + Vec3::splat(step as f32));
            on_their_way.extend(net.hold_back(A));
            net.tick();
        }
        let body = &mut net.server.get_mut(player).unwrap().body;
        match rotation {
            Some(rotation) => body.teleport_with_rotation(FAR, rotation),
            None => body.teleport(FAR),
        }
        net.tick();
        net.deliver(A, on_their_way);
        net.run(3);
        net.assert_all_have(player, FAR);

        // The late moves have shown jitter, so the others now get the owner's a few ticks later.
        net.body(A, player).set_position(FAR + HERE);
        net.run(6);
        net.assert_all_have(player, FAR + HERE);
    }
}

#[test]
fn a_change_of_owner_in_motion_leaves_everybody_agreed() {
    let (mut net, player) = player();
    net.connect(C);
    for (round, (old, new)) in [(A, B), (B, C), (C, A)].into_iter().enumerate() {
        net.run(3);
        net.body(old, player).set_position(Vec3::splat(-7.0));
        let on_its_way = net.hold_back(old);
        net.server.set_owner(player, Some(new));
        net.tick();
        net.deliver(old, on_its_way);
        net.run(1);
        let goal = Vec3::splat(round as f32 + 0.25);
        net.body(new, player).set_position(goal);
        net.run(3);
        net.assert_all_have(player, goal);
    }
}

#[test]
fn a_client_cannot_move_what_the_server_or_another_client_does() {
    let (mut net, player) = player();
    net.body(A, player).teleport(FAR);
    let packets = net.hold_back(A);
    net.deliver(B, packets);
    assert_eq!(net.server_events(), []);
    assert_eq!(net.server.get(player).unwrap().body.position(), HERE);

    let moon = net.server.spawn_owned(A, Moon::default());
    net.run(1);
    assert!(net.client(A).behaviour_mut::<Orbit>(moon).is_none());
    // A teleport, as a command to its first member.
    let teleport = [&[0xd4, 0x98, moon.id().0 as u8, 0, 0x04, 0x2c, 13][..], &[0x42; 12]].concat();
    net.server.receive(A, Channel::Reliable, &crate::mirror::batch(&teleport));
    net.run(1);
    assert_eq!(net.server.get(moon).unwrap().orbit.position(), Vec3::ZERO);
    assert_eq!(net.server.clients().count(), 2);
}

#[test]
fn a_pose_that_is_not_a_number_is_rejected_and_the_owner_is_put_right() {
    let mut net = Net::with(&[A, B]);
    let tank = net.server.spawn_owned(A, Tank::default());
    net.run(10);
    net.client(A).behaviour_mut::<Hull>(tank).unwrap().set_position(Vec3::new(
        f32::INFINITY,
        0.0,
        0.0,
    ));
    net.upload();
    assert_eq!(
        net.server_events(),
        [ServerEvent::Rejected { client: A, object: tank.id(), reason: Rejection::BadArgument }]
    );
    net.run(10);
    for client in [A, B] {
        assert_eq!(net.client(client).get(tank).unwrap().hull.position(), Vec3::ZERO);
    }
}

#[test]
fn a_joiner_in_motion_reads_the_same_deltas_as_everybody() {
    let mut net = Net::with(&[A]);
    let (moon, cart) = (net.server.spawn(Moon::default()), net.server.spawn(Cart::default()));
    for step in 0..70 {
        let position = Vec3::splat(step as f32 * 0.37);
        net.server.get_mut(moon).unwrap().orbit.set_position(position);
        net.server.get_mut(cart).unwrap().flag.set_position(position);
        if step % 7 == 3 {
            net.connect(ClientId(step));
        }
        net.run(1);
        let first = net.client(A).get(moon).unwrap().orbit.position();
        for client in net.clients.values() {
            assert!((client.get(moon).unwrap().orbit.position() - first).length() < 0.01);
            assert!(
                (client.get(cart).unwrap().flag.position() - position).length() < 0.01,
                "step {step}"
            );
        }
    }
}

#[test]
fn a_moving_object_is_sent_in_every_mth_tick_and_each_tick_has_the_time() {
    let mut net = Net::with(&[A]);
    let moon = net.server.spawn(Moon::default());
    let mut sent_in = Vec::new();
    for tick in 0..60_u32 {
        net.server.get_mut(moon).unwrap().orbit.set_position(Vec3::splat(tick as f32));
        // Ticks of 60 Hz that come up to 3 ms late.
        let now = Duration::from_secs(1)
            + Duration::from_secs(tick.into()) / 60
            + Duration::from_millis((tick * 7 % 4).into());
        let mut kinds = Vec::new();
        for packet in net.server.tick(now) {
            assert_eq!(packet.bytes[..8], now.as_secs_f64().to_le_bytes());
            kinds.extend(messages(packet.bytes).iter().map(|message| hex(&message[..2])));
        }
        assert!(kinds.contains(&"09df".into()), "no TimeSnapshot in {kinds:?}");
        sent_in.extend(kinds.contains(&"3330".into()).then_some(tick));
    }
    assert!(
        sent_in.len() >= 19 && sent_in.windows(2).all(|pair| pair[1] - pair[0] == 3),
        "{sent_in:?}"
    );
}

#[test]
fn a_lost_last_record_is_made_good_once_the_object_rests() {
    let mut net = Net::with(&[A]);
    let cloud = net.server.spawn(Cloud::default());
    net.run(3);
    net.server.get_mut(cloud).unwrap().drift.set_position(FAR);
    net.now += TICK;
    assert!(
        net.server.tick(net.now).into_iter().all(|packet| packet.channel == Channel::Unreliable)
    );
    net.run(45);
    assert_eq!(net.client(A).get(cloud).unwrap().drift.position(), Vec3::ZERO);
    net.run(10);
    assert_eq!(net.client(A).get(cloud).unwrap().drift.position(), FAR);
}

#[test]
fn a_joiner_gets_an_owners_parameters_and_not_its_old_triggers() {
    let (mut net, player) = player();
    let moves = net.client(A).behaviour_mut::<Moves>(player).unwrap();
    moves.set_speed(4.5);
    moves.set_grounded(false);
    moves.set_trigger(Moves::JUMP_TRIGGER);
    assert!(moves.play(1, 77, 0.5) && !moves.play(2, 77, 0.5));
    net.run(1);
    net.connect(C);
    net.run(1);
    let own = net.client(A).get(player).unwrap().moves.clone();
    for (client, triggers) in [(B, &[Moves::JUMP_TRIGGER][..]), (C, &[])] {
        let moves = &net.client(client).get(player).unwrap().moves;
        assert_eq!((moves, moves.triggers()), (&own, triggers));
    }
}

#[test]
fn a_host_moves_its_own_player_on_the_server() {
    let mut net = Net::with(&[B]);
    net.server.connect_local(A).unwrap();
    let player = net.server.spawn_player(A, Player::default());
    net.run(2);
    net.server.get_mut(player).unwrap().body.set_position(FAR);
    net.run(1);
    net.assert_all_have(player, FAR);
    let mut host = net.server.local().unwrap();
    while host.poll_event().is_some() {}
    assert_eq!(host.get(player).unwrap().body.position(), FAR);
}

#[test]
fn a_save_keeps_poses_and_parameters() {
    let mut server = Server::<Schema>::new();
    let mut moon = Moon::default();
    moon.orbit.teleport_with_rotation(HERE, TURNED);
    moon.glow.set_level(9);
    let handle = server.spawn(moon.clone());

    let mut net = Net::new(|_| {});
    net.server.load(&server.save().unwrap()).unwrap();
    assert_eq!(net.server.get(handle), Some(&moon));
    net.connect(A);
    net.run(2);
    let seen = net.client(A).get(handle).unwrap();
    assert_eq!((seen.orbit.position(), seen.glow.level()), (HERE, 9));
}

#[test]
fn an_object_that_returns_before_its_teleport_was_followed_up_is_seen_to() {
    let mut net = Net::with(&[A]);
    let moon = net.server.spawn(Moon::default());
    net.run(10);
    for position in [HERE, FAR, HERE] {
        let orbit = &mut net.server.get_mut(moon).unwrap().orbit;
        if position == FAR {
            orbit.teleport(position)
        } else {
            orbit.set_position(position)
        }
        net.run(1);
    }
    net.run(3);
    assert_eq!(net.client(A).get(moon).unwrap().orbit.position(), HERE);
}

#[test]
fn a_placement_changes_only_what_the_game_gave() {
    let (mut net, player) = player();
    assert_eq!(net.client(B).placement(player).unwrap().scale, Vec3::splat(2.0));

    let mut placement = Placement::default();
    placement.rotation = TURNED;
    let other = net.server.spawn(Player::default());
    net.server.set_placement(other, Placement::at(HERE));
    net.server.set_placement(other, placement);
    let body = &net.server.get(other).unwrap().body;
    assert_eq!((body.position(), body.rotation(), body.scale()), (HERE, TURNED, Vec3::splat(2.0)));
}

#[test]
fn a_command_sees_the_move_before_it() {
    let (mut net, player) = player();
    net.body(A, player).set_position(FAR);
    net.client(A).command(player, HealthCommand::Heal { whom: Default::default() }).unwrap();
    net.upload();
    while !matches!(net.server.poll_event().unwrap(), ServerEvent::Command { .. }) {}
    assert!(net.server.get(player).unwrap().body.position().distance(FAR) < 0.02);
}
