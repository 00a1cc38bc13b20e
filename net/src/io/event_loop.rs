//! The loop that all transports share: it takes connections in, serves them, and bounds those that are
//! opening or closing.

use super::goodbye::failure;
use super::last_commands::LastCommands;
use super::table::{ConnectionStage, ConnectionTable};
use super::worker::{IoContext, MAIN_SOCKET, NextStep, Transport, WAKER, WorkerShared};
use super::{TransportSettings, lock};
use crate::system;
use crate::system::{Registry, Task, Token};
use std::sync::Arc;
use std::time::{Duration, Instant};
use syncgen_runtime::DisconnectReason;

/// How long a connection may stay half open while there are more than `max_handshakes`.
const WAVE_TIMEOUT: Duration = Duration::from_secs(5);
/// The same while the process is short of file descriptors.
const DESCRIPTOR_TIMEOUT: Duration = Duration::from_millis(500);
/// How many connections are taken in one turn.
const ARRIVALS_PER_TURN: usize = 256;

pub(super) struct EventLoop<T: Transport> {
    transport: T,
    table: ConnectionTable<T::Connection>,
    settings: Arc<TransportSettings>,
    shared: Arc<WorkerShared>,
    /// When the main socket is next read, and when a half-open connection must next be evicted.
    main_due: Option<Instant>,
    eviction_due: Option<Instant>,
    stop_by: Option<Instant>,
    /// What a dropped client has yet to send, and when to send more of it.
    last_commands: Option<(LastCommands, Instant)>,
    /// A scratch buffer.
    due: Vec<usize>,
}

impl<T: Transport> Task for EventLoop<T> {
    fn next_due(&self) -> Option<Instant> {
        let times = [
            self.table.next_due(system::now()),
            self.main_due,
            self.transport.next_due(),
            self.eviction_due,
            self.last_commands.as_ref().map(|&(_, due)| due),
        ];
        times.into_iter().flatten().min()
    }

    fn turn(&mut self, ready: &[Token], registry: &Registry) -> bool {
        let settings = self.settings.clone();
        let mut context = IoContext { settings: &settings, registry, now: system::now() };
        for &token in ready {
            match token {
                WAKER => self.table.touch_all(),
                MAIN_SOCKET => self.main_due = Some(context.now),
                Token(key) => self.table.touch(key),
            }
        }
        let unclaimed = self.read_worker_state(context.now);
        let main_due = self.main_due.into_iter().chain(self.transport.next_due()).min();
        if main_due.is_some_and(|time| time <= context.now) {
            let room = if self.stop_by.is_some() { 0 } else { self.room(unclaimed) };
            self.main_due = self.transport.take_arrivals(&mut self.table, room, &context);
        }
        self.send_last_commands(context.now);

        let mut due = std::mem::take(&mut self.due);
        self.table.take_due(context.now, &mut due);
        for key in due.drain(..) {
            context.now = system::now();
            self.service(key, &context);
        }
        self.due = due;
        self.eviction_due = self.evict_oldest(&context);
        !self.table.slots.is_empty() || settings.is_server && self.stop_by.is_none()
    }
}

impl<T: Transport> EventLoop<T> {
    pub fn new(
        transport: T,
        table: ConnectionTable<T::Connection>,
        settings: TransportSettings,
        shared: Arc<WorkerShared>,
    ) -> Self {
        Self {
            transport,
            table,
            settings: settings.into(),
            shared,
            main_due: Some(system::now()),
            eviction_due: None,
            stop_by: None,
            last_commands: None,
            due: Vec::new(),
        }
    }

    /// Returns how many connections wait for the game to take them.
    fn read_worker_state(&mut self, now: Instant) -> usize {
        let mut state = lock(&self.shared.state);
        if let Some(commands) = state.last_commands.take() {
            self.last_commands = Some((commands, now));
        }
        if std::mem::replace(&mut self.stop_by, state.stop_by) != state.stop_by {
            self.transport.stop_listening();
            self.table.touch_all();
        }
        state.arrivals.len()
    }

    /// The most connections that may be opening at once, or closing: `max_clients` and
    /// `max_handshakes` together.
    fn wave_size(&self) -> usize {
        self.settings.config.max_handshakes.max(1).saturating_add(self.settings.max_clients)
    }

    /// How many new connections this turn may accept. It is half a wave at most, so that each is
    /// read before later ones can evict it.
    fn room(&self, unclaimed: usize) -> usize {
        let most = self.wave_size();
        most.saturating_sub(unclaimed).min(most.div_ceil(2)).min(ARRIVALS_PER_TURN)
    }

