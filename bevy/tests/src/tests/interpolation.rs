//! A `#[motion]` position and rotation drive Bevy's `Transform`.

use super::stage::*;
use crate::game::*;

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
