//! The game's handle on an I/O thread, and what such a thread asks of a transport.

use super::dial::Dialer;
use super::event_loop::EventLoop;
use super::last_commands::LastCommands;
use super::pipe::Pipe;
use super::table::Table;
use super::{Terms, lock};
use crate::NetError;
use crate::address::Address;
use crate::system::{self, Poller, Registry, Task, Token, Waker};
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

/// A connection's token is its key in the table.
pub const MAIN_SOCKET: Token = Token(usize::MAX - 1);
pub(super) const WAKER: Token = Token(usize::MAX - 2);
/// How long dropping a server or a client waits for its last words to leave.
pub const DROP_WAIT: Duration = Duration::from_millis(300);

/// The threads of dropped servers that may still be sending last words, each with its port.
static STOPPING: Mutex<Vec<(u16, Weak<Shared>)>> = Mutex::new(Vec::new());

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

pub trait Transport: Sized + 'static {
    type Connection;

    /// Takes a bounded share of what waits at the main socket, and at most `room` new connections.
    /// Returns when to come back without being told.
    fn take_arrivals(
        &mut self,
        table: &mut Table<Self::Connection>,
        room: usize,
        context: &Context<'_>,
    ) -> Option<Instant>;

    /// When `take_arrivals` has something to do that no socket will announce.
    fn next_due(&self) -> Option<Instant> {
        None
    }

    /// Takes no more connections.
    fn stop_listening(&mut self) {}

    /// Reads and writes a bounded share.
    fn service(
        &mut self,
        connection: &mut Self::Connection,
        pipe: &Pipe,
        context: &Context<'_>,
    ) -> Step;

    /// Lets go of the connection that had this key, whatever state it is in. Its pipe has ended.
    fn release(
        &mut self,
        key: usize,
        connection: Self::Connection,
        pipe: &Pipe,
        context: &Context<'_>,
    );
}

/// What the two threads tell each other.
#[derive(Debug, Default)]
pub(super) struct Desk {
    /// Established connections that the game has not yet taken.
    pub arrivals: Vec<Arc<Pipe>>,
    pub stop_by: Option<Instant>,
    pub last_commands: Option<LastCommands>,
    /// Since it was told to stop, some connection has ended without a goodbye.
    pub has_lost_words: bool,
    is_done: bool,
    failure: Option<String>,
}

#[derive(Debug)]
pub(super) struct Shared {
    pub desk: Mutex<Desk>,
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
    }
}

impl Worker {
    fn start(
        open: impl FnOnce(Arc<Shared>, &Registry) -> io::Result<Box<dyn Task>> + Send + 'static,
    ) -> io::Result<Self> {
        let (poller, waker) = Poller::new(WAKER)?;
        let shared = Arc::new(Shared { desk: Mutex::default(), waker });
        let (theirs, obituary) = (shared.clone(), Obituary(shared.clone()));
        let on_end = move |result: io::Result<()>| {
            if let Err(error) = result {
                tracing::error!(%error, "the network's thread failed");
                lock(&obituary.0.desk).failure = Some(error.to_string());
            }
            drop(obituary);
        };
        poller.spawn(move |registry| open(theirs, registry), on_end)?;
        Ok(Self(shared))
    }

    /// Starts a server's thread, on which `open` runs.
    pub fn listen<T: Transport>(
        terms: Terms,
        open: impl FnOnce(&Context<'_>) -> io::Result<T> + Send + 'static,
    ) -> io::Result<Self> {
        Self::start(move |shared, registry| {
            let transport = open(&Context { terms: &terms, registry, now: system::now() })?;
            Ok(Box::new(EventLoop::new(transport, Table::new(), terms, shared)))
        })
    }

    /// Starts a client's thread, which tries each of the server's addresses in turn. If all fail, the
    /// game hears why through its pipe.
    pub fn dial<T: Transport>(
        address: Address,
        terms: Terms,
        pipe: Arc<Pipe>,
        dial: impl Fn(
            (&Address, SocketAddr),
            Arc<Pipe>,
            &mut Table<T::Connection>,
            &Context<'_>,
        ) -> Result<T, NetError>
        + Send
        + 'static,
    ) -> io::Result<Self> {
        Self::start(move |shared, _| {
            Ok(Box::new(Dialer::new(address, terms, pipe, Box::new(dial), shared)))
        })
    }

    /// Has the thread look at every connection.
    pub fn wake(&self) -> io::Result<()> {
        self.0.waker.wake()
    }

    /// The new connections.
    pub fn arrivals(&self) -> Vec<Arc<Pipe>> {
        std::mem::take(&mut lock(&self.0.desk).arrivals)
    }

    /// Says once why the thread has failed, if it has.
    pub fn check(&self) -> io::Result<()> {
        lock(&self.0.desk).failure.take().map_or(Ok(()), |failure| Err(io::Error::other(failure)))
    }

    /// Has the thread send what is queued, say goodbye on every connection and end, all `within` this time.
    pub fn stop(&self, within: Duration, last_commands: Option<LastCommands>) {
        let mut desk = lock(&self.0.desk);
        (desk.stop_by, desk.last_commands) = (Some(system::now() + within), last_commands);
        drop(desk);
        // If this fails, the thread has ended already.
        _ = self.wake();
    }

    /// Waits for the thread to end. Returns whether it has, with all said.
    pub fn wait(&self, since: Instant, timeout: Duration) -> bool {
        loop {
            let desk = lock(&self.0.desk);
            if desk.is_done || system::now().saturating_duration_since(since) >= timeout {
                return desk.is_done && !desk.has_lost_words;
            }
            drop(desk);
            system::sleep(Duration::from_micros(500));
        }
    }

    /// Lets a later server take the port from this one, which has been told to stop.
    pub fn yield_port(&self, port: u16) {
        let mut stopping = lock(&STOPPING);
        stopping.retain(|(_, shared)| shared.strong_count() > 0);
        stopping.push((port, Arc::downgrade(&self.0)));
    }
}

/// Binds a port, if need be by cutting short the last words of a dropped server that has it.
pub fn bind_port<T>(port: u16, bind: impl Fn() -> io::Result<T>) -> io::Result<T> {
    match bind() {
        Err(error) if error.kind() == ErrorKind::AddrInUse => {}
        bound => return bound,
    }
    let holders: Vec<_> = lock(&STOPPING).extract_if(.., |holder| holder.0 == port).collect();
    for worker in holders.iter().filter_map(|(_, shared)| shared.upgrade()).map(Worker) {
        worker.stop(Duration::ZERO, None);
        worker.wait(system::now(), DROP_WAIT);
    }
    bind()
}
