//! syncgen-net on real sockets, and in real time.

use super::lossy::Objects;
use super::staleness::{Moves, Tally, client_phase};
use super::trace::Trace;
use crate::moving::Schema;
use crate::{arena, measure::cpu_time};
use anyhow::{Context, ensure};
use std::net::{SocketAddr, UdpSocket};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};
use syncgen_net::{
    Conditions, Congestion, Direction::*, NetClient, NetConfig, NetServer, SimulatedLink, Ticker,
};
use syncgen_runtime::{Replicated, ServerConfig, prelude::*};

const ANY_PORT: &str = "127.0.0.1:0";

/// Passes one client's datagrams to a server and back, over a simulated link.
struct Relay {
    /// The server's, with the relay's address.
    url: String,
    shared: Arc<(AtomicBool, AtomicU64)>,
}

impl Relay {
    fn start(url: &str, conditions: Conditions) -> anyhow::Result<Self> {
        let (place, socket) =
            (url.split(['/', '?']).nth(2).context("a URL has a host")?, UdpSocket::bind(ANY_PORT)?);
        let relay = Self {
            url: url.replace(place, &socket.local_addr()?.to_string()),
            shared: Arc::default(),
        };
        let (server, shared): (SocketAddr, _) = (place.parse()?, relay.shared.clone());
        socket.set_nonblocking(true)?;
        std::thread::spawn(move || {
            let (mut link, mut client, mut packet, start) =
                (SimulatedLink::new(conditions), server, [0; 1500], Instant::now());
            while !shared.0.load(Relaxed) {
                while let Ok((len, from)) = socket.recv_from(&mut packet) {
                    client = if from == server { client } else { from };
                    link.send(
                        if from == server { ToClient } else { ToServer },
                        start.elapsed(),
                        Channel::Unreliable,
                        &packet[..len],
                    );
                }
                for (direction, to) in [(ToServer, server), (ToClient, client)] {
                    while let Some((_, bytes)) = link.receive(direction, start.elapsed()) {
                        _ = socket.send_to(&bytes, to);
                    }
                }
                shared.1.store(link.bytes_sent(ToClient), Relaxed);
                std::thread::sleep(Duration::from_micros(300));
            }
        });
        Ok(relay)
    }

    fn bytes_to_client(&self) -> u64 {
        self.shared.1.load(Relaxed)
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.shared.0.store(true, Relaxed);
    }
}

fn serve<S: Replicated>(server: &mut NetServer<S>) -> anyhow::Result<()> {
    server.receive_all()?;
    while server.poll_event().is_some() {}
    Ok(server.send_all()?)
}

fn follow<S: Replicated>(client: &mut NetClient<S>) -> anyhow::Result<()> {
    client.receive_all()?;
    while client.poll_event().is_some() {}
    client.disconnect_reason().map_or(Ok(()), |reason| Err(reason.clone()))?;
    Ok(client.send_all()?)
}

fn listen<S: Replicated>(congestion: Congestion) -> anyhow::Result<NetServer<S>> {
    let net = NetConfig::default().congestion(congestion);
    Ok(NetServer::listen_with(&format!("quic://{ANY_PORT}"), ServerConfig::default(), net)?)
}

/// The bytes a second at which a large first sync arrives through QUIC and a relay, over six seconds
/// after the first two.
pub fn throughput(congestion: Congestion, conditions: Conditions) -> anyhow::Result<f64> {
    let mut server = listen::<arena::Schema>(congestion)?;
    for _ in 0..2000 {
        let mut unit = arena::Unit::default();
        unit.profile.set_name("x".repeat(30_000));
        server.spawn(unit);
    }
    let relay = Relay::start(server.url(), conditions)?;
    let mut client = NetClient::<arena::Schema>::connect(&relay.url)?;
    let (mut ticker, mut marks) = (Ticker::new(50), Vec::new());
    for seconds in [2, 6] {
        for _ in 0..50 * seconds {
            ticker.wait();
            serve(&mut server).and_then(|()| follow(&mut client))?;
        }
        marks.push((client.bytes_received() as f64, Instant::now()));
    }
    Ok((marks[1].0 - marks[0].0) / (marks[1].1 - marks[0].1).as_secs_f64())
}

