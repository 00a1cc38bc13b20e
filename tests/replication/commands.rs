//! Commands and rpcs.

use crate::replication::setting::*;

fn rejected(client: ClientId, object: impl Into<NetId>, reason: Rejection) -> ServerEvent<Schema> {
    ServerEvent::Rejected { client, object: object.into(), reason }
}

fn command(client: ClientId, player: Handle<Player>, command: HeroCommand) -> ServerEvent<Schema> {
    ServerEvent::Command { client, command: AnyCommand::PlayerHero(player, command) }
}

#[test]
fn only_the_owner_commands_unless_anyone_may() {
    let (mut net, player) = Net::two_clients();
    for id in [A, B] {
        net.client(id).command(player, HeroCommand::Heal { amount: -3 }).unwrap();
        net.client(id).command(player, HeroCommand::Poke).unwrap();
    }
    net.upload();
    let expected = [
        command(A, player, HeroCommand::Heal { amount: -3 }),
        command(A, player, HeroCommand::Poke),
        rejected(B, player, Rejection::NotOwner),
        command(B, player, HeroCommand::Poke),
    ];
    assert_eq!(net.server_events(), expected);
}

#[test]
fn a_client_that_is_not_ready_or_cannot_see_is_reported() {
    let (mut net, player) = Net::two_clients();
    net.server.set_not_ready(A);
    net.server.set_visible(player, B, false);
    [A, B].into_iter().for_each(|id| net.client(id).command(player, HeroCommand::Poke).unwrap());
    net.upload();
    assert_eq!(
        net.server_events(),
        [rejected(A, player, Rejection::NotReady), rejected(B, player, Rejection::NotVisible)]
    );
}

#[test]
fn a_command_is_checked_again_when_it_is_polled() {
    let (mut net, player) = Net::two_clients();
    (0..2).for_each(|_| net.client(A).command(player, HeroCommand::Heal { amount: 1 }).unwrap());
    net.upload();
    assert_eq!(net.server.poll_event(), Some(command(A, player, HeroCommand::Heal { amount: 1 })));
    net.server.set_owner(player, Some(B));
    assert_eq!(net.server_events(), [rejected(A, player, Rejection::NotOwner)]);
}

#[test]
fn a_last_command_before_leaving_still_counts() {
    let (mut net, player) = Net::two_clients();
    net.client(A).command(player, HeroCommand::Poke).unwrap();
    net.upload();
    net.server.disconnect(A);
    let left = ServerEvent::Left { client: A, reason: DisconnectReason::Closed };
    assert_eq!(net.server_events(), [command(A, player, HeroCommand::Poke), left]);
}

#[test]
fn a_behaviour_that_is_there_twice_is_called_by_its_field() {
    let mut net = Net::with(&[A]);
    let tower = net.server.spawn_owned(A, Tower::default());
    net.settle();
    let command = AnyCommand::TowerSouth(tower, BellCommand::Ring);
    net.client(A).send_command(command.clone()).unwrap();
    net.upload();
    assert_eq!(net.server_events(), [ServerEvent::Command { client: A, command }]);
}

#[test]
fn a_target_rpc_goes_to_the_owner_or_to_the_client_named() {
    let (mut net, player) = Net::two_clients();
    let whisper = |text: &str| HeroRpc::Whisper { text: text.into() };
    net.server.rpc(player, HeroRpc::Hit { health: 1 }).unwrap();
    net.server.rpc(player, whisper("a")).unwrap();
    net.server.rpc_to(B, player, whisper("b")).unwrap();
    net.server.rpc(player, HeroRpc::Hit { health: 2 }).unwrap();
    net.tick();
    for (id, text) in [(A, "a"), (B, "b")] {
        assert_eq!(
            net.events(id),
            [
                hit(player, 1),
                ClientEvent::Rpc(AnyRpc::PlayerHero(player, whisper(text))),
                hit(player, 2)
            ]
        );
    }
}

#[test]
fn unreliable_calls_use_that_channel_where_there_is_one_and_they_fit() {
    for (has_channel, len, expected) in [
        (true, 10, Channel::Unreliable),
        (true, 2000, Channel::Reliable),
        (false, 10, Channel::Reliable),
    ] {
        let mut net = Net::new(|config| config.unreliable = has_channel);
        net.connect(A);
        let player = net.server.spawn_owned(A, Player::default());
        net.settle();
        let rpc = HeroRpc::Sparkle { text: "*".repeat(len) };
        net.server.rpc(player, rpc.clone()).unwrap();
        net.tick();
        assert!(net.sent.iter().all(|packet| packet.1 == expected));
        assert_eq!(net.events(A), [ClientEvent::Rpc(AnyRpc::PlayerHero(player, rpc))]);
    }
    let (mut net, player) = Net::two_clients();
    net.client(A).command(player, HeroCommand::Aim { yaw: 100.0 }).unwrap();
    let packets: Vec<_> = net
        .client(A)
        .tick(Default::default())
        .map(|(channel, bytes)| (channel, bytes.to_vec()))
        .collect();
    assert_eq!((packets.len(), packets[0].0), (1, Channel::Unreliable));
    net.server.receive(A, packets[0].0, &packets[0].1);
    assert_eq!(net.server_events(), [command(A, player, HeroCommand::Aim { yaw: 100.0 })]);
}

#[test]
fn a_long_command_is_split_and_one_over_its_limit_is_an_error() {
    let (mut net, player) = Net::two_clients();
    let say = |len| HeroCommand::Say { text: "x".repeat(len) };
    let error = net.client(A).command(player, say(5001)).unwrap_err();
    assert_eq!(error.to_string(), "Hero.say: length 5001 is over the limit of 5000");
    net.client(A).command(player, say(5000)).unwrap();
    net.upload();
    assert_eq!(net.server_events(), [command(A, player, say(5000))]);
}
