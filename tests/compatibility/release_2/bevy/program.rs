//! A Bevy game written against release 2. `bevy/tests` runs it.

use super::schema::*;
use bevy::prelude::*;
use std::time::Duration;
use syncgen_bevy::prelude::*;

#[derive(Resource, Default)]
struct Heard(Vec<i32>);

fn welcome(ready: On<Ready>, mut commands: Commands) {
    commands.spawn((Player::default().into_bundle(), Owner(ready.client)));
}

fn on_attack(attack: On<FromClient<CombatCommand>>, objects: Res<Objects>, mut all: Query<&mut Combat>, mut commands: Commands) {
    let CombatCommand::Attack { target } = attack.message;
    let victim = objects.entity(target).unwrap();
    let mut combat = all.get_mut(victim).unwrap();
    combat.set_health(90);
    combat.buffs_mut().push(4);
    commands.trigger(ToClients::new(victim, CombatRpc::Hit { amount: 10 }));
}

fn on_rest(asked: On<Asked<CombatRest>>, mut commands: Commands) {
    commands.trigger(asked.answer(5));
}

fn play(me: Single<(Entity, &ObjectId, &mut Aim), Added<Owned>>, mut commands: Commands) {
    let (me, id, mut aim) = me.into_inner();
    aim.set_yaw(1.5);
    commands.trigger(ToServer::new(me, CombatCommand::Attack { target: id.get() }));
    commands.trigger(ToServer::new(me, CombatRest {}));
}

fn on_hit(hit: On<FromServer<CombatRpc>>, mut heard: ResMut<Heard>) {
    let CombatRpc::Hit { amount } = hit.message;
    heard.0.push(amount);
}

fn on_answer(answered: On<Answered<CombatRest>>, mut heard: ResMut<Heard>) {
    heard.0.push(*answered.answer.as_ref().unwrap());
}

#[test]
fn it_plays() {
    let listening = SyncServer::<Schema>::listen("quic://127.0.0.1:0").unwrap();
    let connecting = SyncClient::<Schema>::connect(listening.url()).unwrap();
    let (mut server, mut client) = (App::new(), App::new());
    server.add_plugins(ServerPlugin::<Schema>::default()).insert_resource(listening);
    server.add_observer(welcome).add_observer(on_attack).add_observer(on_rest);
    client.add_plugins(ClientPlugin::<Schema>::default()).insert_resource(connecting).init_resource::<Heard>();
    client.add_systems(Update, play).add_observer(on_hit).add_observer(on_answer);
    for _ in 0..6000 {
        server.update();
        client.update();
        if client.world().resource::<Heard>().0.len() == 2 {
            break;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    assert_eq!(client.world().resource::<Heard>().0, [5, 10], "a tick's answers come before its rpcs");
    for app in [&mut server, &mut client] {
        let mut players = app.world_mut().query_filtered::<(&Combat, &Aim), With<Is<Player>>>();
        let (combat, aim) = players.single(app.world()).unwrap();
        assert_eq!((combat.health(), &combat.buffs()[..], aim.yaw()), (90, &[4][..], 1.5));
    }
}
