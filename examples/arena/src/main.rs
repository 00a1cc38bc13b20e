//! A small multiplayer game. `rules` is the server's game code, and `guest` the client's.

mod guest;
mod headless;
mod play;
mod rules;
mod screen;
mod table;

mod schema {
    syncgen_runtime::include_schemas!();
}

use clap::{Parser, Subcommand};
use guest::Guest;
use std::net::SocketAddr;
use std::time::Duration;
use syncgen_net::{Conditions, Ticker};
use table::Table;

const TICKS_PER_SECOND: u32 = 20;
const TICK: Duration = Duration::from_millis(1000 / TICKS_PER_SECOND as u64);
const ADDRESS: &str = "127.0.0.1:5000";

/// Starts a server and bots, and shows what your own client sees.
#[derive(Parser)]
#[command(
    args_conflicts_with_subcommands = true,
    after_help = "Whoever can reach the server can join it: the game asks for no credentials."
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
    /// Delays each client's packets by so many milliseconds, each way
    #[arg(long, global = true, default_value_t = 0, value_parser = clap::value_parser!(u64).range(..=2000))]
    delay: u64,
    /// Loses this percentage of them
    #[arg(long, global = true, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=90))]
    loss: u8,
}

#[derive(Subcommand)]
enum Role {
    /// Run only the server and its bots
    Server {
        /// Where to listen, for QUIC and for TCP
        #[arg(long, default_value = ADDRESS)]
        bind: SocketAddr,
    },
    /// Run only a client
    Client {
        /// The URL that the server printed, or its address to use TCP
        #[arg(long, default_value = ADDRESS)]
        server: String,
    },
}

fn main() -> anyhow::Result<()> {
    let Options { role, headless, ticks, bots, seed, delay, loss } = Options::parse();
    let link = Conditions::default()
        .delay(Duration::from_millis(delay))
        .loss(f64::from(loss) / 100.0)
        .seed(seed);
    match role {
        Some(Role::Client { server }) => {
            let url = if server.contains("://") { server } else { format!("tcp://{server}") };
            play::run(Guest::connect(&url, link)?, None)
        }
        Some(Role::Server { bind }) => {
            let (mut table, mut ticker) =
                (Table::open(bind, bots, link)?, Ticker::new(TICKS_PER_SECOND));
            println!("listening on {}", table.game.server.also_listen(&format!("tcp://{bind}"))?);
            println!("listening on {}", table.game.server.url());
            loop {
                ticker.wait();
                table.step(true)?;
            }
        }
        None => {
            let table = Table::open(([127, 0, 0, 1], 0).into(), bots, link)?;
            if headless {
                headless::run(table, ticks)
            } else {
                play::run(Guest::connect(table.game.server.url(), link)?, Some(table))
            }
        }
    }
}
