//! An I/O thread: the loop that all transports share, and the game's handle on it.

use super::goodbye::failure;
use super::pipe::Pipe;
use super::table::{Stage, Table};
use super::{Terms, lock};
use mio::{Events, Poll, Registry, Token, Waker};
use std::io::{self, ErrorKind};
use std::sync::{Arc, Condvar, Mutex};
use std::time::{Duration, Instant};
use syncgen_runtime::DisconnectReason;

/// A connection's token is its key in the table.
pub const MAIN_SOCKET: Token = Token(usize::MAX - 1);
const WAKER: Token = Token(usize::MAX - 2);
/// How long last words may take once the game has dropped its side, and how long that drop waits.
const LAST_WORDS: Duration = Duration::from_millis(200);
const DROP_WAIT: Duration = Duration::from_millis(300);

/// What becomes of a connection after a round of work.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// It waits for its socket, for the game, or for this time.
    Wait(Option<Instant>),
    /// It has more to do, once the others have had their turn.
    Again,
    /// All is said. It stays until then to say it again, unless the thread is stopping.
    Linger(Instant),
    Done,
}

/// What a transport may use.
pub struct Context<'a> {
    pub terms: &'a Terms,
    pub registry: &'a Registry,
    pub now: Instant,
}

pub trait Transport: Sized {
    type Connection;

    /// Takes a bounded share of what waits at the main socket, and at most `room` new connections.
    /// Returns when to come back without being told.
    fn take_arrivals(
        &mut self,
        table: &mut Table<Self::Connection>,
        room: usize,
        context: &Context<'_>,
    ) -> Option<Instant>;

    /// Reads and writes a bounded share.
    fn service(
        &mut self,
        connection: &mut Self::Connection,
        pipe: &Pipe,
        context: &Context<'_>,
    ) -> Step;

    /// Lets go of the connection that had this key, whatever state it is in.
    fn release(
        &mut self,
        key: usize,
        connection: Self::Connection,
        pipe: &Pipe,
        context: &Context<'_>,
    );
}

#[derive(Debug, Default)]
struct Desk {
    /// Established connections that the game has not yet taken.
    arrivals: Vec<Arc<Pipe>>,
    stop_by: Option<Instant>,
    is_done: bool,
    failure: Option<String>,
}

#[derive(Debug)]
struct Shared {
    desk: Mutex<Desk>,
    done: Condvar,
    waker: Waker,
}

/// The game's handle on an I/O thread.
#[derive(Debug)]
pub struct Worker(Arc<Shared>);

/// Tells the game that the thread has ended, however it did.
struct Obituary(Arc<Shared>);

impl Drop for Obituary {
    fn drop(&mut self) {
        let mut desk = lock(&self.0.desk);
        desk.is_done = true;
        if std::thread::panicking() {
            desk.failure = Some("the network's thread panicked".into());
        }
        self.0.done.notify_all();
    }
}

