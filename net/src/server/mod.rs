//! A server with sockets and a clock.

mod throttle;

use crate::address::Address;
use crate::io::{Terms, pipe::Pipe, worker::Worker};
use crate::{LinkStats, NetConfig, NetError, transports};
use bytes::Bytes;
use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};
use std::time::{Duration, Instant};
use std::{fmt, sync::Arc};
use syncgen_runtime::{
    Channel, ClientId, ConnectError, ConnectionConfig, DisconnectReason, Replicated, Server,
    ServerConfig,
};
use throttle::Throttle;

/// How many of a client's packets the game is given between two ticks. The rest wait, so that what
/// piles up in a stall is not taken for a flood.
const PACKETS_PER_TICK: usize = 256;
/// A stock Mirror client does not pace itself, and each of its packets has a message for each thing that
/// it moves.
const STOCK_PACKETS_PER_TICK: usize = 64;

struct Listener {
    worker: Worker,
    url: String,
    carries: ConnectionConfig,
}

struct Seat {
    pipe: Arc<Pipe>,
    throttle: Throttle,
    /// Since the last tick began: the packets that the game was given, and the bytes that it queued.
    received: usize,
    queued: usize,
    is_tick_new: bool,
}

/// A [`Server`] on the network, which it derefs to. `S` is the generated `Schema`.
///
/// Each frame, call [`receive_all`](Self::receive_all), poll its events, run the game, and call
/// [`send_all`](Self::send_all). That ticks the server, so do not call `tick` yourself. Clients are
/// numbered from 1, which leaves `ClientId(0)` for a host.
///
/// Dropping it sends a last tick and says goodbye, and waits up to 300 ms for that to leave.
pub struct NetServer<S: Replicated> {
    server: Server<S>,
    terms: Terms,
    listeners: Vec<Listener>,
    seats: BTreeMap<ClientId, Seat>,
    last_id: u64,
    started: Instant,
}

impl<S: Replicated> NetServer<S> {
    /// Listens at a URL such as `quic://127.0.0.1:5000`, with the default settings. Port 0 takes any
    /// that is free. If the host is a name, this waits for it to be looked up.
    ///
    /// # Errors
    /// If the URL cannot be used, or the address cannot be bound.
    pub fn listen(url: &str) -> Result<Self, NetError> {
        Self::listen_with(url, ServerConfig::default(), NetConfig::default())
    }

    /// [`listen`](Self::listen), with other settings. Each transport decides on `repair` by itself.
    ///
    /// # Errors
    /// As for `listen`, or if the certificate cannot be used.
    pub fn listen_with(url: &str, game: ServerConfig, net: NetConfig) -> Result<Self, NetError> {
        let server = Server::with_config(game);
        let terms = Terms {
            config: net.within_reason(),
            is_server: true,
            is_stream: Server::<S>::IS_STREAM,
            packet_size: server.packet_size(),
        };
        let mut this = Self {
            server,
            terms,
            listeners: Vec::new(),
            seats: BTreeMap::new(),
            last_id: 0,
            started: Instant::now(),
        };
        this.also_listen(url)?;
        Ok(this)
    }

    /// Takes clients into the same world at another URL too, and returns that as [`url`](Self::url) would.
    ///
    /// # Errors
    /// As for [`listen`](Self::listen).
    pub fn also_listen(&mut self, url: &str) -> Result<String, NetError> {
        let (worker, bound) = transports::listen(Address::parse(url)?, self.terms.clone())?;
        let (url, mut carries) = (bound.to_string(), ConnectionConfig::default().repair(true));
        carries.unreliable_size = transports::datagram_size(bound.scheme);
        tracing::info!(url, "listening");
        self.listeners.push(Listener { worker, url: url.clone(), carries });
        Ok(url)
    }

    /// Where a client connects: the first URL, with its real port, and for QUIC its certificate's hash.
    /// If the server listens on every address, this names loopback.
    #[must_use]
    pub fn url(&self) -> &str {
        &self.listeners[0].url
    }

    /// The time on the server's clock, which started with it.
    #[must_use]
    pub fn now(&self) -> Duration {
        self.started.elapsed()
    }

    /// How a remote client's connection is doing.
    #[must_use]
    pub fn stats(&self, client: ClientId) -> Option<LinkStats> {
        let seat = self.seats.get(&client)?;
        let stats = seat.pipe.flow().stats;
        Some(LinkStats {
            round_trip: stats.round_trip.or(self.server.round_trip(client)),
            capacity: seat.throttle.capacity,
            ..stats
        })
    }

