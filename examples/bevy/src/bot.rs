//! The client's half of the game.

use crate::{Playing, game::*};
use bevy::prelude::*;
use syncgen_bevy::prelude::*;

pub fn plugin(app: &mut App) {
    app.add_observer(boast).add_systems(Update, steer.run_if(resource_exists::<Playing>));
}

fn steer(
    me: Single<(&Body, &mut Steering), With<Owned>>,
    coins: Query<&Transform, With<Is<Coin>>>,
) {
    let (body, mut steering) = me.into_inner();
    let ways = coins.iter().map(|coin| coin.translation - body.point());
    let nearest = ways.min_by(|a, b| a.length().total_cmp(&b.length()));
    steering.set_toward(nearest.unwrap_or_default().to_array().into());
}

fn boast(hook: On<FromServer<PurseChange>>, mine: Query<(), With<Owned>>, mut commands: Commands) {
    let PurseChange::Coins { new, .. } = hook.message;
    if mine.contains(hook.entity) && new % 3 == 0 {
        commands.trigger(ToServer::new(
            hook.entity,
            PurseCommand::Shout { text: format!("{new} coins!") },
        ));
    }
}
