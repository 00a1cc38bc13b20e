//! Disabling an entity hides it from the game's queries, and changes nothing about replication.

use super::stage::*;
use crate::game::*;
use bevy::ecs::entity_disabling::Disabled;
use syncgen_runtime::{Group, ServerConfig};

/// A disabling component of the game's own.
#[derive(Component, Clone, Default)]
struct Pooled;

fn play_with_all_disabled<D: Component + Default>() {
    fn disable_all<D: Component + Default>(app: &mut App) {
        app.add_observer(|added: On<Add, (Combat, Connection)>, mut commands: Commands| {
            commands.entity(added.entity).insert(D::default());
        });
    }
    let mut server = app();
    server.register_disabling_component::<D>();
    disable_all::<D>(&mut server);
    let mut stage = Stage::<Schema>::on(server, ServerConfig::default());
    for id in [A, B] {
        disable_all::<D>(stage.connect(id));
        stage.client(id).register_disabling_component::<D>();
    }
    stage.client(B).log(|rpc: &FromServer<CombatRpc>| format!("{:?}", rpc.message));
    stage.run(2);
    let (entity, id) = stage.spawn_owned(A, Is::<Player>::default());
    stage.run(1);
    assert_eq!([stage.server.count::<Combat>(), stage.client(A).count::<Combat>()], [0, 0]);

    stage.server.edit::<Combat>(id).set_health(7);
    stage.client(A).edit::<Aim>(id).set_yaw(1.5);
    let only_b = ToClients::new(entity, CombatRpc::Hit { amount: 1 }).only(stage.connection(B));
    stage.server.world_mut().trigger(only_b);
    stage.run(2);
    assert_eq!(stage.client(B).get::<Combat>(id).unwrap().health(), 7);
    assert_eq!(stage.client(B).get::<Aim>(id).unwrap().yaw(), 1.5);
    assert_eq!(stage.client(B).take_log(), ["Hit { amount: 1 }"]);

    let connection = stage.connection(B);
    stage.server.entity(id).insert((Owner(connection), Groups::new([Group(1)])));
    stage.server.world_mut().entity_mut(connection).insert(Groups::new([Group(1)]));
    stage.run(1);
    assert!(stage.client(A).find(id).is_none() && stage.client(B).get::<Owned>(id).is_some());

    stage.server.world_mut().despawn(entity);
    stage.run(1);
    assert!(stage.client(B).find(id).is_none());
    stage.server.world_mut().despawn(connection);
    stage.run(1);
    assert_eq!(stage.sync().clients().count(), 1);
}

#[test]
fn entities_with_bevys_marker_are_replicated() {
    play_with_all_disabled::<Disabled>();
}

#[test]
fn entities_with_a_marker_of_the_games_own_are_replicated() {
    play_with_all_disabled::<Pooled>();
}
