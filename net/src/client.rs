//! A client with a socket and a clock.

use crate::address::Address;
use crate::io::TransportSettings;
use crate::io::last_commands::LastCommands;
use crate::io::pipe::Pipe;
use crate::io::worker::{DROP_WAIT, Worker};
use crate::{Direction, LinkStats, NetConfig, NetError, SimulatedLink, system, transports};
use bytes::Bytes;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::{Duration, Instant};
use syncgen_runtime::transport::{hold_output, into_closing_client};
use syncgen_runtime::{
    Channel, Client, ClientConfig, ClientSide, DisconnectReason, Replicated, Server,
};

/// How much the game is given in one frame, so that a fast server cannot keep it there.
const BYTES_PER_FRAME: usize = 8 << 20;
/// While the pipe has this backlog, the client's messages stay in its own queue, which is bounded.
const MAX_BACKLOG: usize = 1 << 20;

/// A [`Client`] on the network, which it derefs to. One `NetClient` is one connection: make a new one
/// to reconnect.
///
/// Each frame, call [`receive_all`](Self::receive_all), poll its events, and call
/// [`send_all`](Self::send_all). That ticks the client, so do not call `tick` yourself.
///
/// Dropping it sends what is queued and says goodbye. The drop waits up to 300 ms, and the rest is sent in
/// the background. Before the process exits, [`shut_down`](Self::shut_down) can wait for longer.
pub struct NetClient<S: Replicated> {
    client: Client<S>,
    pipe: Arc<Pipe>,
    worker: Worker,
    /// The simulated link, for TCP only. A UDP transport has it under its socket.
    link: Option<SimulatedLink>,
    stall_timeout: Duration,
    started: Instant,
    is_closed: bool,
    is_stopped: bool,
}

impl<S: Replicated> NetClient<S> {
    /// Starts to connect to a server's [URL](crate::NetServer::url), with the default settings. It does
    /// not wait: if connecting fails, a `Disconnected` event says why.
    ///
    /// # Errors
    /// If the URL cannot be used, or no thread can be started.
    pub fn connect(url: &str) -> Result<Self, NetError> {
        Self::connect_with(url, ClientConfig::default(), NetConfig::default())
    }

    /// [`connect`](Self::connect), with other settings. The client always asks for the clock, and the
    /// transport decides on `repair`.
    ///
    /// # Errors
    /// As for `connect`, or if the authorities cannot be read.
    pub fn connect_with(
        url: &str,
        mut game: ClientConfig,
        net: NetConfig,
    ) -> Result<Self, NetError> {
        let address = Address::parse(url)?;
        game.unreliable_size = transports::datagram_size(address.scheme);
        game.unreliable &= game.unreliable_size.is_some();
        let has_datagrams = game.unreliable;
        let link = net.simulate.filter(|_| game.unreliable_size.is_none()).map(SimulatedLink::new);
        let client = Client::with_config(game.clock(true).repair(true));
        let settings = TransportSettings {
            config: net.with_clamped_timeouts(),
            is_server: false,
            is_stream: Server::<S>::IS_STREAM,
            packet_size: client.packet_size(),
            max_clients: 1,
        };
        let pipe = Arc::new(Pipe::new(&settings, has_datagrams));
        let stall_timeout = settings.config.stall_timeout;
        let worker = transports::connect(address, settings, pipe.clone())?;
        Ok(Self {
            client,
            pipe,
            worker,
            link,
            stall_timeout,
            started: system::now(),
            is_closed: false,
            is_stopped: false,
        })
    }

    /// How the connection is doing. Over TCP, a simulated link shows only in the round trip.
    #[must_use]
    pub fn stats(&self) -> LinkStats {
        let stats = self.pipe.progress().stats;
        let round_trip =
            stats.round_trip.filter(|_| self.link.is_none()).or(self.client.round_trip());
        LinkStats { round_trip, ..stats }
    }

    /// Takes in all that has arrived.
    ///
    /// # Errors
    /// Once, if the connection's thread has failed. A connection that ends is a `Disconnected` event.
    pub fn receive_all(&mut self) -> Result<(), NetError> {
        let health = self.worker.check();
        let now = system::now() - self.started;
        let mut taken = 0;
        let mut ended = None;
        while taken < BYTES_PER_FRAME {
            let (channel, bytes) = match self.pipe.receive() {
                Ok(Some(packet)) => packet,
                Ok(None) => break,
                Err(reason) => {
                    ended = Some(reason);
                    break;
                }
            };
            taken += bytes.len().max(64);
            match &mut self.link {
                Some(link) => link.send(Direction::ToClient, now, channel, &bytes),
                None => self.client.receive(channel, &bytes),
            }
        }
        if let Some(link) = &mut self.link {
            while let Some((channel, bytes)) = link.receive(Direction::ToClient, now) {
                self.client.receive(channel, &bytes);
            }
            ended.take_if(|_| link.in_flight(Direction::ToClient) > 0);
        }
        if let Some(reason) = ended {
            self.client.disconnect_with(reason);
        }
        health?;
        self.wake_if(self.pipe.wants_waking())
    }

