//! A server with sockets and a clock.

mod limiter;
mod throttle;

use crate::address::Address;
use crate::io::TransportSettings;
use crate::io::pipe::Pipe;
use crate::io::worker::{DROP_WAIT, Worker};
use crate::{LinkStats, NetConfig, NetError, system, transports};
use bytes::Bytes;
use limiter::{Quota, ReceiveLimiter};
use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::{Duration, Instant};
use syncgen_runtime::transport::finish_repair;
use syncgen_runtime::{
    Channel, ClientId, ConnectError, ConnectionConfig, DisconnectReason, Outgoing, Replicated,
    Server, ServerConfig,
};
use throttle::Throttle;

struct ListenerThread {
    worker: Worker,
    url: String,
    port: u16,
    connection_config: ConnectionConfig,
}

struct RemoteClient {
    pipe: Arc<Pipe>,
    throttle: Throttle,
    limiter: ReceiveLimiter,
    /// Its transport has datagrams. So it closes with a reason of its own, and its stream has FEC
    /// framing.
    has_datagrams: bool,
    /// The bytes that the last tick queued.
    queued: usize,
    is_tick_new: bool,
}

impl RemoteClient {
    /// The record that tells the client why it is closed, for a transport that is a plain stream.
    fn close_record<S: Replicated>(
        &self,
        server: &Server<S>,
        reason: &DisconnectReason,
    ) -> Option<Bytes> {
        (Server::<S>::IS_STREAM && !self.has_datagrams).then(|| server.refusal(reason).into())
    }

    /// Closes without a reason, in a way that the client can tell from a killed server.
    fn say_goodbye<S: Replicated>(&self, server: &Server<S>, now: Instant) {
        if let Some(record) = self.close_record(server, &DisconnectReason::Closed) {
            self.pipe.send(Channel::Reliable, record, &mut true, now);
        }
        self.pipe.close(DisconnectReason::Closed);
    }
}

