//! Clients are entities that join, leave and return.

use super::stage::*;
use crate::game::*;
use std::time::Duration;
use syncgen_runtime::{ClientConfig, Group, ServerConfig};

#[test]
fn what_a_client_owns_goes_when_it_leaves_unless_it_is_given_away() {
    let mut stage = Stage::with(&[A, B]);
    let ((_, player), (stall, _)) = (
        stage.spawn_owned(A, Is::<Player>::default()),
        stage.spawn_owned(A, Is::<Stall>::default()),
    );
    stage.server.add_observer(move |left: On<Left>, owns: Query<&Owns>, mut commands: Commands| {
        assert_eq!((left.id, owns.get(left.client).unwrap().len()), (A, 2));
        commands.entity(stall).remove::<Owner>();
    });
    stage.run(1);
    stage.sync().disconnect(A);
    stage.run(1);
    assert_eq!((stage.server.find(player), stage.server.count::<Connection>()), (None, 1));
    assert_eq!(
        [
            stage.server.count::<ObjectId>(),
            stage.client(B).count::<Shop>(),
            stage.client(B).count::<Combat>()
        ],
        [1, 1, 0]
    );
}

#[test]
fn despawning_a_connection_kicks_the_client_whose_entities_then_go() {
    let mut stage = Stage::with(&[A]);
    stage.spawn_owned(A, Is::<Player>::default());
    stage.client(A).add_observer(
        |end: On<Disconnected>, all: Query<&Combat>, mut log: ResMut<Log>| {
            log.0.push(format!("{:?} with {}", end.reason, all.count()));
        },
    );
    stage.run(1);
    let connection = stage.connection(A);
    stage.server.world_mut().despawn(connection);
    stage.run(2);
    assert_eq!(stage.client(A).take_log(), ["Kicked(\"removed by the server\") with 1"]);
    assert_eq!(
        [
            stage.server.count::<Connection>(),
            stage.server.count::<Combat>(),
            stage.client(A).count::<Combat>()
        ],
        [0; 3]
    );
}

#[test]
fn a_player_who_returns_in_time_has_its_components_again() {
    let mut stage = Stage::<Schema>::new(
        ServerConfig::default().auto_admit(false).grace(Duration::from_secs(1)),
    );
    stage.server.add_observer(
        |join: On<JoinRequest>, mut server: ResMut<SyncServer<Schema>>, mut commands: Commands| {
            server.admit(join.id);
            if !server.identify(join.id, &join.credentials) {
                commands.spawn((Is::<Player>::default(), Owner(join.client)));
                commands.entity(join.client).insert(Groups::new([Group(1)]));
            }
        },
    );
    for client in [A, B] {
        stage.connect_with(client, default(), ClientConfig::default().credentials("ann"));
        stage.run(3);
        let connection = stage.connection(client);
        let connection = stage.server.world().entity(connection);
        assert_eq!(
            (connection.get::<Owns>().unwrap().len(), connection.get()),
            (1, Some(&Groups::new([Group(1)])))
        );
        assert_eq!(stage.client(client).count::<Owned>(), 1);
        stage.sync().disconnect(client);
        stage.run(10);
        assert_eq!([stage.server.count::<Combat>(), stage.server.count::<Owner>()], [1, 0]);
    }
    stage.run(50);
    assert_eq!(stage.server.count::<Combat>(), 0);
}

#[test]
fn an_object_that_is_given_to_a_client_who_has_just_gone_has_no_owner() {
    let mut stage = Stage::with(&[A, B]);
    let (_, id) = stage.spawn_owned(A, Is::<Player>::default());
    stage.run(1);
    let owner = Owner(stage.connection(B));
    stage.sync().disconnect(B);
    stage.server.entity(id).insert(owner);
    stage.run(2);
    assert_eq!(
        [
            stage.server.count::<Owner>(),
            stage.client(A).count::<Owned>(),
            stage.client(A).count::<Aim>()
        ],
        [0, 0, 1]
    );
}

fn stage_with_accounts() -> Stage {
    let mut stage = Stage::new(ServerConfig::default().auto_admit(false));
    stage.server.add_observer(|join: On<JoinRequest>, mut server: ResMut<SyncServer<Schema>>| {
        server.admit(join.id);
        server.identify(join.id, "ann");
    });
    stage.connect(A);
    stage.run(3);
    stage
}

#[test]
fn a_player_who_returns_without_objects_has_its_groups_again() {
    let mut stage = stage_with_accounts();
    let connection = stage.connection(A);
    stage.server.world_mut().entity_mut(connection).insert(Groups::new([Group(1)]));
    stage.sync().disconnect(A);
    stage.connect(B);
    stage.run(3);
    let connection = stage.connection(B);
    assert_eq!(stage.server.world().get(connection), Some(&Groups::new([Group(1)])));
}

#[test]
fn the_entities_of_a_player_who_is_kicked_in_its_grace_time_go() {
    let mut stage = stage_with_accounts();
    stage.spawn_owned(A, Is::<Player>::default());
    stage.sync().disconnect(A);
    stage.run(3);
    stage.sync().spawn_owned(A, Stall::default());
    stage.run(1);
    assert_eq!([stage.server.count::<ObjectId>(), stage.server.count::<Connection>()], [2, 0]);
    stage.sync().kick(A, "banned");
    stage.run(1);
    assert_eq!(stage.server.count::<ObjectId>(), 0);
}

#[test]
fn the_servers_resource_stays_in_place_while_it_runs() {
    let mut stage = Stage::with(&[A]);
    stage.server.add_observer(|_: On<Remove, SyncServer<Schema>>, mut log: ResMut<Log>| {
        log.0.push("stopped".into());
    });
    let (_, id) = stage.spawn_owned(A, Is::<Player>::default());
    stage.run(1);
    stage.client(A).edit::<Aim>(id).set_yaw(1.0);
    stage.run(2);
    assert_eq!(stage.server.get::<Aim>(id).unwrap().yaw(), 1.0);
    assert_eq!(stage.server.take_log(), [""; 0]);
    stage.server.world_mut().remove_resource::<SyncServer<Schema>>();
    assert_eq!(stage.server.take_log(), ["stopped"]);
}