    fn send_last_commands(&mut self, now: Instant) {
        let Some((mut commands, _)) = self.last_commands.take_if(|(_, due)| *due <= now) else {
            return;
        };
        // A client has one connection.
        let next = self.table.slots.iter().next().and_then(|(_, it)| commands.step(&it.pipe, now));
        self.last_commands = next.map(|due| (commands, due));
        self.table.touch_all();
    }

    fn service(&mut self, key: usize, context: &IoContext<'_>) {
        let slot = &mut self.table.slots[key];
        let now = context.now;
        if self.stop_by.is_some() && self.last_commands.is_none() && !slot.pipe.is_closing() {
            slot.pipe.close(DisconnectReason::Closed);
        }
        let step = self.transport.service(&mut slot.connection, &slot.pipe, context);
        let pipe = slot.pipe.clone();
        let mut stage = slot.stage;
        if stage == ConnectionStage::Opening && pipe.is_established() {
            stage = ConnectionStage::Open;
            if self.settings.is_server {
                lock(&self.shared.state).arrivals.push(pipe.clone());
            }
        }
        let stage = if pipe.is_closing() { ConnectionStage::Closing } else { stage };
        if stage != self.table.slots[key].stage {
            self.table.set_stage(key, stage, now);
        }
        let since = self.table.slots[key].since;
        let config = &self.settings.config;
        let deadline = match stage {
            ConnectionStage::Opening => Some(since + config.handshake_timeout),
            ConnectionStage::Open => None,
            ConnectionStage::Closing if !pipe.is_established() => Some(now),
            ConnectionStage::Closing => Some(since + config.stall_timeout),
        };
        let deadline = deadline.into_iter().chain(self.stop_by).min();
        match step {
            NextStep::Linger(time) if self.stop_by.is_none() && deadline > Some(now) => {
                self.table.set_timer(key, Some(time))
            }
            NextStep::Linger(_) | NextStep::Done => {
                self.remove(key, DisconnectReason::Closed, context)
            }
            _ if deadline.is_some_and(|deadline| deadline <= now) => {
                self.remove(key, failure("it timed out"), context)
            }
            NextStep::Wait(time) => {
                self.table.set_timer(key, time.into_iter().chain(deadline).min())
            }
            NextStep::Again => self.table.touch(key),
        }
    }

    /// Closes the oldest of the connections that no limit of the game's counts, while there are too many.
    /// Returns when the next must go.
    fn evict_oldest(&mut self, context: &IoContext<'_>) -> Option<Instant> {
        let crowded = || failure("too many connections were opening or closing");
        for stage in [ConnectionStage::Opening, ConnectionStage::Closing] {
            while self.table.count(stage) > self.wave_size() {
                self.remove(self.table.oldest(stage)?.1, crowded(), context);
            }
        }
        loop {
            let opening = self.table.oldest(ConnectionStage::Opening);
            let (oldest, timeout) = if self.table.is_short_of_sockets() {
                let closing = self.table.oldest(ConnectionStage::Closing);
                (opening.into_iter().chain(closing).min(), DESCRIPTOR_TIMEOUT)
            } else if self.table.count(ConnectionStage::Opening)
                > self.settings.config.max_handshakes
            {
                (opening, WAVE_TIMEOUT)
            } else {
                (None, Duration::ZERO)
            };
            let Some((since, key)) = oldest else {
                // The cap on sockets is only for half-open connections. With none left, it is
                // lifted.
                self.table.max_sockets.take_if(|_| opening.is_none());
                return None;
            };
            if context.now < since + timeout {
                return Some(since + timeout);
            }
            self.remove(key, crowded(), context);
        }
    }

    fn remove(&mut self, key: usize, reason: DisconnectReason, context: &IoContext<'_>) {
        let slot = self.table.remove(key);
        if self.settings.is_server && !slot.pipe.is_established() {
            tracing::debug!(address = ?slot.pipe.progress().stats.address, %reason, "a handshake was not finished");
        }
        slot.pipe.end(reason);
        let has_failed = matches!(slot.pipe.ended(), Some(DisconnectReason::Network(_)));
        if self.stop_by.is_some() && slot.pipe.is_established() && has_failed {
            tracing::warn!(address = ?slot.pipe.progress().stats.address, "the last messages may not have arrived");
            lock(&self.shared.state).has_lost_data = true;
        }
        self.transport.release(key, slot.connection, &slot.pipe, context);
    }
}
