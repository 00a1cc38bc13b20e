//! A client with a socket and a clock.

use crate::address::Address;
use crate::io::{Terms, pipe::Pipe, worker::Worker};
use crate::{Direction, LinkStats, NetConfig, NetError, SimulatedLink, transports};
use bytes::Bytes;
use std::ops::{Deref, DerefMut};
use std::time::{Duration, Instant};
use std::{fmt, sync::Arc};
use syncgen_runtime::{Client, ClientConfig, ClientSide, DisconnectReason, Replicated, Server};

/// How much the game is given in one frame, so that a fast server cannot keep it there.
const BYTES_PER_FRAME: usize = 8 << 20;
/// While this much waits to be sent, the client does not tick. So what it says waits in its own queue,
/// which is bounded.
const MAX_BACKLOG: usize = 1 << 20;

/// A [`Client`] on the network, which it derefs to. One `NetClient` is one connection: make a new one
/// to reconnect.
///
/// Each frame, call [`receive_all`](Self::receive_all), poll its events, and call
/// [`send_all`](Self::send_all). That ticks the client, so do not call `tick` yourself.
///
/// Dropping it sends what is queued and says goodbye, and waits up to 300 ms for that to leave.
pub struct NetClient<S: Replicated> {
    client: Client<S>,
    pipe: Arc<Pipe>,
    worker: Worker,
    link: Option<SimulatedLink>,
    started: Instant,
    has_parted: bool,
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
        let (has_datagrams, link) = (game.unreliable, net.simulate.map(SimulatedLink::new));
        let client = Client::with_config(game.clock(true).repair(true));
        let terms = Terms {
            config: net.within_reason(),
            is_server: false,
            is_stream: Server::<S>::IS_STREAM,
            packet_size: client.packet_size(),
        };
        let pipe = Arc::new(Pipe::new(&terms, has_datagrams));
        let worker = transports::connect(address, terms, pipe.clone())?;
        Ok(Self { client, pipe, worker, link, started: Instant::now(), has_parted: false })
    }

    /// How the connection is doing. A simulated link shows only in the round trip.
    #[must_use]
    pub fn stats(&self) -> LinkStats {
        let stats = self.pipe.flow().stats;
        let round_trip =
            stats.round_trip.filter(|_| self.link.is_none()).or(self.client.round_trip());
        LinkStats { round_trip, ..stats }
    }

    /// Takes in all that has arrived.
    ///
    /// # Errors
    /// Only if the connection's thread has failed. A connection that ends is a `Disconnected` event.
    pub fn receive_all(&mut self) -> Result<(), NetError> {
        self.worker.arrivals()?;
        let (now, mut taken, mut ended) = (self.started.elapsed(), 0, None);
        while taken < BYTES_PER_FRAME {
            let Ok(Some((channel, bytes))) =
                self.pipe.receive().map_err(|reason| ended = Some(reason))
            else {
                break;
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
        ended.into_iter().for_each(|reason| self.client.disconnect_with(reason));
        self.wake_if(self.pipe.wants_waking())
    }

    /// Ticks the client by the real clock, and sends what that makes.
    ///
    /// # Errors
    /// Only if the connection's thread cannot be woken.
    pub fn send_all(&mut self) -> Result<(), NetError> {
        self.flush(false)
    }

    fn flush(&mut self, is_last: bool) -> Result<(), NetError> {
        let (instant, now) = (Instant::now(), self.started.elapsed());
        let ended = self
            .client
            .disconnect_reason()
            .cloned()
            .or(is_last.then_some(DisconnectReason::Closed));
        let is_backed_up = self.pipe.flow().stats.backlog > MAX_BACKLOG;
        let mut has_news = false;
        let mut queue = |channel, bytes| {
            self.pipe.send(channel, bytes, &mut false, instant);
            has_news = true;
        };
        for (channel, bytes) in (!is_backed_up).then(|| self.client.tick(now)).into_iter().flatten()
        {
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
        if let Some(reason) = ended.filter(|_| !self.has_parted) {
            tracing::info!(%reason, "disconnected");
            self.pipe.close(DisconnectReason::Closed, instant);
            (self.has_parted, has_news) = (true, true);
        }
        self.wake_if(has_news)
    }

    fn wake_if(&self, is_needed: bool) -> Result<(), NetError> {
        if is_needed { Ok(self.worker.wake()?) } else { Ok(()) }
    }
}

impl<S: Replicated> Drop for NetClient<S> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            // There is nobody left to tell of an error.
            _ = self.flush(true);
        }
        self.worker.stop();
        if self.pipe.is_established() {
            self.worker.wait();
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
