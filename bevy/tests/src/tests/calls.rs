//! Commands, rpcs, hooks and answers are observer events.

use super::stage::*;
use crate::game::*;

#[test]
fn a_command_sees_the_frames_writes_and_its_rpc_follows_the_state() {
    let mut stage = Stage::with(&[A, B]);
    stage.server.add_observer(
        |attack: On<FromClient<CombatCommand>>,
         objects: Res<Objects>,
         aims: Query<(&Aim, &Owner)>,
         mut bosses: Query<&mut Boss>,
         mut commands: Commands| {
            let (CombatCommand::Attack { target }, (aim, owner)) =
                (&attack.message, aims.get(attack.entity).unwrap());
            assert_eq!(owner.0, attack.client);
            let (target, amount) = (objects.entity(*target).unwrap(), aim.pitch() as i32);
            bosses.get_mut(target).unwrap().set_health(100 - amount);
            commands.trigger(ToClients::new(target, BossRpc::Hit { amount }));
            commands.trigger(
                ToClients::new(attack.entity, CombatRpc::Hit { amount: 0 }).only(attack.client),
            );
            commands.entity(target).despawn();
        },
    );
    for client in stage.clients.values_mut() {
        client.log::<FromServer<BossChange>>(|hook| format!("{:?}", hook.message));
        client.log::<FromServer<CombatRpc>>(|_| "mine".into());
        client.add_observer(
            |rpc: On<FromServer<BossRpc>>, bosses: Query<&Boss>, mut log: ResMut<Log>| {
                log.0.push(format!(
                    "{:?} at {}",
                    rpc.message,
                    bosses.get(rpc.entity).unwrap().health()
                ));
            },
        );
    }
    let ((_, player), (_, dragon)) = (
        stage.spawn_owned(A, Is::<Player>::default()),
        stage.server.spawn(Is::<Dragon>::default()),
    );
    stage.run(1);
    let me = stage.client(A).find(player).unwrap();
    stage
        .client(A)
        .world_mut()
        .trigger(ToServer::new(me, CombatCommand::Attack { target: dragon }));
    stage.client(A).edit::<Aim>(player).set_pitch(30.0);
    stage.run(2);
    let told = ["Health { old: 100, new: 70 }", "Hit { amount: 30 } at 70", "mine"];
    assert_eq!(stage.client(A).take_log(), told);
    assert_eq!(stage.client(B).take_log(), told[..2]);
    assert_eq!(stage.client(B).find(dragon), None);
}

#[test]
fn an_object_can_be_spawned_called_and_despawned_in_one_frame() {
    let mut stage = Stage::with(&[A]);
    stage.client(A).log::<FromServer<CombatRpc>>(|rpc| format!("{:?}", rpc.message));
    let mut commands = stage.server.world_mut().commands();
    let entity = commands.spawn(Is::<Player>::default()).id();
    commands.trigger(ToClients::new(entity, CombatRpc::Hit { amount: 1 }));
    commands.entity(entity).despawn();
    stage.server.world_mut().flush();
    stage.run(1);
    assert_eq!(
        (stage.client(A).take_log(), stage.client(A).count::<Combat>()),
        (vec!["Hit { amount: 1 }".into()], 0)
    );
}

#[test]
fn each_request_ends_once() {
    let mut stage = Stage::with(&[A]);
    stage.server.add_observer(|asked: On<Asked<ShopBuy>>, mut commands: Commands| {
        if asked.request.item == 1 {
            commands.trigger(asked.answer(Ok(5)));
        }
    });
    stage.client(A).log::<Answered<ShopBuy>>(|it| format!("{} {:?}", it.request.item, it.answer));
    let (_, stall) = stage.server.spawn(Is::<Stall>::default());
    stage.run(1);
    let entity = stage.client(A).find(stall).unwrap();
    [1, 2].into_iter().for_each(|item| {
        stage.client(A).world_mut().trigger(ToServer::new(entity, ShopBuy { item }))
    });
    stage.run(3);
    stage.sync().kick(A, "bye");
    stage.run(3);
    assert_eq!(stage.client(A).take_log(), ["1 Ok(Ok(5))", "2 Err(Disconnected)"]);
}

#[test]
fn a_call_that_cannot_leave_or_is_refused_says_why() {
    let mut stage = Stage::with(&[A]);
    stage
        .server
        .log::<CallFailed>(|failed| failed.error.to_string())
        .log::<ServerNotice<Schema>>(|it| format!("{:?}", it.0));
    stage.client(A).log::<CallFailed>(|failed| failed.error.to_string());
    let (_, player) = stage.server.spawn(Is::<Player>::default());
    let stranger = stage.server.world_mut().spawn_empty().id();
    stage.server.world_mut().trigger(ToClients::new(stranger, CombatRpc::Hit { amount: 1 }));
    stage.run(1);
    for entity in
        [stage.client(A).find(player).unwrap(), stage.client(A).world_mut().spawn_empty().id()]
    {
        stage
            .client(A)
            .world_mut()
            .trigger(ToServer::new(entity, CombatCommand::Attack { target: player }));
    }
    stage.run(2);
    let no_such_object = syncgen_runtime::CallError::NoSuchObject.to_string();
    assert_eq!(stage.client(A).take_log(), [no_such_object.as_str()]);
    let log = stage.server.take_log();
    assert!(log.len() == 2 && log[0] == no_such_object && log[1].contains("NotOwner"), "{log:?}");
}
