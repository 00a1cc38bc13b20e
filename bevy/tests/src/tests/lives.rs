//! Entities come and go.

use super::stage::*;
use crate::game::*;
use syncgen_runtime::{Client, Server, ServerConfig};

#[test]
fn a_spawned_entity_appears_on_clients_with_its_values_and_goes_when_it_is_despawned() {
    let mut stage = Stage::with(&[A]);
    stage.client(A).add_observer(
        |added: On<Add, Combat>, all: Query<&Combat>, mut log: ResMut<Log>| {
            log.0.push(format!("added with {}", all.get(added.entity).unwrap().health()));
        },
    );
    stage.client(A).add_observer(
        |removed: On<Remove, Combat>, all: Query<&Combat>, mut log: ResMut<Log>| {
            log.0.push(format!("removed with {}", all.get(removed.entity).unwrap().health()));
        },
    );
    let mut player = Player::default();
    player.combat.set_health(7);
    let (entity, id) = stage.server.spawn(player.into_bundle());
    assert_eq!(stage.server.find(id), Some(entity));
    stage.run(1);
    assert_eq!(stage.client(A).get::<ObjectId>(id).unwrap().get(), id);
    assert!(stage.client(A).get::<Is<Player>>(id).is_some());

    stage.server.edit::<Combat>(id).set_health(0);
    stage.server.entity(id).despawn();
    stage.run(1);
    assert_eq!(stage.client(A).take_log(), ["added with 7", "removed with 0"]);
    assert_eq!([stage.server.find(id), stage.client(A).find(id)], [None; 2]);
}

#[test]
fn the_marker_alone_gives_the_defaults_and_taking_it_away_ends_the_object() {
    let mut stage = Stage::with(&[A]);
    let ((entity, id), (_, empty)) =
        (stage.server.spawn(Is::<Stall>::default()), stage.server.spawn(Is::<Marker>::default()));
    stage.run(1);
    assert_eq!(stage.client(A).get(id), Some(&Shop::default()));
    assert!(stage.client(A).get::<Is<Marker>>(empty).is_some());

    stage.server.entity(id).remove::<Is<Stall>>();
    stage.server.world_mut().get_mut::<Shop>(entity).unwrap().set_stock(5);
    stage.run(1);
    assert_eq!(stage.client(A).count::<Shop>(), 0);
    stage.server.world_mut().entity_mut(entity).insert(Is::<Stall>::default());
    stage.run(1);
    let again = stage.server.world().get::<ObjectId>(entity).unwrap().get();
    assert_eq!(stage.client(A).get::<Shop>(again).unwrap().stock(), 5);
}

#[test]
fn a_cloned_entity_is_an_object_of_its_own() {
    let mut stage = Stage::with(&[A]);
    let (_, id) = stage.server.spawn(Is::<Stall>::default());
    stage.server.edit::<Shop>(id).wares_mut().insert(3);
    let clone = stage.server.entity(id).clone_and_spawn();
    stage.run(1);
    let other = stage.server.world().get::<ObjectId>(clone).unwrap().get();
    assert!(other != id && stage.client(A).get::<Shop>(other).unwrap().wares().contains(&3));
}

#[test]
fn a_save_comes_back_as_entities_with_their_ids_and_groups() {
    let mut stage = Stage::with(&[]);
    let groups = Groups::new([syncgen_runtime::Group(4)]);
    let (_, id) = stage.server.spawn((Is::<Player>::default(), groups.clone()));
    stage.server.edit::<Combat>(id).buffs_mut().extend([1, 2]);
    stage.run(1);
    let save = stage.sync().save().unwrap();

    let mut stage = Stage::<Schema>::new(ServerConfig::default());
    stage.sync().load(&save).unwrap();
    let (_, later) = stage.server.spawn(Is::<Stall>::default());
    assert_eq!((stage.server.count::<ObjectId>(), stage.server.get(id)), (2, Some(&groups)));
    assert!(later > id);
    stage.server.edit::<Combat>(id).buffs_mut().push(3);
    stage.run(1);
    assert_eq!(stage.sync().behaviour::<Combat>(id).unwrap().buffs().as_slice(), [1, 2, 3]);
}

#[test]
fn entities_outlast_a_server_and_are_served_by_the_next() {
    let mut stage = Stage::with(&[A]);
    let (entity, id) = stage.spawn_owned(A, Is::<Player>::default());
    stage.server.edit::<Combat>(id).set_health(3);
    stage.run(1);
    stage.server.world_mut().remove_resource::<SyncServer<Schema>>();
    stage.server.world_mut().spawn(Is::<Stall>::default());
    stage.run(1);
    assert_eq!(
        [
            stage.server.count::<ObjectId>(),
            stage.server.count::<Connection>(),
            stage.server.count::<Owner>()
        ],
        [0; 3]
    );

    stage.server.insert_resource(SyncServer::from(Server::<Schema>::new()));
    stage.sync().connect(A).unwrap();
    stage.client(A).insert_resource(SyncClient::from(Client::<Schema>::new()));
    stage.run(3);
    let id = stage.server.world().get::<ObjectId>(entity).unwrap().get();
    assert_eq!(
        (stage.client(A).get::<Combat>(id).unwrap().health(), stage.client(A).count::<ObjectId>()),
        (3, 2)
    );

    stage.client(A).world_mut().remove_resource::<SyncClient<Schema>>();
    stage.run(1);
    assert_eq!(stage.client(A).count::<Combat>(), 0);
}

#[test]
fn an_object_may_have_awkward_names_and_many_behaviours() {
    use crate::awkward;
    let mut stage = Stage::<awkward::Schema>::new(default());
    stage.connect(A);
    stage.server.spawn(awkward::Wide::default().into_bundle());
    stage.server.spawn(awkward::Entity::default().into_bundle());
    stage.run(3);
    let client = stage.client(A);
    assert_eq!([client.count::<awkward::B15>(), client.count::<awkward::Derived>()], [1, 1]);
}