    /// Ticks the client by the real clock, and sends what that makes.
    ///
    /// # Errors
    /// Only if the connection's thread cannot be woken.
    pub fn send_all(&mut self) -> Result<(), NetError> {
        let instant = system::now();
        let now = instant - self.started;
        let ended = self.client.disconnect_reason().cloned();
        hold_output(&mut self.client, self.pipe.progress().stats.backlog > MAX_BACKLOG);
        let mut has_work = false;
        let mut queue = |channel, bytes| {
            self.pipe.send(channel, bytes, &mut false, instant);
            has_work = true;
        };
        for (channel, bytes) in self.client.tick(now) {
            match &mut self.link {
                Some(link) => link.send(Direction::ToServer, now, channel, bytes),
                None => queue(channel, Bytes::copy_from_slice(bytes)),
            }
        }
        let due = if ended.is_some() { Duration::MAX } else { now };
        while let Some((channel, bytes)) =
            self.link.as_mut().and_then(|link| link.receive(Direction::ToServer, due))
        {
            queue(channel, bytes.into());
        }
        if let Some(reason) = ended.filter(|_| !self.is_closed) {
            tracing::info!(%reason, "disconnected");
            self.pipe.close(DisconnectReason::Closed);
            self.is_closed = true;
            has_work = true;
        }
        self.wake_if(has_work)
    }

    /// Sends all that is queued and says goodbye, as a drop does, but waits up to `timeout` for that.
    /// Returns whether it all got through in time.
    #[must_use = "the last commands may not have arrived"]
    pub fn shut_down(mut self, timeout: Duration) -> bool {
        self.stop(timeout)
    }

    fn stop(&mut self, timeout: Duration) -> bool {
        self.is_stopped = true;
        let now = system::now();
        let last_commands = (!std::thread::panicking()).then(|| self.take_last_commands(now));
        self.worker.stop(self.stall_timeout, last_commands);
        self.pipe.is_established() && self.worker.wait(now, timeout)
    }

    /// Ticks for the last time, and empties the simulated link.
    fn take_last_commands(&mut self, now: Instant) -> LastCommands {
        // There is nobody left to tell of an error.
        _ = self.send_all();
        let mut client = into_closing_client(std::mem::take(&mut self.client));
        if let Some(link) = &mut self.link {
            while let Some((channel, bytes)) = link.receive(Direction::ToServer, Duration::MAX) {
                self.pipe.send(channel, bytes.into(), &mut false, now);
            }
            while let Some((channel, bytes)) = link.receive(Direction::ToClient, Duration::MAX) {
                client.receive(channel, &bytes);
            }
        }
        LastCommands { client, started: self.started }
    }

    /// Not for a `NetClient`: the packets would never be sent.
    #[doc(hidden)]
    #[deprecated = "`send_all` ticks the client, and sends its packets"]
    pub fn tick(&mut self, now: Duration) -> impl Iterator<Item = (Channel, &[u8])> {
        self.client.tick(now)
    }

    /// Not for a `NetClient`, whose packets come from its socket.
    #[doc(hidden)]
    #[deprecated = "`receive_all` gives the client its packets"]
    pub fn receive(&mut self, channel: Channel, bytes: &[u8]) {
        self.client.receive(channel, bytes);
    }

    fn wake_if(&self, is_needed: bool) -> Result<(), NetError> {
        if is_needed { Ok(self.worker.wake()?) } else { Ok(()) }
    }
}

impl<S: Replicated> Drop for NetClient<S> {
    fn drop(&mut self) {
        if !self.is_stopped {
            self.stop(DROP_WAIT);
        }
    }
}

impl<S: Replicated> Deref for NetClient<S> {
    type Target = Client<S>;

    fn deref(&self) -> &Client<S> {
        &self.client
    }
}

impl<S: Replicated> DerefMut for NetClient<S> {
    fn deref_mut(&mut self) -> &mut Client<S> {
        &mut self.client
    }
}

impl<S: Replicated> fmt::Debug for NetClient<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NetClient")
            .field("client", &self.client)
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
