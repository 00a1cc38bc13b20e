//! Bad bytes, floods, and the bounds on queues.

use crate::replication::setting::*;

fn left(net: &mut Net) -> Option<(ClientId, DisconnectReason)> {
    net.server_events().into_iter().find_map(|event| match event {
        ServerEvent::Left { client, reason } => Some((client, reason)),
        _ => None,
    })
}

#[test]
fn bad_bytes_end_that_one_connection_with_a_reason() {
    let (mut net, player) = Net::two_clients();
    net.server.receive(B, Channel::Reliable, &[1, 77]);
    let reason = DisconnectReason::BadBytes("an unknown message".into());
    assert_eq!(left(&mut net), Some((B, reason.clone())));
    net.player(player).hero.set_health(1);
    net.tick();
    assert_eq!(net.events(B), [ClientEvent::Disconnected(reason)]);
    assert_eq!(net.events(A), [health(player, 100, 1)]);

    net.client(A).receive(Channel::Reliable, &[1 << 2 | 1, 99]);
    assert!(matches!(
        net.events(A)[..],
        [ClientEvent::Disconnected(DisconnectReason::BadBytes(_))]
    ));
    assert_eq!(net.client(A).command(player, HeroCommand::Poke), Err(CallError::NotConnected));
}

#[test]
fn a_flood_of_commands_ends_the_connection_and_a_steady_stream_does_not() {
    let (mut net, player) = Net::two_clients();
    net.client(B).command(player, HeroCommand::Poke).unwrap();
    let now = net.now;
    let poke = net.client(B).tick(now).next().unwrap().1.to_vec();
    // A `Client` would pace itself.
    let mut send = |count: usize, poll: bool| {
        (0..count).for_each(|_| net.server.receive(B, Channel::Reliable, &poke));
        let left = poll.then(|| left(&mut net)).flatten();
        net.tick();
        left
    };
    assert_eq!([send(1024, true), send(1024, true), send(1000, false)], [None, None, None]);
    // Events that were never polled count too.
    assert_eq!(send(25, true), Some((B, DisconnectReason::Flood)));
}

#[test]
fn bytes_and_reassembly_are_bounded() {
    let (mut net, _) = Net::two_clients();
    // Only the header of a message of 16 MiB.
    net.server.receive(A, Channel::Reliable, &[250, 255, 255, 255, 2]);
    assert_eq!(left(&mut net), Some((A, DisconnectReason::Flood)));
    net.server.receive(B, Channel::Reliable, &vec![0; (256 << 10) + 1]);
    assert_eq!(left(&mut net), Some((B, DisconnectReason::Flood)));

    net.connect_with(ClientId(3), |config| config.max_tick_bytes = 1000);
    // Empty segments, none of which ends the tick.
    net.client(ClientId(3)).receive(Channel::Reliable, &[0; 1001]);
    assert_eq!(net.events(ClientId(3)), [ClientEvent::Disconnected(DisconnectReason::Flood)]);
}

#[test]
fn outgoing_queues_are_bounded() {
    let (mut net, player) = Net::two_clients();
    let rpcs =
        (0..).take_while(|_| net.server.rpc(player, HeroRpc::Hit { health: 0 }).is_ok()).count();
    assert_eq!(
        (rpcs, net.server.rpc(player, HeroRpc::Hit { health: 0 })),
        (65_536, Err(CallError::QueueFull))
    );
    let say = HeroCommand::Say { text: "x".repeat(5000) };
    assert_eq!(
        (0..).take_while(|_| net.client(A).command(player, say.clone()).is_ok()).count(),
        210
    );
}
