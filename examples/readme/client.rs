//! Joins the server at a URL, attacks its own player, and sees what that did.

use syncgen_net::{NetClient, Ticker};
use syncgen_runtime::prelude::*;

mod game {
    syncgen_runtime::include_schemas!();
}
use game::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let url = std::env::args().nth(1).ok_or("pass the URL that the server printed")?;
    let mut client = NetClient::<Schema>::connect(&url)?;
    let mut ticker = Ticker::new(60);
    loop {
        client.receive_all()?;
        while let Some(event) = client.poll_event() {
            match event {
                ClientEvent::OwnershipGained(AnyHandle::Player(me)) => {
                    client.command(me, CombatCommand::Attack { target: me.id() })?;
                }
                ClientEvent::Changed(change) => {
                    if let Some((_, CombatChange::Health { old, new })) = change.of() {
                        println!("health: {old} -> {new}");
                        return Ok(());
                    }
                }
                ClientEvent::Disconnected(reason) => return Err(reason.into()),
                _ => {}
            }
        }
        client.send_all()?;
        ticker.wait();
    }
}
