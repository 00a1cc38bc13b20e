//! Real sockets on loopback. Every transport passes the one suite. No test judges a time: each waits
//! for what must happen, up to a deadline that only a fault would reach.

#[path = "../common/mod.rs"]
mod common;

mod certificates;
mod foreign;
mod kcp;
mod listeners;
mod proxies;
mod simple_web_transport;
mod stage;
mod suite;

macro_rules! suites {
    ($($module:ident: $wire:ident, $scheme:literal;)*) => {$(
        mod $module {
            suites!(@tests $wire, $scheme:
                a_game_is_played_in_both_directions
                a_first_sync_may_be_far_larger_than_the_backlog
                a_kicks_reason_comes_behind_a_backlog
                a_full_server_says_so
                dropping_either_side_says_goodbye
                a_killed_peer_is_noticed
                a_killed_server_is_not_taken_for_one_that_closed
                a_stalled_reader_is_held_and_then_dropped
                two_hundred_clients_come_and_go
                failing_to_connect_is_an_event
                a_bad_link_can_be_put_under_a_client
            );
        }
    )*};
    (@tests $wire:ident, $scheme:literal: $($test:ident)*) => {$(
        #[test]
        fn $test() {
            crate::suite::$test::<fixtures::$wire::Schema>($scheme);
        }
    )*};
}

suites! {
    quic: board, "quic";
    tcp: board, "tcp";
    ws: board, "ws";
    telepathy: board_mirror, "tcp";
    simple_web: board_mirror, "ws";
    kcp2k: board_mirror, "kcp";
}
