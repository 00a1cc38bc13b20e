//! A `#[motion]` position and rotation drive Bevy's `Transform`.

use super::stage::*;
use crate::game::*;
use bevy::ecs::schedule::ScheduleLabel;
use bevy::time::{TimePlugin, TimeUpdateStrategy};
use std::time::Duration;
use syncgen_bevy::{SyncClock, SyncSystems};
use syncgen_runtime::{Channel, Server};

pub fn place(body: &Body, transform: &mut Transform) {
    transform.translation = Vec3::from_array(body.position().into());
    transform.rotation = Quat::from_array(body.rotation().into());
}

#[test]
fn a_transform_moves_evenly_between_ticks_and_is_left_alone_at_rest() {
    let mut stage = Stage::with(&[]);
    stage.connect_with(A, ClientPlugin::default().interpolate(place), default());
    stage.client(A).add_systems(
        Update,
        |moved: Query<(), Changed<Transform>>, mut log: ResMut<Log>| {
            log.0.extend(moved.iter().map(|()| String::new()));
        },
    );
    let (_, id) = stage.server.spawn(Is::<Player>::default());
    stage.run(2);
    let mut drawn = Vec::new();
    for tick in 1..=60_u8 {
        let mut body = stage.server.edit::<Body>(id);
        body.set_position([tick.into(), 0.0, 0.0].into());
        body.set_rotation(Quat::from_rotation_y(f32::from(tick) / 20.0).to_array().into());
        stage.run_server();
        // The client draws four times for each tick.
        for frame in 0..4 {
            stage.now += FRAME * frame.min(1);
            stage.run_client(A);
            drawn.push(*stage.client(A).get::<Transform>(id).unwrap());
        }
    }
    for pair in drawn[120..].windows(2) {
        let (step, turn) = (
            pair[1].translation.x - pair[0].translation.x,
            pair[0].rotation.angle_between(pair[1].rotation),
        );
        assert!((0.2..0.3).contains(&step) && (0.008..0.017).contains(&turn), "{step}, {turn}");
    }

    stage.run(50);
    assert_eq!(stage.client(A).get::<Transform>(id).unwrap().translation, Vec3::X * 60.0);
    stage.client(A).take_log();
    stage.run(5);
    assert_eq!(stage.client(A).take_log().len(), 0);
}

/// Moves a player by a unit in each of 64 steps a second, and returns the distances that `A` and the host
/// draw between frames, as shares of the even one.
fn paces(plugin: ServerPlugin<Schema>, frame_rate: u32) -> [Vec<f32>; 2] {
    let frame = Duration::from_secs(1) / frame_rate;
    let mut stage = Stage::with(&[]);
    stage.server = App::new();
    stage.server.add_plugins((
        TimePlugin,
        plugin,
        ClientPlugin::<Schema>::default().interpolate(place),
    ));
    stage.server.insert_resource(TimeUpdateStrategy::ManualDuration(frame));
    stage.server.insert_resource(SyncServer::from(Server::<Schema>::new()).with_host().unwrap());
    stage.server.add_systems(FixedUpdate, |mut body: Single<&mut Body>| {
        let x = body.position().x;
        body.set_position([x + 1.0, 0.0, 0.0].into());
    });
    // A transport of one's own must take each tick's packets, and a frame may have two ticks.
    stage.server.init_resource::<Sent>();
    for schedule in [PostUpdate.intern(), FixedPostUpdate.intern()] {
        stage.server.add_systems(schedule, take_packets.in_set(SyncSystems::SendPackets));
    }
    stage.run_server();
    stage.connect_with(A, ClientPlugin::default().interpolate(place), default());
    let (_, id) = stage.server.spawn(Is::<Player>::default());
    let mut drawn = [Vec::new(), Vec::new()];
    for count in 0..7 * frame_rate {
        stage.now += frame;
        stage.server.insert_resource(SyncClock(stage.now)).update();
        let sent = std::mem::take(&mut stage.server.world_mut().resource_mut::<Sent>().packets);
        for (channel, bytes) in sent {
            stage
                .client(A)
                .world_mut()
                .resource_mut::<SyncClient<Schema>>()
                .receive(channel, &bytes);
        }
        stage.run_client(A);
        if count > 3 * frame_rate {
            drawn[0].push(stage.client(A).get::<Transform>(id).unwrap().translation.x);
            drawn[1].push(stage.server.get::<Transform>(id).unwrap().translation.x);
        }
    }
    drawn.map(|xs| {
        xs.windows(2).map(|pair| (pair[1] - pair[0]) * frame_rate as f32 / 64.0).collect()
    })
}

#[derive(Resource, Default)]
struct Sent {
    tick: u64,
    packets: Vec<(Channel, Vec<u8>)>,
}

fn take_packets(server: Res<SyncServer<Schema>>, mut sent: ResMut<Sent>) {
    if std::mem::replace(&mut sent.tick, server.tick_number()) != server.tick_number() {
        sent.packets
            .extend(server.outgoing().into_iter().map(|it| (it.channel, it.bytes.to_vec())));
    }
}

#[test]
fn a_server_that_moves_things_in_fixed_update_is_drawn_evenly() {
    let plugin = ServerPlugin::<Schema>::default;
    for frame_rate in [60, 144] {
        for (name, plugin, allowed) in [
            ("told", plugin().fixed_steps(), 0.9..1.1),
            ("sending in steps", plugin().send_in(FixedPostUpdate), 0.9..1.1),
            ("not told", plugin(), 0.25..2.5),
        ] {
            for (paces, who) in paces(plugin, frame_rate).iter().zip(["a client", "the host"]) {
                let uneven = paces.iter().filter(|pace| !allowed.contains(*pace)).count();
                assert!(uneven * 100 <= paces.len(), "{name}, {frame_rate}, {who}: {uneven}");
            }
        }
    }
}

#[test]
fn with_held_events_an_entity_is_drawn_from_its_first_place_to_its_last() {
    let mut stage = Stage::with(&[]);
    stage.connect_with(A, ClientPlugin::default().interpolate(place).hold_events(), default());
    let mut drawn = Vec::new();
    let mut bullet = None;
    for tick in 0..40_u8 {
        match (tick, bullet) {
            (20, _) => bullet = Some(stage.server.spawn(Is::<Player>::default()).1),
            (21..=30, Some(id)) => {
                stage.server.edit::<Body>(id).set_position([f32::from(tick - 20), 0.0, 0.0].into())
            }
            _ => {}
        }
        if let (30, Some(id)) = (tick, bullet) {
            stage.server.entity(id).despawn();
        }
        stage.run_server();
        for frame in 0..4 {
            stage.now += FRAME * frame.min(1);
            stage.run_client(A);
            drawn.extend(
                bullet
                    .and_then(|id| stage.client(A).get::<Transform>(id))
                    .map(|it| it.translation.x),
            );
        }
    }
    assert!(drawn[0] < 0.3 && drawn[drawn.len() - 1] > 9.7, "{drawn:?}");
    assert!(drawn.windows(2).all(|pair| (0.2..0.3).contains(&(pair[1] - pair[0]))), "{drawn:?}");
}
