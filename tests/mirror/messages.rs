//! Messages that a schema declares, and references to behaviours.

use crate::common::net::{A, B};
use crate::common::{hex, messages};
use fixtures::stock::*;
use syncgen_runtime::mirror::BehaviourRef;
use syncgen_runtime::{Rejection, prelude::*};

type Net = crate::common::net::Net<Schema>;

fn login() -> Login {
    Login { name: "ada".into(), pin: vec![1, 2] }
}

#[test]
fn a_declared_message_arrives_as_its_type_in_both_directions_before_admission() {
    let mut net = Net::new(|config| config.auto_admit = false);
    net.connect_with(A, |config| config.auto_ready = false);
    net.client(A).send(&login()).unwrap();
    net.upload();
    let Some(ServerEvent::Message { client: A, message }) = net.server_events().pop() else {
        panic!("no message")
    };
    assert_eq!((message.of(), message.of::<Welcome>()), (Some(login()), None));
    assert!(message.is("My.Game.Gate+Login"));

    net.server.send(A, &Welcome {}).unwrap();
    net.tick();
    let [ClientEvent::Message(message)] = &net.events(A)[..] else { panic!("no message") };
    assert_eq!(message.of(), Some(Welcome {}));
}

#[test]
fn a_declared_message_with_wrong_fields_is_rejected() {
    let mut net = Net::with(&[A]);
    net.client(A).send_message("My.Game.Gate/Login", &7_u8).unwrap();
    net.upload();
    let rejected =
        ServerEvent::Rejected { client: A, object: NetId::NONE, reason: Rejection::BadArgument };
    assert_eq!(net.server_events(), [rejected]);
    assert!(net.client(A).send(&Login { pin: vec![0; 5], ..login() }).is_err());
}

#[test]
fn a_reference_is_a_fixed_id_and_then_an_index_unless_it_is_null() {
    for (reference, bytes) in [
        (BehaviourRef::<Health>::new(NetId(300), 3), "2c01000003"),
        (BehaviourRef::NONE, "00000000"),
    ] {
        let mut writer = Writer::new();
        writer.write(&reference).unwrap();
        assert_eq!(hex(writer.as_bytes()), bytes);
        assert_eq!(Reader::new(writer.as_bytes()).read(), Ok(reference));
    }
}

#[test]
fn a_reference_names_one_behaviour_of_an_object_at_both_ends() {
    let mut net = Net::with(&[A, B]);
    let player = net.server.spawn_player(A, Player::default());
    let tank = net.server.spawn(Tank::default());
    let (front, rear) =
        (net.server.reference::<Health>(tank).unwrap(), BehaviourRef::<Health>::new(tank.id(), 3));
    net.server.resolve_mut(rear).unwrap().set_points(7);
    net.server.get_mut(player).unwrap().health.set_healer(rear);
    net.tick();

    // C# looks it up as it reads it, so the tank comes first.
    let spawns =
        messages(&net.bytes_to(B)).into_iter().filter(|message| message.starts_with(&[0x64, 0x88]));
    assert_eq!(
        Vec::from_iter(spawns.map(|spawn| NetId(spawn[2].into()))),
        [tank.id(), player.id()]
    );
    let client = net.client(A);
    let healer = client.get(player).unwrap().health.healer();
    assert_eq!(
        [healer, front].map(|it| client.resolve(it).map(Health::points)),
        [Some(7), Some(100)]
    );
    for wrong in [
        BehaviourRef::<Health>::NONE,
        BehaviourRef::new(tank.id(), 0),
        BehaviourRef::new(tank.id(), 200),
    ] {
        assert_eq!(client.resolve(wrong), None);
    }

    client.command(player, HealthCommand::Heal { whom: front }).unwrap();
    net.upload();
    let command = AnyCommand::PlayerHealth(player, HealthCommand::Heal { whom: front });
    assert_eq!(net.server_events(), [ServerEvent::Command { client: A, command }]);
    net.server.despawn(tank);
    assert_eq!(net.server.resolve(front), None);
}
