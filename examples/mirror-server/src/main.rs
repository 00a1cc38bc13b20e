//! Runs the game.

use clap::Parser;
use mirror_server::tag::{TICKS_PER_SECOND, Tag};
use std::net::{Ipv4Addr, SocketAddr};
use syncgen_net::Ticker;

/// A server that a Unity client on Mirror, with the KCP transport, can join.
#[derive(Parser)]
struct Options {
    /// Where to listen. There is no authentication: whoever can reach this can join
    #[arg(long, default_value_t = (Ipv4Addr::LOCALHOST, 7777).into())]
    bind: SocketAddr,
}

fn main() -> anyhow::Result<()> {
    let mut game = Tag::listen(&format!("kcp://{}", Options::parse().bind))?;
    println!("listening on {}", game.url());
    let mut ticker = Ticker::new(TICKS_PER_SECOND);
    loop {
        ticker.wait();
        game.step()?;
    }
}
