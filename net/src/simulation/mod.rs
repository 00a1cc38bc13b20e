//! The part of the transports' suite that takes long: outages, narrow links, waves and endings. It runs
//! `NetServer` and `NetClient` as they are, on a simulated clock and network. `tests/net` has the rest,
//! on real sockets.

mod game;
mod suite;

macro_rules! suites {
    ($($module:ident: $wire:ident, $scheme:literal;)*) => {$(
        mod $module {
            suites!(@tests $wire, $scheme:
                play_goes_on_soon_after_any_outage_shorter_than_the_timeout
                an_idle_connection_outlasts_such_an_outage_too
                a_link_that_narrows_is_not_flooded_and_the_client_catches_up
                a_kick_behind_a_backlog_skips_no_tick_and_tells_its_reason
                a_disconnected_client_gets_its_whole_backlog
                a_dropped_server_delivers_its_whole_backlog
                a_dropped_client_delivers_all_its_commands
                shutting_down_says_whether_all_got_through
                a_full_servers_players_all_come_at_once_and_all_go_at_once
                a_client_plays_on_while_it_uploads
                a_failed_listener_stops_no_other
                a_names_second_address_is_tried
                a_new_server_takes_the_port_of_a_dropped_one
            );
        }
    )*};
    (@tests $wire:ident, $scheme:literal: $($test:ident)*) => {$(
        #[test]
        fn $test() {
            super::suite::$test::<fixtures::$wire::Schema>($scheme);
            crate::system::end_all_tasks();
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

#[test]
fn it_does_not_matter_whose_datagram_is_the_first_after_an_outage() {
    suite::outages_of_one_direction::<fixtures::board::Schema>("quic");
    suite::outages_of_one_direction::<fixtures::board_mirror::Schema>("kcp");
}