/// A [`Server`] on the network, which it derefs to. `S` is the generated `Schema`.
///
/// Each frame, call [`receive_all`](Self::receive_all), poll its events, run the game, and call
/// [`send_all`](Self::send_all). That ticks the server, so do not call `tick` yourself. Clients are
/// numbered from 1, which leaves `ClientId(0)` for a host.
///
/// Dropping it sends a last tick and says goodbye. The drop waits up to 300 ms, and the rest is sent in
/// the background. Before the process exits, [`shut_down`](Self::shut_down) can wait for longer.
pub struct NetServer<S: Replicated> {
    server: Server<S>,
    settings: TransportSettings,
    listeners: Vec<ListenerThread>,
    remotes: BTreeMap<ClientId, RemoteClient>,
    /// On Mirror's wire.
    quota: Option<Quota>,
    last_id: u64,
    started: Instant,
    is_stopped: bool,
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
        let quota = (!Server::<S>::IS_STREAM).then(|| Quota::of(&game));
        let max_clients = game.max_clients;
        let server = Server::with_config(game);
        let settings = TransportSettings {
            config: net.with_clamped_timeouts(),
            is_server: true,
            is_stream: Server::<S>::IS_STREAM,
            packet_size: server.packet_size(),
            max_clients,
        };
        let mut this = Self {
            server,
            settings,
            listeners: Vec::new(),
            remotes: BTreeMap::new(),
            quota,
            last_id: 0,
            started: system::now(),
            is_stopped: false,
        };
        this.also_listen(url)?;
        Ok(this)
    }

    /// Takes clients into the same world at another URL too, and returns that as [`url`](Self::url) would.
    ///
    /// # Errors
    /// As for [`listen`](Self::listen).
    pub fn also_listen(&mut self, url: &str) -> Result<String, NetError> {
        let (worker, bound) = transports::listen(Address::parse(url)?, self.settings.clone())?;
        let url = bound.to_string();
        let mut connection_config = ConnectionConfig::default().repair(true);
        connection_config.unreliable_size = transports::datagram_size(bound.scheme);
        tracing::info!(url, "listening");
        self.listeners.push(ListenerThread {
            worker,
            url: url.clone(),
            port: bound.port,
            connection_config,
        });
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
        system::now() - self.started
    }

    /// How a remote client's connection is doing.
    #[must_use]
    pub fn stats(&self, client: ClientId) -> Option<LinkStats> {
        let remote = self.remotes.get(&client)?;
        let stats = remote.pipe.progress().stats;
        Some(LinkStats {
            round_trip: stats.round_trip.or(self.server.round_trip(client)),
            capacity: remote.throttle.capacity,
            ..stats
        })
    }

    /// Takes in all that has arrived: new connections, packets, and goodbyes.
    ///
    /// # Errors
    /// Once, if a listener's thread has failed. Its clients have then left, and the other listeners go
    /// on. Nothing that a client does causes that.
    pub fn receive_all(&mut self) -> Result<(), NetError> {
        for index in 0..self.listeners.len() {
            for pipe in self.listeners[index].worker.arrivals() {
                self.add_client(pipe, self.listeners[index].connection_config);
            }
        }
        self.remotes.retain(|&client, remote| {
            loop {
                match remote.limiter.next(&remote.pipe, self.quota) {
                    Ok(Some((channel, bytes))) => self.server.receive(client, channel, &bytes),
                    Ok(None) => return true,
                    Err(reason) => {
                        tracing::info!(client = client.0, %reason, "a client left");
                        self.server.disconnect_with(client, reason);
                        return false;
                    }
                }
            }
        });
        Ok(self.listeners.iter().try_for_each(|listener| listener.worker.check())?)
    }

    fn add_client(&mut self, pipe: Arc<Pipe>, connection_config: ConnectionConfig) {
        let address = pipe.progress().stats.address;
        let now = system::now();
        loop {
            self.last_id += 1;
            match self.server.connect_with(ClientId(self.last_id), connection_config) {
                Ok(()) => break,
                Err(ConnectError::AlreadyConnected) => {}
                Err(_) => {
                    tracing::warn!(?address, "a client was refused, as the server is full");
                    let refusal = self.server.refusal(&DisconnectReason::ServerFull);
                    if !refusal.is_empty() {
                        pipe.send(Channel::Reliable, refusal.into(), &mut true, now);
                    }
                    return pipe.close(DisconnectReason::ServerFull);
                }
            }
        }
        tracing::info!(client = self.last_id, ?address, "a client connected");
        let remote = RemoteClient {
            pipe,
            throttle: Throttle::new(now),
            limiter: ReceiveLimiter::default(),
            has_datagrams: connection_config.unreliable_size.is_some(),
            queued: 0,
            is_tick_new: true,
        };
        self.remotes.insert(ClientId(self.last_id), remote);
    }

    /// Ticks the server by the real clock, and sends what that makes.
    ///
    /// # Errors
    /// Only if a listener's thread cannot be woken.
    pub fn send_all(&mut self) -> Result<(), NetError> {
        let now = system::now();
        self.throttle_slow_clients(now);
        let outgoing = self.server.tick(now - self.started);
        for packet in outgoing.multicasts() {
            let bytes = Bytes::copy_from_slice(packet.bytes);
            for client in packet.clients {
                let Some(remote) = self.remotes.get_mut(client) else { continue };
                remote.queued += bytes.len();
                remote.pipe.send(packet.channel, bytes.clone(), &mut remote.is_tick_new, now);
            }
        }
        for (client, reason) in self.server.outgoing().closed_with_reasons() {
            let Some(remote) = self.remotes.remove(&client) else { continue };
            tracing::info!(client = client.0, %reason, "a client was removed");
            let is_urgent = matches!(reason, DisconnectReason::TooSlow | DisconnectReason::Flood);
            if remote.pipe.is_far_behind(now)
                || is_urgent && remote.pipe.progress().behind_since.is_some()
            {
                remote.pipe.close_skipping_backlog(
                    reason.clone(),
                    remote.close_record(&self.server, reason),
                );
            } else {
                remote.pipe.close(reason.clone());
            }
        }
        // The game may have called `disconnect`.
        self.remotes.retain(|&client, remote| {
            let is_connected = self.server.bytes_sent(client).is_some();
            if !is_connected {
                remote.say_goodbye(&self.server, now);
            }
            is_connected
        });
        let mut woken = Ok(());
        for listener in &self.listeners {
            woken = woken.and(listener.worker.wake());
        }
        Ok(woken?)
    }

    /// Sends a last tick and says goodbye, as a drop does, but waits up to `timeout` for all that is
    /// queued to leave. Returns whether it all got through in time.
    #[must_use = "some clients may not have had their last ticks"]
    pub fn shut_down(mut self, timeout: Duration) -> bool {
        self.stop(timeout)
    }

    fn stop(&mut self, timeout: Duration) -> bool {
        self.is_stopped = true;
        let now = system::now();
        if !std::thread::panicking() {
            // There is nobody left to tell of an error.
            _ = self.send_all();
            // No later tick will repeat what this one loses, so one more sends that reliably.
            if self.settings.is_stream && self.remotes.values().any(|remote| remote.has_datagrams) {
                for &client in self.remotes.keys() {
                    finish_repair(&mut self.server, client);
                }
                _ = self.send_all();
            }
            for remote in self.remotes.values() {
                remote.say_goodbye(&self.server, now);
            }
        }
        for listener in &self.listeners {
            listener.worker.stop(self.settings.config.stall_timeout, None);
            listener.worker.yield_port(listener.port);
        }
        let cut_short = self.listeners.iter().filter(|it| !it.worker.wait(now, timeout));
        cut_short.count() == 0
    }

    /// Not for a `NetServer`: the packets would never be sent.
    #[doc(hidden)]
    #[deprecated = "`send_all` ticks the server, and sends its packets"]
    pub fn tick(&mut self, now: Duration) -> Outgoing<'_> {
        self.server.tick(now)
    }

    /// Not for a `NetServer`, whose packets come from its sockets.
    #[doc(hidden)]
    #[deprecated = "`receive_all` gives the server its packets"]
    pub fn receive(&mut self, client: ClientId, channel: Channel, bytes: &[u8]) {
        self.server.receive(client, channel, bytes);
    }

    fn throttle_slow_clients(&mut self, now: Instant) {
        for (&client, remote) in &mut self.remotes {
            let progress = remote.pipe.progress();
            if remote.throttle.is_too_slow(&progress, remote.queued, &self.settings.config, now) {
                self.server.disconnect_with(client, DisconnectReason::TooSlow);
            } else if remote.throttle.adjust(&progress, now) {
                tracing::debug!(
                    client = client.0,
                    capacity = remote.throttle.capacity,
                    backlog = progress.stats.backlog,
                    "a client's capacity changed"
                );
                self.server.set_capacity(client, remote.throttle.capacity);
            }
            remote.limiter.begin_tick();
            remote.queued = 0;
            remote.is_tick_new = true;
        }
    }
}

impl<S: Replicated> Drop for NetServer<S> {
    fn drop(&mut self) {
        if !self.is_stopped {
            self.stop(DROP_WAIT);
        }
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
            .field("clients", &self.remotes.len())
            .finish_non_exhaustive()
    }
}