/// Plays a trace at 60 Hz through QUIC and a relay to one client. That looks half a tick after the
/// one-way delay, which leaves room for the threads on the way.
pub fn through_relay(
    trace: &Trace,
    congestion: Congestion,
    conditions: Conditions,
) -> anyhow::Result<Tally> {
    let mut server = listen::<Schema>(congestion)?;
    let (objects, moves) = (Objects::spawn(trace, &mut server), Moves::new(trace));
    let relay = Relay::start(server.url(), conditions)?;
    let mut client = NetClient::<Schema>::connect(&relay.url)?;
    let (mut ticker, mut tally) = (Ticker::new(2 * trace.rate), Tally::default());
    let delay_ticks = client_phase(trace).0;
    let mut frame = |poses, server: &mut NetServer<Schema>, client: &mut NetClient<Schema>| {
        ticker.wait();
        objects.place(poses, server);
        serve(server)?;
        ticker.wait();
        follow(client)
    };
    (0..3 * trace.rate).try_for_each(|_| frame(&[], &mut server, &mut client))?;
    let (first, before) = (server.tick_number(), relay.bytes_to_client());
    for step in 0..trace.ticks.len() + delay_ticks {
        frame(trace.ticks.get(step).map_or(&[], Vec::as_slice), &mut server, &mut client)?;
        let seen = client.server_tick().unwrap_or(0).saturating_sub(first) as usize;
        step.checked_sub(delay_ticks)
            .into_iter()
            .for_each(|tick| moves.count(tick, |_| seen, &mut tally));
    }
    tally.bytes = relay.bytes_to_client() - before;
    (0..4 * trace.rate).try_for_each(|_| frame(&[], &mut server, &mut client))?;
    ensure!(objects.are_on(&client, &server), "the client is out of sync");
    Ok(tally)
}

/// How many clients are measured for [`clients_per_core`].
pub const CROWD: usize = 200;

/// How many clients would take one whole core, from the server's CPU time for a [`CROWD`] that gets the
/// trace at 30 Hz. `clients` runs [`be_the_crowd`] in another process, given a URL.
pub fn clients_per_core(
    scheme: &str,
    trace: &Trace,
    mut clients: Command,
) -> anyhow::Result<Option<f64>> {
    let mut server = NetServer::<Schema>::listen(&format!("{scheme}://{ANY_PORT}"))?;
    let (objects, mut ticker) = (Objects::spawn(trace, &mut server), Ticker::new(30));
    let mut crowd = clients.arg(server.url()).spawn()?;
    let mut frame = |poses, server: &mut NetServer<Schema>| {
        ticker.wait();
        objects.place(poses, server);
        serve(server)
    };
    (0..60).try_for_each(|_| frame(&[], &mut server))?;
    let (start, before) = (Instant::now(), cpu_time());
    trace.ticks.iter().take(240).try_for_each(|poses| frame(poses, &mut server))?;
    let (busy, present) =
        (cpu_time().zip(before).map(|(now, before)| now - before), server.clients().count());
    let share = busy.map(|busy| busy.div_duration_f64(start.elapsed()));
    drop(server);
    ensure!(crowd.wait()?.success() && present == CROWD, "only {present} clients stayed");
    Ok(share.map(|share| CROWD as f64 / share))
}

/// Runs clients until their server goes.
pub fn be_the_crowd(url: &str) -> anyhow::Result<()> {
    let mut clients: Vec<_> =
        (0..CROWD).map(|_| NetClient::<Schema>::connect(url)).collect::<Result<_, _>>()?;
    let mut ticker = Ticker::new(30);
    while !clients.is_empty() {
        ticker.wait();
        clients.retain_mut(|client| follow(client).is_ok());
    }
    Ok(())
}
