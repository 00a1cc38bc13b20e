//! A client's thread: it tries the server's addresses in turn, and then serves the one that answered.

use super::event_loop::EventLoop;
use super::goodbye::failure;
use super::pipe::Pipe;
use super::table::ConnectionTable;
use super::worker::{IoContext, Transport, WorkerShared};
use super::{TransportSettings, lock};
use crate::address::Address;
use crate::system::{Registry, Task, Token};
use crate::{NetError, system};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;
use syncgen_runtime::DisconnectReason;

/// Opens a connection to one of a URL's addresses, and puts it in the table.
pub(super) type Dial<T> = Box<
    dyn Fn(
        (&Address, SocketAddr),
        Arc<Pipe>,
        &mut ConnectionTable<<T as Transport>::Connection>,
        &IoContext<'_>,
    ) -> Result<T, NetError>,
>;

pub(super) struct Dialer<T: Transport> {
    address: Address,
    settings: TransportSettings,
    pipe: Arc<Pipe>,
    dial: Dial<T>,
    shared: Arc<WorkerShared>,
    /// The next to try is last.
    untried: Vec<SocketAddr>,
    attempt: Option<EventLoop<T>>,
    /// Why the earlier attempts failed.
    failures: Vec<String>,
}

impl<T: Transport> Dialer<T> {
    /// Blocks while the host's name is looked up.
    pub fn new(
        address: Address,
        mut settings: TransportSettings,
        pipe: Arc<Pipe>,
        dial: Dial<T>,
        shared: Arc<WorkerShared>,
    ) -> Self {
        let (mut untried, failures) = match address.resolve() {
            Ok(all) => (all, Vec::new()),
            Err(error) => (Vec::new(), vec![error.to_string()]),
        };
        untried.reverse();
        settings.config.handshake_timeout /= untried.len().max(1) as u32;
        Self { address, settings, pipe, dial, shared, untried, attempt: None, failures }
    }

    /// Returns whether there is a next attempt.
    fn try_next(&mut self, registry: &Registry) -> bool {
        while let Some(to) =
            self.untried.pop().filter(|_| lock(&self.shared.state).stop_by.is_none())
        {
            self.pipe.begin_attempt(false);
            let mut table = ConnectionTable::new();
            let context = IoContext { settings: &self.settings, registry, now: system::now() };
            match (self.dial)((&self.address, to), self.pipe.clone(), &mut table, &context) {
                Ok(transport) => {
                    let settings = self.settings.clone();
                    let shared = self.shared.clone();
                    self.attempt = Some(EventLoop::new(transport, table, settings, shared));
                    return true;
                }
                Err(error) => self.failures.push(error.to_string()),
            }
        }
        self.failures.dedup();
        self.give_up(failure(self.failures.join("; ")));
        false
    }

    fn give_up(&self, reason: DisconnectReason) {
        self.pipe.begin_attempt(true);
        self.pipe.end(reason);
    }
}

impl<T: Transport> Task for Dialer<T> {
    fn next_due(&self) -> Option<Instant> {
        self.attempt.as_ref().map_or(Some(system::now()), Task::next_due)
    }

    fn turn(&mut self, ready: &[Token], registry: &Registry) -> bool {
        if let Some(attempt) = &mut self.attempt {
            if attempt.turn(ready, registry) {
                return true;
            }
            self.attempt = None;
            match self.pipe.ended() {
                _ if self.pipe.is_established() => return false,
                Some(DisconnectReason::Network(why)) => self.failures.push(why),
                // The server has answered, if only to refuse.
                Some(reason @ (DisconnectReason::ServerFull | DisconnectReason::BadBytes(_))) => {
                    self.give_up(reason);
                    return false;
                }
                _ => self.failures.push("the peer closed during the handshake".into()),
            }
        }
        self.try_next(registry)
    }
}

/// If the thread fails between two attempts, the game must still hear that the connection has ended.
impl<T: Transport> Drop for Dialer<T> {
    fn drop(&mut self) {
        if !self.pipe.is_established() {
            self.give_up(
                self.pipe.ended().unwrap_or_else(|| failure("the network's thread failed")),
            );
        }
    }
}
