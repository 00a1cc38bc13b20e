//! Nothing that was meant for an old connection, or an old level, passes for a new one.

use crate::replication::setting::*;

#[test]
fn a_new_connection_gets_no_packet_and_no_closing_of_the_old_one_with_its_id() {
    let (mut net, player) = Net::two_clients();
    net.player(player).hero.set_health(1);
    net.server.kick(B, "out");
    assert_eq!(net.server.tick(net.now).closed(), [B]);
    net.connect(B);
    let outgoing = net.server.outgoing();
    assert!(outgoing.closed().is_empty() && outgoing.into_iter().all(|packet| packet.client == A));

    net.server.kick(B, "again");
    net.connect(B);
    net.tick();
    assert_eq!(net.closed, []);
    assert_eq!(
        net.events(B),
        [ClientEvent::Admitted, ClientEvent::Spawned(AnyHandle::Player(player))]
    );
}

#[test]
fn the_events_of_an_old_connection_do_not_speak_for_the_new_one() {
    let (mut net, player) = Net::two_clients();
    net.client(B).command(player, HeroCommand::Poke).unwrap();
    net.connect(LATE);
    for client in [B, LATE] {
        net.server.disconnect(client);
        net.connect_with(client, |config| config.auto_ready = false);
    }
    let expected = [
        ServerEvent::Rejected { client: B, object: player.id(), reason: Rejection::NotReady },
        ServerEvent::Left { client: B, reason: DisconnectReason::Closed },
        ServerEvent::Left { client: LATE, reason: DisconnectReason::Closed },
    ];
    assert_eq!(net.server_events(), expected);
}

#[test]
fn a_client_that_leaves_and_returns_within_a_frame_takes_no_second_place() {
    let mut net = Net::new(|config| config.max_clients = 1);
    net.connect(A);
    net.server.disconnect(A);
    assert_eq!(net.server.connect(A), Ok(()));
}

#[test]
fn a_ready_that_is_on_its_way_does_not_count_for_the_next_level() {
    let (mut net, _) = Net::two_clients();
    net.server.set_not_ready(A);
    net.tick();
    net.events(A);
    net.client(A).ready();
    let now = net.now;
    let on_its_way = net.client(A).tick(now).next().unwrap().1.to_vec();
    assert_eq!(on_its_way, [2, 1, 1], "its length, its kind, and the number of the level");
    net.server.set_not_ready(A);
    net.tick();
    net.server.receive(A, Channel::Reliable, &on_its_way);
    assert_eq!(net.server_events(), []);

    assert_eq!(net.events(A), [ClientEvent::NotReady]);
    net.client(A).ready();
    net.upload();
    assert_eq!(net.server_events(), [ServerEvent::Ready(A)]);
}

#[test]
fn an_answer_to_one_not_ready_does_not_answer_the_next_that_already_waits() {
    let mut net = Net::with(&[A]);
    for _ in 0..2 {
        net.server.set_not_ready(A);
        net.tick();
    }
    let readies = [(); 2].map(|()| {
        assert_eq!(net.client(A).poll_event(), Some(ClientEvent::NotReady));
        net.client(A).ready();
        net.upload();
        net.server_events().len()
    });
    assert_eq!(readies, [0, 1]);
}

#[test]
fn waiting_events_of_the_last_level_are_withdrawn() {
    let (mut net, player) = Net::two_clients();
    net.client(A).command(player, HeroCommand::Poke).unwrap();
    net.connect(LATE);
    [A, LATE].into_iter().for_each(|client| net.server.set_not_ready(client));
    let rejected =
        ServerEvent::Rejected { client: A, object: player.id(), reason: Rejection::NotReady };
    assert_eq!(net.server_events(), [rejected]);
}
