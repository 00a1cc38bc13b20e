//! A server and its clients, run frame by frame on either wire.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use syncgen_net::{NetClient, NetConfig, NetServer};
use syncgen_runtime::{DisconnectReason, Replicated, ServerConfig, prelude::*};

pub use fixtures::boards::Board;

pub const DEADLINE: Duration = Duration::from_secs(60);

pub struct Guest<S: Replicated> {
    pub client: NetClient<S>,
    pub rpcs: usize,
    /// Its game runs no frames.
    pub is_stalled: bool,
}

pub struct Stage<S: Replicated> {
    pub server: NetServer<S>,
    pub guests: Vec<Guest<S>>,
    pub left: Vec<(ClientId, DisconnectReason)>,
    /// A note that says "hello".
    pub note: NetId,
}

/// The tests that take many sockets or much memory run one at a time.
pub fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs frames until one returns true.
#[track_caller]
pub fn until(mut frame: impl FnMut() -> bool) {
    let start = Instant::now();
    while !frame() {
        assert!(start.elapsed() < DEADLINE, "it never happened");
        std::thread::sleep(Duration::from_millis(3));
    }
}

impl<S: Board> Guest<S> {
    pub fn new(client: NetClient<S>) -> Self {
        Self { client, rpcs: 0, is_stalled: false }
    }

    pub fn frame(&mut self) {
        self.client.receive_all().unwrap();
        while let Some(event) = self.client.poll_event() {
            self.rpcs += usize::from(matches!(event, ClientEvent::Rpc(_)));
        }
        self.client.send_all().unwrap();
    }

    #[track_caller]
    pub fn end(&mut self) -> DisconnectReason {
        until(|| (self.frame(), self.client.disconnect_reason().is_some()).1);
        self.client.disconnect_reason().unwrap().clone()
    }
}

impl<S: Board> Stage<S> {
    pub fn new(scheme: &str) -> Self {
        Self::with(scheme, ServerConfig::default(), NetConfig::default())
    }

    pub fn with(scheme: &str, game: ServerConfig, net: NetConfig) -> Self {
        let mut server =
            NetServer::listen_with(&format!("{scheme}://127.0.0.1:0"), game, net).unwrap();
        let note = S::post(&mut server, "hello");
        Self { server, guests: Vec::new(), left: Vec::new(), note }
    }

    pub fn invite(&mut self) {
        self.guests.push(Guest::new(NetClient::connect(self.server.url()).unwrap()));
    }

    /// Adds a guest, and returns its id once it has the note.
    #[track_caller]
    pub fn join(&mut self) -> ClientId {
        self.invite();
        self.until(|stage| {
            stage.guests.last().is_some_and(|guest| S::read(&guest.client, stage.note).is_some())
        });
        self.server.clients().max().unwrap()
    }

    pub fn frame(&mut self) {
        self.server.receive_all().unwrap();
        while let Some(event) = self.server.poll_event() {
            match event {
                ServerEvent::Command { command, .. } => {
                    let (note, text) = S::written(&command);
                    S::edit(&mut self.server, note, &text);
                }
                ServerEvent::Left { client, reason } => self.left.push((client, reason)),
                _ => {}
            }
        }
        self.server.send_all().unwrap();
        self.guests.iter_mut().filter(|guest| !guest.is_stalled).for_each(Guest::frame);
    }

    #[track_caller]
    pub fn until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        until(|| (self.frame(), is_done(self)).1);
    }

    #[track_caller]
    pub fn until_all_read(&mut self, note: NetId, text: &str) {
        self.until(|stage| {
            stage.guests.iter().all(|guest| S::read(&guest.client, note) == Some(text))
        });
    }
}
