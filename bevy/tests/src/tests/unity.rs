//! A Bevy server on Mirror's wire.

use super::stage::*;
use crate::unity::*;
use syncgen_runtime::{NetId, ServerEvent};

#[test]
fn a_player_that_the_server_spawns_is_an_entity_that_its_client_moves() {
    let mut stage = Stage::<Schema>::new(default());
    stage.server.add_observer(
        |notice: On<ServerNotice<Schema>>, mut server: ResMut<SyncServer<Schema>>| {
            if let ServerEvent::AddPlayer(client) = notice.0 {
                server.spawn_player(client, Ship::default());
            }
        },
    );
    [A, B].into_iter().for_each(|client| _ = stage.connect(client));
    stage.run(4);
    let (ship, owner) = (NetId(1), Owner(stage.connection(A)));
    assert_eq!(stage.server.get(ship), Some(&owner));

    let assert_all_at = |stage: &mut Stage<Schema>, x: f32| {
        stage.run(4);
        assert!(
            stage.clients.values().chain([&stage.server]).all(|app| app
                .get::<Hull>(ship)
                .unwrap()
                .position()
                .x
                == x)
        );
    };
    stage.client(A).edit::<Hull>(ship).set_position([5.0, 0.0, 0.0].into());
    assert_all_at(&mut stage, 5.0);
    stage.server.edit::<Hull>(ship).teleport([50.0, 0.0, 0.0].into());
    assert_all_at(&mut stage, 50.0);
    stage.client(A).edit::<Hull>(ship).set_position([51.0, 0.0, 0.0].into());
    for number in 0..3 {
        stage.server.edit::<Cargo>(ship).crates_mut().insert(0, number);
        assert_all_at(&mut stage, 51.0);
    }
    assert_eq!(stage.client(B).get::<Cargo>(ship).unwrap().crates().as_slice(), [2, 1, 0]);
}
