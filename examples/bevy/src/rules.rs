//! The server's half of the game.

use crate::{Playing, game::*};
use bevy::prelude::*;
use syncgen_bevy::prelude::*;

const COINS: usize = 8;
/// In units a step.
const SPEED: f32 = 0.25;

pub fn plugin(app: &mut App) {
    app.add_plugins(bevy::time::TimePlugin)
        .insert_resource(Time::<Fixed>::from_duration(crate::FRAME))
        .add_observer(welcome)
        .add_observer(hear)
        .add_systems(
            FixedUpdate,
            (walk, collect, scatter).chain().run_if(resource_exists::<Playing>),
        );
}

fn welcome(ready: On<Ready>, mut commands: Commands) {
    let start = Body::at(Vec3::X * ready.id.0 as f32);
    commands.spawn((Is::<Player>::default(), start, Owner(ready.client)));
}

fn hear(command: On<FromClient<PurseCommand>>, mut purses: Query<&mut Purse>) -> Result {
    let PurseCommand::Shout { text } = &command.message;
    let mut purse = purses.get_mut(command.entity)?;
    // One for each coin, so that a client cannot fill the server's memory.
    if purse.shouts().len() < purse.coins() as usize {
        purse.shouts_mut().push(text.clone());
    }
    Ok(())
}

fn walk(mut players: Query<(&mut Body, &Steering)>) {
    for (mut body, steering) in &mut players {
        // It is a stranger's, and may be anything.
        let Some(way) = Vec3::from_array(steering.toward().into()).try_normalize() else {
            continue;
        };
        let point = (body.point() + way * SPEED).clamp_length_max(60.0);
        body.set_position(point.to_array().into());
        body.set_rotation(Quat::from_rotation_y(way.x.atan2(way.z)).to_array().into());
    }
}

fn collect(
    mut players: Query<(&Body, &mut Purse)>,
    coins: Query<(Entity, &Body), With<Is<Coin>>>,
    mut commands: Commands,
) {
    for (coin, place) in &coins {
        if let Some((_, mut purse)) =
            players.iter_mut().find(|(body, _)| body.point().distance(place.point()) < 1.0)
        {
            let coins = purse.coins() + 1;
            purse.set_coins(coins);
            commands.entity(coin).despawn();
        }
    }
}

fn scatter(coins: Query<(), With<Is<Coin>>>, mut count: Local<u16>, mut commands: Commands) {
    for _ in coins.count()..COINS {
        *count = count.wrapping_add(1);
        let point =
            Quat::from_rotation_y(2.4 * f32::from(*count)) * Vec3::Z * f32::from(3 + *count % 7);
        commands.spawn(Coin { body: Body::at(point) }.into_bundle());
    }
}
