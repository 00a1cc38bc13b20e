//! A server with its bots, all in one thread and all over real sockets.

use crate::TICK;
use crate::guest::{Guest, Intent};
use crate::rules::Game;
use crate::transport::ServerSocket;
use fastrand::Rng;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

pub struct Table {
    pub game: Game,
    pub bots: Vec<Guest>,
    socket: ServerSocket,
    rng: Rng,
    now: Duration,
}

impl Table {
    pub fn open(address: SocketAddr, bots: u8, seed: u64) -> anyhow::Result<Self> {
        let socket = ServerSocket::bind(address)?;
        let mut table = Self {
            game: Game::new(seed),
            bots: Vec::new(),
            socket,
            rng: Rng::with_seed(!seed),
            now: Duration::ZERO,
        };
        (0..bots).try_for_each(|_| table.add_bot())?;
        Ok(table)
    }

    /// Where a client on this machine reaches the server.
    pub fn address(&self) -> SocketAddr {
        match self.socket.address {
            SocketAddr::V4(any) if any.ip().is_unspecified() => {
                (Ipv4Addr::LOCALHOST, any.port()).into()
            }
            SocketAddr::V6(any) if any.ip().is_unspecified() => {
                (Ipv6Addr::LOCALHOST, any.port()).into()
            }
            address => address,
        }
    }

    pub fn add_bot(&mut self) -> anyhow::Result<()> {
        self.bots.push(Guest::connect(self.address())?);
        Ok(())
    }

    /// While not `playing`, the world stands still and only the packets move.
    pub fn step(&mut self, playing: bool) -> anyhow::Result<()> {
        self.now += TICK;
        self.socket.receive(TICK, &mut self.game.server)?;
        self.game.handle_events();
        if playing {
            self.game.advance();
        }
        self.socket.send(self.now, &mut self.game.server);
        for bot in &mut self.bots {
            let intent = if playing { bot.think(&mut self.rng) } else { Intent::default() };
            bot.step(intent);
        }
        Ok(())
    }
}
