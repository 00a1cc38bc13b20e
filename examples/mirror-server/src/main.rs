//! Runs the lobby at 60 ticks a second.

use clap::Parser;
use mirror_server::lobby::Lobby;
use std::net::{Ipv4Addr, SocketAddr};
use syncgen_net::Ticker;
use syncgen_runtime::mirror::telepathy::DEFAULT_PORT;

/// A server that a Unity client on Mirror, with the Telepathy transport, can join.
#[derive(Parser)]
struct Options {
    /// Where to listen. There is no authentication: whoever can reach this can join
    #[arg(long, default_value_t = (Ipv4Addr::LOCALHOST, DEFAULT_PORT).into())]
    bind: SocketAddr,
}

fn main() -> anyhow::Result<()> {
    let mut lobby = Lobby::bind(Options::parse().bind)?;
    println!("listening on {}", lobby.url());
    let mut ticker = Ticker::new(60);
    loop {
        ticker.wait();
        lobby.step()?;
    }
}
