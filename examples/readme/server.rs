//! Prints its URL, and gives each client that joins a player.

use syncgen_net::{NetServer, Ticker};
use syncgen_runtime::prelude::*;

mod game {
    syncgen_runtime::include_schemas!();
}
use game::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut server = NetServer::<Schema>::listen("quic://127.0.0.1:0")?;
    println!("{}", server.url());
    let mut ticker = Ticker::new(30);
    loop {
        server.receive_all()?;
        while let Some(event) = server.poll_event() {
            match event {
                // A client is ready again after each change of level.
                ServerEvent::Ready(id) if server.owned_by(id).is_empty() => {
                    server.spawn_owned(id, Player::default());
                }
                ServerEvent::Command { command, .. } => {
                    if let Some((_, CombatCommand::Attack { target })) = command.of()
                        && let Some(victim) = server.behaviour_mut::<Combat>(target)
                    {
                        victim.set_health(victim.health() - 10);
                    }
                }
                _ => {}
            }
        }
        server.send_all()?;
        ticker.wait();
    }
}
