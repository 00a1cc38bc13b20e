//! A small multiplayer game. `rules` is the server's game code, `guest` the client's, and
//! `transport` all that joins them to the network.

mod guest;
mod headless;
mod play;
mod rules;
mod screen;
mod table;
mod transport;

mod schema {
    syncgen_runtime::include_schemas!();
}

use clap::{Parser, Subcommand};
use guest::Guest;
use std::net::SocketAddr;
use std::time::{Duration, Instant};
use table::Table;

const TICK: Duration = Duration::from_millis(50);
const ADDRESS: &str = "127.0.0.1:5000";

/// Starts a server and bots, and shows what your own client sees.
#[derive(Parser)]
#[command(
    args_conflicts_with_subcommands = true,
    after_help = "\
Connections are not authenticated. Before you bind anything but loopback, switch to netcode's
connect tokens: the top of src/transport.rs says how."
)]
struct Options {
    #[command(subcommand)]
    role: Option<Role>,
    /// Run bots only, then check that each holds exactly the state it should see
    #[arg(long)]
    headless: bool,
    /// How long a headless game lasts
    #[arg(long, default_value_t = 600, requires = "headless", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    ticks: u32,
    /// How many bots play
    #[arg(long, global = true, default_value_t = 7, value_parser = clap::value_parser!(u8).range(..=60))]
    bots: u8,
    /// Seeds the game and the bots
    #[arg(long, global = true, default_value_t = 1)]
    seed: u64,
}

#[derive(Subcommand)]
enum Role {
    /// Run only the server and its bots
    Server {
        /// Where to listen
        #[arg(long, default_value = ADDRESS)]
        bind: SocketAddr,
    },
    /// Run only a client
    Client {
        /// The server's address
        #[arg(long, default_value = ADDRESS)]
        server: SocketAddr,
    },
}

fn main() -> anyhow::Result<()> {
    let Options { role, headless, ticks, bots, seed } = Options::parse();
    match role {
        Some(Role::Client { server }) => play::run(Guest::connect(server)?, None),
        Some(Role::Server { bind }) => {
            let mut table = Table::open(bind, bots, seed)?;
            println!("listening on {}", table.address());
            loop {
                let deadline = Instant::now() + TICK;
                table.step(true)?;
                std::thread::sleep(deadline.saturating_duration_since(Instant::now()));
            }
        }
        None => {
            let table = Table::open(([127, 0, 0, 1], 0).into(), bots, seed)?;
            if headless {
                headless::run(table, ticks)
            } else {
                play::run(Guest::connect(table.address())?, Some(table))
            }
        }
    }
}
