//! A game in which each end counts, so that whatever is lost, late or out of order shows.

use crate::system::link::{LINK, Link};
use crate::{NetClient, NetConfig, NetServer, system};
use fixtures::boards::Board;
use std::time::Duration;
use syncgen_runtime::prelude::*;
use syncgen_runtime::{ClientConfig, DisconnectReason, ServerConfig};

pub const FRAME: Duration = Duration::from_millis(33);
/// Each tick writes the next numbers to the next few notes, round and round.
const NOTES: usize = 200;
const EDITS: usize = 4;

pub fn change_link(change: impl FnOnce(&mut Link)) {
    let mut link = LINK.get();
    change(&mut link);
    LINK.set(link);
}

pub struct Game<S: Board> {
    pub server: Option<NetServer<S>>,
    pub clients: Vec<NetClient<S>>,
    pub notes: Vec<NetId>,
    /// About how many bytes of state each tick has.
    pub load: usize,
    /// The last number that the server has written.
    pub count: usize,
    /// The numbers of the commands that the server has had.
    pub commands: Vec<usize>,
    pub left: Vec<DisconnectReason>,
}

impl<S: Board> Game<S> {
    pub fn listen(scheme: &str, game: ServerConfig, net: NetConfig) -> Self {
        change_link(|link| (link.rate, link.is_down) = (10_000_000, false));
        let mut server =
            NetServer::listen_with(&format!("{scheme}://127.0.0.1:0"), game, net).unwrap();
        let notes = (0..NOTES).map(|number| S::post(&mut server, &number.to_string())).collect();
        let (clients, commands, left) = Default::default();
        Self { server: Some(server), clients, notes, load: 0, count: NOTES - 1, commands, left }
    }

    /// With one client that has played for two seconds.
    pub fn with(scheme: &str, load: usize, net: NetConfig) -> Self {
        let mut game = Self::listen(scheme, ServerConfig::default(), net.clone());
        let client = NetClient::connect_with(game.server().url(), ClientConfig::default(), net);
        game.clients.push(client.unwrap());
        game.load = load;
        game.play(2000);
        game
    }

    pub fn new(scheme: &str, load: usize) -> Self {
        Self::with(scheme, load, NetConfig::default())
    }

    pub fn server(&mut self) -> &mut NetServer<S> {
        self.server.as_mut().unwrap()
    }

    /// The last number that a client has. It must hold a state that the server had after some tick.
    pub fn count_at(&self, client: usize) -> Option<usize> {
        let number = |&note| S::read(&self.clients[client], note)?.trim().parse::<usize>().ok();
        let numbers: Vec<_> = self.notes.iter().map(number).collect::<Option<_>>()?;
        let last = *numbers.iter().max()?;
        assert_eq!(numbers.iter().min(), Some(&(last + 1 - NOTES)), "a tick was skipped");
        assert_eq!((last + 1) % EDITS, 0, "a tick was applied in part");
        Some(last)
    }

    /// How old the first client's state is.
    pub fn lag(&self) -> Duration {
        FRAME * ((self.count - self.count_at(0).unwrap()) / EDITS) as u32
    }

    pub fn command(&mut self, number: usize, len: usize) {
        S::write(&mut self.clients[0], self.notes[0], &format!("{number:len$}"));
    }

    pub fn frame(&mut self) {
        if let Some(server) = &mut self.server {
            server.receive_all().unwrap();
            while let Some(event) = server.poll_event() {
                match event {
                    ServerEvent::Command { command, .. } => {
                        self.commands.push(S::written(&command).1.trim().parse().unwrap())
                    }
                    ServerEvent::Left { reason, .. } => self.left.push(reason),
                    _ => {}
                }
            }
            for _ in (0..EDITS).filter(|_| self.load > 0) {
                self.count += 1;
                let text = format!("{:len$}", self.count, len = self.load / EDITS);
                S::edit(server, self.notes[self.count % NOTES], &text);
            }
            server.send_all().unwrap();
        }
        for client in &mut self.clients {
            client.receive_all().unwrap();
            while client.poll_event().is_some() {}
            client.send_all().unwrap();
        }
        if self.clients.len() == 1 {
            self.count_at(0);
        }
        system::sleep(FRAME);
    }

    pub fn play(&mut self, millis: u64) {
        let end = system::now() + Duration::from_millis(millis);
        while system::now() < end {
            self.frame();
        }
    }

    /// Plays until `is_done`, which must be within so many milliseconds.
    #[track_caller]
    pub fn within(&mut self, millis: u64, what: &str, mut is_done: impl FnMut(&mut Self) -> bool) {
        let end = system::now() + Duration::from_millis(millis);
        while !is_done(self) {
            assert!(system::now() < end, "not within {millis} ms: {what}. Left: {:?}", self.left);
            self.frame();
        }
    }

    /// Narrows the link to a third of the load, until the client is seconds behind.
    pub fn fall_behind(&mut self) {
        self.load = 9000;
        change_link(|link| link.rate = 90_000);
        self.play(5000);
        assert!(self.lag() > Duration::from_secs(2), "{:?}", self.lag());
    }

    #[track_caller]
    pub fn end_of_client(&mut self, millis: u64) -> DisconnectReason {
        self.within(millis, "the client's end", |game| {
            game.clients[0].disconnect_reason().is_some()
        });
        self.clients[0].disconnect_reason().unwrap().clone()
    }
}