    /// Takes in all that has arrived: new connections, packets, and goodbyes.
    ///
    /// # Errors
    /// Only if a listener's thread has failed. Nothing that a client does causes that.
    pub fn receive_all(&mut self) -> Result<(), NetError> {
        for index in 0..self.listeners.len() {
            for pipe in self.listeners[index].worker.arrivals()? {
                self.seat(pipe, self.listeners[index].carries);
            }
        }
        let most = if self.terms.is_stream { PACKETS_PER_TICK } else { STOCK_PACKETS_PER_TICK };
        self.seats.retain(|&client, seat| {
            while seat.received < most {
                match seat.pipe.receive() {
                    Ok(Some((channel, bytes))) => self.server.receive(client, channel, &bytes),
                    Ok(None) => break,
                    Err(reason) => {
                        tracing::info!(client = client.0, %reason, "a client left");
                        self.server.disconnect_with(client, reason);
                        return false;
                    }
                }
                seat.received += 1;
            }
            true
        });
        Ok(())
    }

    fn seat(&mut self, pipe: Arc<Pipe>, carries: ConnectionConfig) {
        let (address, now) = (pipe.flow().stats.address, Instant::now());
        loop {
            self.last_id += 1;
            match self.server.connect_with(ClientId(self.last_id), carries) {
                Ok(()) => break,
                Err(ConnectError::AlreadyConnected) => {}
                Err(_) => {
                    tracing::warn!(?address, "a client was refused, as the server is full");
                    let refusal = Some(self.server.refusal(&DisconnectReason::ServerFull))
                        .filter(|bytes| !bytes.is_empty());
                    refusal.into_iter().for_each(|bytes| {
                        pipe.send(Channel::Reliable, bytes.into(), &mut true, now)
                    });
                    return pipe.close(DisconnectReason::ServerFull, now);
                }
            }
        }
        tracing::info!(client = self.last_id, ?address, "a client connected");
        let seat =
            Seat { pipe, throttle: Throttle::new(now), received: 0, queued: 0, is_tick_new: true };
        self.seats.insert(ClientId(self.last_id), seat);
    }

    /// Ticks the server by the real clock, and sends what that makes.
    ///
    /// # Errors
    /// Only if a listener's thread cannot be woken.
    pub fn send_all(&mut self) -> Result<(), NetError> {
        let now = Instant::now();
        self.mind_the_slow(now);
        let outgoing = self.server.tick(now - self.started);
        for packet in outgoing.multicasts() {
            let bytes = Bytes::copy_from_slice(packet.bytes);
            for client in packet.clients {
                let Some(seat) = self.seats.get_mut(client) else { continue };
                seat.queued += bytes.len();
                seat.pipe.send(packet.channel, bytes.clone(), &mut seat.is_tick_new, now);
            }
        }
        for (client, reason) in outgoing.closed_with_reasons() {
            let Some(seat) = self.seats.remove(&client) else { continue };
            tracing::info!(client = client.0, %reason, "a client was removed");
            seat.pipe.close(reason.clone(), now);
        }
        // The game may have called `disconnect`.
        self.seats.retain(|&client, seat| {
            let is_connected = self.server.bytes_sent(client).is_some();
            if !is_connected {
                seat.pipe.close(DisconnectReason::Closed, now);
            }
            is_connected
        });
        Ok(self.listeners.iter().try_for_each(|listener| listener.worker.wake())?)
    }

    fn mind_the_slow(&mut self, now: Instant) {
        for (&client, seat) in &mut self.seats {
            let flow = seat.pipe.flow();
            if seat.throttle.is_hopeless(&flow, seat.queued, &self.terms.config, now) {
                self.server.disconnect_with(client, DisconnectReason::TooSlow);
            } else if seat.throttle.adjust(&flow, now) {
                tracing::debug!(
                    client = client.0,
                    capacity = seat.throttle.capacity,
                    backlog = flow.stats.backlog,
                    "a client's capacity changed"
                );
                self.server.set_capacity(client, seat.throttle.capacity);
            }
            (seat.received, seat.queued, seat.is_tick_new) = (0, 0, true);
        }
    }
}

impl<S: Replicated> Drop for NetServer<S> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            // There is nobody left to tell of an error.
            _ = self.send_all();
        }
        self.listeners.iter().for_each(|listener| listener.worker.stop());
        self.listeners.iter().for_each(|listener| listener.worker.wait());
    }
}

impl<S: Replicated> Deref for NetServer<S> {
    type Target = Server<S>;

    fn deref(&self) -> &Server<S> {
        &self.server
    }
}

impl<S: Replicated> DerefMut for NetServer<S> {
    fn deref_mut(&mut self) -> &mut Server<S> {
        &mut self.server
    }
}

impl<S: Replicated> fmt::Debug for NetServer<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NetServer")
            .field("url", &self.url())
            .field("clients", &self.seats.len())
            .finish_non_exhaustive()
    }
}
