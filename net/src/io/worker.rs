//! The game's handle on an I/O thread, and what such a thread asks of a transport.

use super::dial::Dialer;
use super::event_loop::EventLoop;
use super::last_commands::LastCommands;
use super::pipe::Pipe;
use super::table::ConnectionTable;
use super::{TransportSettings, lock};
use crate::address::Address;
use crate::system::{Poller, Registry, Task, Token, Waker};
use crate::{NetError, system};
use std::io;
use std::io::ErrorKind;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

/// A connection's token is its key in the table.
pub const MAIN_SOCKET: Token = Token(usize::MAX - 1);
pub(super) const WAKER: Token = Token(usize::MAX - 2);
/// How long dropping a server or a client waits for its backlog to leave.
pub const DROP_WAIT: Duration = Duration::from_millis(300);

/// The threads of dropped servers that may still be sending their backlogs, each with its port.
static STOPPING: Mutex<Vec<(u16, Weak<WorkerShared>)>> = Mutex::new(Vec::new());

/// What becomes of a connection after a round of work.
#[derive(Clone, Copy, Debug)]
pub enum NextStep {
    /// It waits for its socket, for the game, or for this time.
    Wait(Option<Instant>),
    /// It has more to do, once the others have had their turn.
    Again,
    /// It has closed. It stays until this time to repeat its close, unless the thread is stopping.
    Linger(Instant),
    Done,
}

/// What a transport may use.
pub struct IoContext<'a> {
    pub settings: &'a TransportSettings,
    pub registry: &'a Registry,
    pub now: Instant,
}

pub trait Transport: Sized + 'static {
    type Connection;

    /// Reads a bounded amount from the main socket, and accepts at most `room` new connections.
    /// Returns when to call it again even if the socket does not signal.
    fn take_arrivals(
        &mut self,
        table: &mut ConnectionTable<Self::Connection>,
        room: usize,
        context: &IoContext<'_>,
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
        context: &IoContext<'_>,
    ) -> NextStep;

    /// Frees the connection that had this key, whatever state it is in. Its pipe has ended.
    fn release(
        &mut self,
        key: usize,
        connection: Self::Connection,
        pipe: &Pipe,
        context: &IoContext<'_>,
    );
}

/// The state of an I/O thread that the game's thread shares.
#[derive(Debug, Default)]
pub(super) struct WorkerState {
    /// Established connections that the game has not yet taken.
    pub arrivals: Vec<Arc<Pipe>>,
    pub stop_by: Option<Instant>,
    pub last_commands: Option<LastCommands>,
    /// Since it was told to stop, some connection has ended without a goodbye.
    pub has_lost_data: bool,
    is_done: bool,
    failure: Option<String>,
}

#[derive(Debug)]
pub(super) struct WorkerShared {
    pub state: Mutex<WorkerState>,
    waker: Waker,
}

/// The game's handle on an I/O thread.
#[derive(Debug)]
pub struct Worker(Arc<WorkerShared>);

/// Tells the game that the thread has ended, however it did.
struct ExitGuard(Arc<WorkerShared>);

impl Drop for ExitGuard {
    fn drop(&mut self) {
        let mut state = lock(&self.0.state);
        state.is_done = true;
        if std::thread::panicking() {
            state.failure = Some("the network's thread panicked".into());
        }
    }
}

impl Worker {
    fn start(
        open: impl FnOnce(Arc<WorkerShared>, &Registry) -> io::Result<Box<dyn Task>> + Send + 'static,
    ) -> io::Result<Self> {
        let (poller, waker) = Poller::new(WAKER)?;
        let shared = Arc::new(WorkerShared { state: Mutex::default(), waker });
        let theirs = shared.clone();
        let exit_guard = ExitGuard(shared.clone());
        let on_end = move |result: io::Result<()>| {
            if let Err(error) = result {
                tracing::error!(%error, "the network's thread failed");
                lock(&exit_guard.0.state).failure = Some(error.to_string());
            }
            drop(exit_guard);
        };
        poller.spawn(move |registry| open(theirs, registry), on_end)?;
        Ok(Self(shared))
    }

    /// Starts a server's thread, on which `open` runs.
    pub fn listen<T: Transport>(
        settings: TransportSettings,
        open: impl FnOnce(&IoContext<'_>) -> io::Result<T> + Send + 'static,
    ) -> io::Result<Self> {
        Self::start(move |shared, registry| {
            let transport = open(&IoContext { settings: &settings, registry, now: system::now() })?;
            Ok(Box::new(EventLoop::new(transport, ConnectionTable::new(), settings, shared)))
        })
    }

    /// Starts a client's thread, which tries each of the server's addresses in turn. If all fail, the
    /// game hears why through its pipe.
    pub fn dial<T: Transport>(
        address: Address,
        settings: TransportSettings,
        pipe: Arc<Pipe>,
        dial: impl Fn(
            (&Address, SocketAddr),
            Arc<Pipe>,
            &mut ConnectionTable<T::Connection>,
            &IoContext<'_>,
        ) -> Result<T, NetError>
        + Send
        + 'static,
    ) -> io::Result<Self> {
        Self::start(move |shared, _| {
            Ok(Box::new(Dialer::new(address, settings, pipe, Box::new(dial), shared)))
        })
    }

    /// Has the thread look at every connection.
    pub fn wake(&self) -> io::Result<()> {
        self.0.waker.wake()
    }

    /// The new connections.
    pub fn arrivals(&self) -> Vec<Arc<Pipe>> {
        std::mem::take(&mut lock(&self.0.state).arrivals)
    }

    /// Says once why the thread has failed, if it has.
    pub fn check(&self) -> io::Result<()> {
        lock(&self.0.state).failure.take().map_or(Ok(()), |failure| Err(io::Error::other(failure)))
    }

    /// Has the thread send what is queued, say goodbye on every connection and end, all `within` this time.
    pub fn stop(&self, within: Duration, last_commands: Option<LastCommands>) {
        let mut state = lock(&self.0.state);
        state.stop_by = Some(system::now() + within);
        state.last_commands = last_commands;
        drop(state);
        // If this fails, the thread has ended already.
        _ = self.wake();
    }

    /// Waits for the thread to end. Returns whether it has, with every backlog delivered.
    pub fn wait(&self, since: Instant, timeout: Duration) -> bool {
        loop {
            let state = lock(&self.0.state);
            if state.is_done || system::now().saturating_duration_since(since) >= timeout {
                return state.is_done && !state.has_lost_data;
            }
            drop(state);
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

/// Binds a port. If a dropped server still has it, that server's remaining backlog is dropped.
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
