//! Whatever a client accepts arrives, on both wires.

macro_rules! on_wire {
    ($wire:ident, $schema:ident) => {
        mod $wire {
            use crate::common::net::A;
            use fixtures::$schema::*;
            use std::time::Duration;
            use syncgen_runtime::{CallError, prelude::*};

            type Net = crate::common::net::Net<Schema>;

            /// Queues commands until the client refuses one.
            fn filled(command: &HeroCommand) -> (Net, usize) {
                let mut net = Net::with(&[A]);
                let player = net.server.spawn_owned(A, Player::default());
                net.settle();
                let accepted = (0..)
                    .take_while(|_| net.client(A).command(player, command.clone()).is_ok())
                    .count();
                assert_eq!(
                    net.client(A).command(player, command.clone()),
                    Err(CallError::QueueFull)
                );
                (net, accepted)
            }

            /// Runs frames until one brings no command, and counts them all.
            fn drain(net: &mut Net, mut frame: impl FnMut(&mut Net)) -> usize {
                let counts = std::iter::repeat_with(|| {
                    frame(net);
                    let events = net.server_events();
                    assert!(
                        events.iter().all(|event| matches!(event, ServerEvent::Command { .. })),
                        "{:?}",
                        events.last()
                    );
                    net.tick();
                    events.len()
                });
                counts.take_while(|&count| count > 0).sum()
            }

            #[test]
            fn by_count_and_by_size() {
                for command in [HeroCommand::Poke, HeroCommand::Say { text: "x".repeat(5000) }] {
                    let (mut net, accepted) = filled(&command);
                    assert!(accepted > 200);
                    assert_eq!(drain(&mut net, Net::upload), accepted);
                }
            }

            #[test]
            fn though_the_server_stalls_while_the_client_goes_on() {
                let (mut net, accepted) = filled(&HeroCommand::Say { text: "x".repeat(200) });
                let stall = |net: &mut Net| {
                    for _ in 0..500 {
                        net.now += Duration::from_millis(40);
                        net.upload();
                    }
                };
                assert_eq!(drain(&mut net, stall), accepted);
            }

            #[test]
            fn though_the_game_polls_rarely() {
                let (mut net, accepted) = filled(&HeroCommand::Say { text: "x".repeat(200) });
                let frames = |net: &mut Net| {
                    for _ in 0..10 {
                        net.upload();
                        net.tick();
                    }
                };
                assert_eq!(drain(&mut net, frames), accepted);
            }

            #[test]
            fn though_every_tick_is_given_the_same_time() {
                let (mut net, accepted) = filled(&HeroCommand::Say { text: "x".repeat(200) });
                let frozen = |net: &mut Net| {
                    net.now = Duration::ZERO;
                    net.upload();
                };
                assert_eq!(drain(&mut net, frozen), accepted);
            }

            #[test]
            fn and_unreliable_commands_never_cost_the_connection() {
                let (mut net, _) = filled(&HeroCommand::Aim { yaw: 1.0 });
                let frames = |net: &mut Net| (0..4).for_each(|_| net.upload());
                assert!(drain(&mut net, frames) > 1000);
            }
        }
    };
}

on_wire!(native, world);
on_wire!(mirror, world_mirror);

#[test]
fn a_command_that_the_server_would_not_take_is_refused_at_the_call() {
    use fixtures::world::*;
    let upload = |limit: Option<usize>| {
        let mut net = crate::common::net::Net::<Schema>::new(|config| {
            config.max_message_bytes = limit.unwrap_or(config.max_message_bytes);
        });
        net.connect(crate::common::net::A);
        let tower = net.server.spawn_owned(crate::common::net::A, Tower::default());
        net.settle();
        let command =
            AnyCommand::TowerNorth(tower, BellCommand::Engrave { picture: vec![0; 100_000] });
        let is_accepted = net.client(crate::common::net::A).send_command(command).is_ok();
        net.upload();
        (is_accepted, net.server_events().len(), net.server.clients().count())
    };
    assert_eq!([upload(None), upload(Some(128 << 10))], [(false, 0, 1), (true, 1, 1)]);
}