impl Worker {
    /// `open` runs on the new thread, so it may wait. If it makes no transport, the thread ends.
    pub fn start<T: Transport>(
        terms: Terms,
        open: impl FnOnce(&mut Table<T::Connection>, &Context<'_>) -> io::Result<Option<T>>
        + Send
        + 'static,
    ) -> io::Result<Self> {
        let poll = Poll::new()?;
        let waker = Waker::new(poll.registry(), WAKER)?;
        let shared = Arc::new(Shared { desk: Mutex::default(), done: Condvar::new(), waker });
        let (obituary, span) = (Obituary(shared.clone()), tracing::Span::current());
        std::thread::Builder::new().name("syncgen-net".into()).spawn(move || {
            let (_entered, shared, mut table) = (span.enter(), &obituary.0, Table::new());
            let opened = open(
                &mut table,
                &Context { terms: &terms, registry: poll.registry(), now: Instant::now() },
            );
            let run = |transport| Loop { transport, table, terms: &terms, shared }.run(poll);
            if let Err(error) = opened.and_then(|transport| transport.map_or(Ok(()), run)) {
                tracing::error!(%error, "the network's thread failed");
                lock(&shared.desk).failure = Some(error.to_string());
            }
        })?;
        Ok(Self(shared))
    }

    /// Starts a client's thread. If `dial` fails, the game hears why through its pipe.
    pub fn dial<T: Transport, E: std::fmt::Display>(
        terms: Terms,
        pipe: Arc<Pipe>,
        dial: impl FnOnce(Arc<Pipe>, &mut Table<T::Connection>, &Context<'_>) -> Result<T, E>
        + Send
        + 'static,
    ) -> io::Result<Self> {
        Self::start(terms, move |table, context| {
            Ok(dial(pipe.clone(), table, context)
                .inspect_err(|error| pipe.end(failure(error)))
                .ok())
        })
    }

    /// Has the thread look at every connection.
    pub fn wake(&self) -> io::Result<()> {
        self.0.waker.wake()
    }

    /// The new connections, or why the thread has failed.
    pub fn arrivals(&self) -> io::Result<Vec<Arc<Pipe>>> {
        let mut desk = lock(&self.0.desk);
        desk.failure.clone().map_or_else(
            || Ok(std::mem::take(&mut desk.arrivals)),
            |failure| Err(io::Error::other(failure)),
        )
    }

    /// Has the thread say goodbye on every connection, and end.
    pub fn stop(&self) {
        lock(&self.0.desk).stop_by.get_or_insert(Instant::now() + LAST_WORDS);
        // If this fails, the thread has ended already.
        _ = self.wake();
    }

    /// Waits a moment for that, as the process may be about to exit.
    pub fn wait(&self) {
        drop(self.0.done.wait_timeout_while(lock(&self.0.desk), DROP_WAIT, |desk| !desk.is_done));
    }
}

struct Loop<'a, T: Transport> {
    transport: T,
    table: Table<T::Connection>,
    terms: &'a Terms,
    shared: &'a Shared,
}

impl<T: Transport> Loop<'_, T> {
    fn run(mut self, mut poll: Poll) -> io::Result<()> {
        let (mut events, mut due, mut main_due) =
            (Events::with_capacity(256), Vec::new(), Some(Instant::now()));
        loop {
            let now = Instant::now();
            let next = self.table.next_due(now).into_iter().chain(main_due).min();
            match poll.poll(&mut events, next.map(|time| time.saturating_duration_since(now))) {
                Err(error) if error.kind() != ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
            let mut context =
                Context { terms: self.terms, registry: poll.registry(), now: Instant::now() };
            for event in &events {
                match event.token() {
                    WAKER => self.table.touch_all(),
                    MAIN_SOCKET => main_due = Some(context.now),
                    Token(key) => self.table.touch(key),
                }
            }
            let (unclaimed, stop_by) = {
                let desk = lock(&self.shared.desk);
                (desk.arrivals.len(), desk.stop_by)
            };
            let most = self.terms.config.max_handshakes.max(1);
            if main_due.is_some_and(|time| time <= context.now) {
                // Half at most, so that each newcomer is read before others can push it out.
                let room = if stop_by.is_some() {
                    0
                } else {
                    most.saturating_sub(unclaimed).min(most.div_ceil(2))
                };
                main_due = self.transport.take_arrivals(&mut self.table, room, &context);
            }
            self.table.take_due(context.now, &mut due);
            for key in due.drain(..) {
                context.now = Instant::now();
                self.service(key, stop_by, &context);
            }
            while let Some(key) =
                self.table.oldest_stranger().filter(|_| self.table.strangers() > most)
            {
                self.remove(key, failure("too many connections were opening or closing"), &context);
            }
            if self.table.slots.is_empty() && (stop_by.is_some() || !self.terms.is_server) {
                return Ok(());
            }
        }
    }

    fn service(&mut self, key: usize, stop_by: Option<Instant>, context: &Context<'_>) {
        let (slot, now) = (&mut self.table.slots[key], context.now);
        if stop_by.is_some() && !slot.pipe.is_closing() {
            slot.pipe.close(DisconnectReason::Closed, now);
        }
        let step = self.transport.service(&mut slot.connection, &slot.pipe, context);
        let (pipe, mut stage) = (slot.pipe.clone(), slot.stage);
        if stage == Stage::Opening && pipe.is_established() {
            stage = Stage::Open;
            lock(&self.shared.desk).arrivals.extend(self.terms.is_server.then(|| pipe.clone()));
        }
        let stage = if pipe.is_closing() { Stage::Closing } else { stage };
        if stage != self.table.slots[key].stage {
            self.table.set_stage(key, stage, now);
        }
        let (since, config) = (self.table.slots[key].since, &self.terms.config);
        let deadline = match stage {
            Stage::Opening => Some(since + config.handshake_timeout),
            Stage::Open => None,
            Stage::Closing if !pipe.is_established() => Some(now),
            Stage::Closing => stop_by.into_iter().chain([since + config.stall_timeout]).min(),
        };
        match step {
            _ if deadline.is_some_and(|deadline| deadline <= now) => {
                self.remove(key, failure("it timed out"), context)
            }
            Step::Wait(time) => self.table.set_timer(key, time.into_iter().chain(deadline).min()),
            Step::Again => self.table.touch(key),
            Step::Linger(time) if stop_by.is_none() => self.table.set_timer(key, Some(time)),
            Step::Linger(_) | Step::Done => self.remove(key, DisconnectReason::Closed, context),
        }
    }

    fn remove(&mut self, key: usize, reason: DisconnectReason, context: &Context<'_>) {
        let slot = self.table.remove(key);
        if self.terms.is_server && !slot.pipe.is_established() {
            tracing::debug!(address = ?slot.pipe.flow().stats.address, %reason, "a handshake was not finished");
        }
        self.transport.release(key, slot.connection, &slot.pipe, context);
        slot.pipe.end(reason);
    }
}
