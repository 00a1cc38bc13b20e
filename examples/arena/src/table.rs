//! A server with its bots, which join it over real sockets.

use crate::guest::{Guest, Intent};
use crate::rules::Game;
use fastrand::Rng;
use std::net::SocketAddr;
use syncgen_net::{Conditions, NetServer};

pub struct Table {
    pub game: Game,
    pub bots: Vec<Guest>,
    link: Conditions,
    rng: Rng,
}

impl Table {
    /// The link's seed is the game's too.
    pub fn open(address: SocketAddr, bots: u8, link: Conditions) -> anyhow::Result<Self> {
        let game = Game::new(NetServer::listen(&format!("quic://{address}"))?, link.seed);
        let mut table = Self { game, bots: Vec::new(), link, rng: Rng::with_seed(!link.seed) };
        (0..bots).try_for_each(|_| table.add_bot())?;
        Ok(table)
    }

    pub fn add_bot(&mut self) -> anyhow::Result<()> {
        self.bots.push(Guest::connect(self.game.server.url(), self.link.seed(self.rng.u64(..)))?);
        Ok(())
    }

    /// While not `playing`, the world stands still and only the packets move.
    pub fn step(&mut self, playing: bool) -> anyhow::Result<()> {
        self.game.server.receive_all()?;
        self.game.handle_events();
        if playing {
            self.game.advance();
        }
        self.game.server.count_step(crate::TICK);
        self.game.server.send_all()?;
        for bot in &mut self.bots {
            let intent = if playing { bot.think(&mut self.rng) } else { Intent::default() };
            bot.step(intent)?;
        }
        Ok(())
    }
}
