//! Every public item of release 2's `syncgen-net`, used with the signature that it had. It only has to compile.

#![allow(warnings, clippy::all, reason = "nothing calls it, and it is frozen")]

use {syncgen_net as net, syncgen_runtime as rt};

// net::Certificate
const _: () = {
    fn generate() -> Result<net::Certificate, net::NetError> { <net::Certificate>::generate() }
    fn from_pem(pem: impl Into<String>) -> Result<net::Certificate, net::NetError> { <net::Certificate>::from_pem(pem) }
    fn as_pem(this: &net::Certificate) -> &str { <net::Certificate>::as_pem(this) }
    fn traits_0(it: net::Certificate) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// net::Conditions
const _: () = {
    fn has_fields(net::Conditions { delay, jitter, loss, reordering, bandwidth, outages, outage_length, seed, .. }: net::Conditions) { let _: std::time::Duration = delay; let _: std::time::Duration = jitter; let _: f64 = loss; let _: f64 = reordering; let _: Option<u32> = bandwidth; let _: f64 = outages; let _: std::time::Duration = outage_length; let _: u64 = seed; }
    fn delay(this: net::Conditions, delay: std::time::Duration) -> net::Conditions { <net::Conditions>::delay(this, delay) }
    fn jitter(this: net::Conditions, jitter: std::time::Duration) -> net::Conditions { <net::Conditions>::jitter(this, jitter) }
    fn loss(this: net::Conditions, loss: f64) -> net::Conditions { <net::Conditions>::loss(this, loss) }
    fn reordering(this: net::Conditions, reordering: f64) -> net::Conditions { <net::Conditions>::reordering(this, reordering) }
    fn bandwidth(this: net::Conditions, bandwidth: u32) -> net::Conditions { <net::Conditions>::bandwidth(this, bandwidth) }
    fn outages(this: net::Conditions, outages: f64) -> net::Conditions { <net::Conditions>::outages(this, outages) }
    fn outage_length(this: net::Conditions, outage_length: std::time::Duration) -> net::Conditions { <net::Conditions>::outage_length(this, outage_length) }
    fn seed(this: net::Conditions, seed: u64) -> net::Conditions { <net::Conditions>::seed(this, seed) }
    fn traits_0(it: net::Conditions) -> impl Clone + Copy + Default + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// net::Congestion
const _: () = {
    fn has_variants(it: net::Congestion) {
        match it {
            net::Congestion::Bbr {} => {}
            net::Congestion::Cubic {} => {}
            _ => {}
        }
    }
    fn traits_0(it: net::Congestion) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// net::Direction
const _: () = {
    fn has_variants(it: net::Direction) {
        match it {
            net::Direction::ToServer {} => {}
            net::Direction::ToClient {} => {}
        }
    }
    fn traits_0(it: net::Direction) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// net::LinkStats
const _: () = {
    fn has_fields(net::LinkStats { address, round_trip, loss, backlog, capacity, .. }: net::LinkStats) { let _: Option<std::net::SocketAddr> = address; let _: Option<std::time::Duration> = round_trip; let _: Option<f32> = loss; let _: usize = backlog; let _: Option<u32> = capacity; }
    fn traits_0(it: net::LinkStats) -> impl Clone + Copy + Default + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// net::NetClient
const _: () = {
    fn connect<S: rt::Replicated>(url: &str) -> Result<net::NetClient<S>, net::NetError> { <net::NetClient<S>>::connect(url) }
    fn connect_with<S: rt::Replicated>(url: &str, game: rt::ClientConfig, net: net::NetConfig) -> Result<net::NetClient<S>, net::NetError> { <net::NetClient<S>>::connect_with(url, game, net) }
    fn stats<S: rt::Replicated>(this: &net::NetClient<S>) -> net::LinkStats { <net::NetClient<S>>::stats(this) }
    fn receive_all<S: rt::Replicated>(this: &mut net::NetClient<S>) -> Result<(), net::NetError> { <net::NetClient<S>>::receive_all(this) }
    fn send_all<S: rt::Replicated>(this: &mut net::NetClient<S>) -> Result<(), net::NetError> { <net::NetClient<S>>::send_all(this) }
    fn traits_0<S: rt::Replicated>(it: net::NetClient<S>) -> impl std::fmt::Debug + std::ops::Deref<Target = rt::Client<S>> + std::ops::DerefMut { it }
};

// net::NetConfig
const _: () = {
    fn has_fields(net::NetConfig { handshake_timeout, max_handshakes, idle_timeout, stall_timeout, max_backlog, congestion, simulate, certificate, authorities, .. }: net::NetConfig) { let _: std::time::Duration = handshake_timeout; let _: usize = max_handshakes; let _: std::time::Duration = idle_timeout; let _: std::time::Duration = stall_timeout; let _: usize = max_backlog; let _: net::Congestion = congestion; let _: Option<net::Conditions> = simulate; let _: Option<net::Certificate> = certificate; let _: Option<String> = authorities; }
    fn handshake_timeout(this: net::NetConfig, handshake_timeout: std::time::Duration) -> net::NetConfig { <net::NetConfig>::handshake_timeout(this, handshake_timeout) }
    fn max_handshakes(this: net::NetConfig, max_handshakes: usize) -> net::NetConfig { <net::NetConfig>::max_handshakes(this, max_handshakes) }
    fn idle_timeout(this: net::NetConfig, idle_timeout: std::time::Duration) -> net::NetConfig { <net::NetConfig>::idle_timeout(this, idle_timeout) }
    fn stall_timeout(this: net::NetConfig, stall_timeout: std::time::Duration) -> net::NetConfig { <net::NetConfig>::stall_timeout(this, stall_timeout) }
    fn max_backlog(this: net::NetConfig, max_backlog: usize) -> net::NetConfig { <net::NetConfig>::max_backlog(this, max_backlog) }
    fn congestion(this: net::NetConfig, congestion: net::Congestion) -> net::NetConfig { <net::NetConfig>::congestion(this, congestion) }
    fn simulate(this: net::NetConfig, simulate: net::Conditions) -> net::NetConfig { <net::NetConfig>::simulate(this, simulate) }
    fn certificate(this: net::NetConfig, certificate: net::Certificate) -> net::NetConfig { <net::NetConfig>::certificate(this, certificate) }
    fn authorities(this: net::NetConfig, authorities: String) -> net::NetConfig { <net::NetConfig>::authorities(this, authorities) }
    fn traits_0(it: net::NetConfig) -> impl Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// net::NetError
const _: () = {
    fn has_variants(it: net::NetError) {
        match it {
            net::NetError::Url { url, problem } => { let _: String = url; let _: String = problem; }
            net::NetError::Certificate { 0: _0 } => { let _: String = _0; }
            net::NetError::Io { 0: _0 } => { let _: std::io::Error = _0; }
            _ => {}
        }
    }
    fn traits_0(it: net::NetError) -> impl From<std::io::Error> + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
};

// net::NetServer
const _: () = {
    fn listen<S: rt::Replicated>(url: &str) -> Result<net::NetServer<S>, net::NetError> { <net::NetServer<S>>::listen(url) }
    fn listen_with<S: rt::Replicated>(url: &str, game: rt::ServerConfig, net: net::NetConfig) -> Result<net::NetServer<S>, net::NetError> { <net::NetServer<S>>::listen_with(url, game, net) }
    fn also_listen<S: rt::Replicated>(this: &mut net::NetServer<S>, url: &str) -> Result<String, net::NetError> { <net::NetServer<S>>::also_listen(this, url) }
    fn url<S: rt::Replicated>(this: &net::NetServer<S>) -> &str { <net::NetServer<S>>::url(this) }
    fn now<S: rt::Replicated>(this: &net::NetServer<S>) -> std::time::Duration { <net::NetServer<S>>::now(this) }
    fn stats<S: rt::Replicated>(this: &net::NetServer<S>, client: rt::ClientId) -> Option<net::LinkStats> { <net::NetServer<S>>::stats(this, client) }
    fn receive_all<S: rt::Replicated>(this: &mut net::NetServer<S>) -> Result<(), net::NetError> { <net::NetServer<S>>::receive_all(this) }
    fn send_all<S: rt::Replicated>(this: &mut net::NetServer<S>) -> Result<(), net::NetError> { <net::NetServer<S>>::send_all(this) }
    fn traits_0<S: rt::Replicated>(it: net::NetServer<S>) -> impl std::fmt::Debug + std::ops::Deref<Target = rt::Server<S>> + std::ops::DerefMut { it }
};

// net::SimulatedLink
const _: () = {
    fn new(conditions: net::Conditions) -> net::SimulatedLink { <net::SimulatedLink>::new(conditions) }
    fn send(this: &mut net::SimulatedLink, direction: net::Direction, now: std::time::Duration, channel: rt::Channel, bytes: &[u8]) { <net::SimulatedLink>::send(this, direction, now, channel, bytes) }
    fn receive(this: &mut net::SimulatedLink, direction: net::Direction, now: std::time::Duration) -> Option<(rt::Channel, Vec<u8>)> { <net::SimulatedLink>::receive(this, direction, now) }
    fn in_flight(this: &net::SimulatedLink, direction: net::Direction) -> usize { <net::SimulatedLink>::in_flight(this, direction) }
    fn bytes_sent(this: &net::SimulatedLink, direction: net::Direction) -> u64 { <net::SimulatedLink>::bytes_sent(this, direction) }
    fn traits_0(it: net::SimulatedLink) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// net::Ticker
const _: () = {
    fn new(ticks_per_second: u32) -> net::Ticker { <net::Ticker>::new(ticks_per_second) }
    fn period(this: &net::Ticker) -> std::time::Duration { <net::Ticker>::period(this) }
    fn wait(this: &mut net::Ticker) { <net::Ticker>::wait(this) }
    fn is_due(this: &mut net::Ticker) -> bool { <net::Ticker>::is_due(this) }
    fn traits_0(it: net::Ticker) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};
