//! One app with both plugins.

use super::{interpolation::place, stage::*};
use crate::game::*;
use syncgen_runtime::Server;

#[test]
fn a_host_plays_with_the_servers_own_entities() {
    let mut stage = Stage::with(&[]);
    stage.server = app();
    let host = &mut stage.server;
    host.add_plugins((
        ServerPlugin::<Schema>::default(),
        ClientPlugin::<Schema>::default().interpolate(place),
    ));
    host.insert_resource(SyncServer::from(Server::<Schema>::new()).with_host().unwrap());
    host.add_observer(|ready: On<Ready>, mut commands: Commands| {
        _ = commands.spawn((Is::<Player>::default(), Owner(ready.client)))
    });
    host.add_observer(
        |attack: On<FromClient<CombatCommand>>,
         objects: Res<Objects>,
         mut all: Query<&mut Combat>,
         mut commands: Commands| {
            let CombatCommand::Attack { target } = attack.message;
            let target = objects.entity(target).unwrap();
            all.get_mut(target).unwrap().set_health(0);
            commands.trigger(ToClients::new(target, CombatRpc::Hit { amount: 100 }));
            commands.entity(target).despawn();
        },
    );
    host.add_observer(|asked: On<Asked<ShopBuy>>, mut commands: Commands| {
        commands.trigger(asked.answer(Ok(1)))
    });
    host.log::<FromServer<CombatChange>>(|hook| format!("{:?}", hook.message));
    host.log::<FromServer<CombatRpc>>(|rpc| format!("{:?}", rpc.message));
    host.log::<Answered<ShopBuy>>(|it| format!("{:?}", it.answer));
    stage.run(2);
    stage.connect(A);
    let (stall, _) = stage.server.spawn(Is::<Stall>::default());
    stage.run(4);
    assert_eq!(
        [
            stage.server.count::<Combat>(),
            stage.server.count::<Owned>(),
            stage.client(A).count::<Combat>()
        ],
        [2, 1, 2]
    );

    let world = stage.server.world_mut();
    let (me, id) = world
        .query_filtered::<(Entity, &ObjectId), With<Owned>>()
        .single(world)
        .map(|(me, id)| (me, id.get()))
        .unwrap();
    let other = world
        .query_filtered::<&ObjectId, (With<Combat>, Without<Owned>)>()
        .single(world)
        .unwrap()
        .get();
    world.trigger(ToServer::new(me, CombatCommand::Attack { target: other }));
    world.trigger(ToServer::new(stall, ShopBuy { item: 1 }));
    stage.server.edit::<Aim>(id).set_yaw(2.0);
    stage.server.edit::<Body>(id).set_position([3.0, 0.0, 0.0].into());
    stage.run(4);
    assert_eq!(
        stage.server.take_log(),
        ["Health { old: 100, new: 0 }", "Ok(Ok(1))", "Hit { amount: 100 }"]
    );
    assert_eq!(stage.client(A).get::<Aim>(id).unwrap().yaw(), 2.0);
    assert_eq!(stage.server.get::<Transform>(id).unwrap().translation, Vec3::X * 3.0);
}

#[test]
fn an_app_with_both_plugins_can_also_join_and_a_server_can_tick_in_another_schedule() {
    #[derive(bevy::ecs::schedule::ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
    struct Step;

    let mut stage = Stage::with(&[]);
    stage.server = app();
    stage.server.add_plugins(ServerPlugin::<Schema>::default().send_in(Step));
    stage.server.insert_resource(SyncServer::from(Server::<Schema>::new()));
    stage.connect(A).add_plugins(ServerPlugin::<Schema>::default());
    stage.run(2);
    let (_, id) = stage.server.spawn(Is::<Stall>::default());
    stage.run(2);
    assert_eq!(stage.client(A).find(id), None);
    stage.server.world_mut().run_schedule(Step);
    stage.run(1);
    assert_eq!(stage.client(A).count::<Shop>(), 1);
}
