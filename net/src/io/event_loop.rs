//! The loop that all transports share: it takes connections in, serves them, and bounds those that are
//! opening or closing.

use super::goodbye::failure;
use super::last_commands::LastCommands;
use super::table::{Stage, Table};
use super::worker::{Context, MAIN_SOCKET, Shared, Step, Transport, WAKER};
use super::{Terms, lock};
use crate::system::{self, Registry, Task, Token};
use std::sync::Arc;
use std::time::{Duration, Instant};
use syncgen_runtime::DisconnectReason;

/// How long a connection may stay half open while there are more than `max_handshakes`, and while it has
/// a file descriptor that the game may need.
const WAVE_PATIENCE: Duration = Duration::from_secs(5);
const DESCRIPTOR_PATIENCE: Duration = Duration::from_millis(500);
/// How many connections are taken in one turn.
const ARRIVALS_PER_TURN: usize = 256;

pub(super) struct EventLoop<T: Transport> {
    transport: T,
    table: Table<T::Connection>,
    terms: Arc<Terms>,
    shared: Arc<Shared>,
    /// When the main socket is next looked at, and when a half-open connection must next make way.
    main_due: Option<Instant>,
    eviction_due: Option<Instant>,
    stop_by: Option<Instant>,
    /// With the time of their next step.
    last_commands: Option<(LastCommands, Instant)>,
    /// It only keeps its memory from one turn to the next.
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
        let terms = self.terms.clone();
        let mut context = Context { terms: &terms, registry, now: system::now() };
        for &token in ready {
            match token {
                WAKER => self.table.touch_all(),
                MAIN_SOCKET => self.main_due = Some(context.now),
                Token(key) => self.table.touch(key),
            }
        }
        let unclaimed = self.read_desk(context.now);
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
        self.eviction_due = self.make_way(&context);
        !self.table.slots.is_empty() || terms.is_server && self.stop_by.is_none()
    }
}

impl<T: Transport> EventLoop<T> {
    pub fn new(
        transport: T,
        table: Table<T::Connection>,
        terms: Terms,
        shared: Arc<Shared>,
    ) -> Self {
        Self {
            transport,
            table,
            terms: terms.into(),
            shared,
            main_due: Some(system::now()),
            eviction_due: None,
            stop_by: None,
            last_commands: None,
            due: Vec::new(),
        }
    }

    /// Returns how many connections wait for the game to take them.
    fn read_desk(&mut self, now: Instant) -> usize {
        let mut desk = lock(&self.shared.desk);
        if let Some(commands) = desk.last_commands.take() {
            self.last_commands = Some((commands, now));
        }
        if std::mem::replace(&mut self.stop_by, desk.stop_by) != desk.stop_by {
            self.transport.stop_listening();
            self.table.touch_all();
        }
        desk.arrivals.len()
    }

    /// The most connections that may be opening at once, or closing: all players, and the strangers.
    fn wave_size(&self) -> usize {
        self.terms.config.max_handshakes.max(1).saturating_add(self.terms.max_clients)
    }

    /// Half a wave at most, so that each newcomer is read before others can push it out.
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

    fn service(&mut self, key: usize, context: &Context<'_>) {
        let (slot, now) = (&mut self.table.slots[key], context.now);
        if self.stop_by.is_some() && self.last_commands.is_none() && !slot.pipe.is_closing() {
            slot.pipe.close(DisconnectReason::Closed);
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
            Stage::Closing => Some(since + config.stall_timeout),
        };
        let deadline = deadline.into_iter().chain(self.stop_by).min();
        match step {
            Step::Linger(time) if self.stop_by.is_none() && deadline > Some(now) => {
                self.table.set_timer(key, Some(time))
            }
            Step::Linger(_) | Step::Done => self.remove(key, DisconnectReason::Closed, context),
            _ if deadline.is_some_and(|deadline| deadline <= now) => {
                self.remove(key, failure("it timed out"), context)
            }
            Step::Wait(time) => self.table.set_timer(key, time.into_iter().chain(deadline).min()),
            Step::Again => self.table.touch(key),
        }
    }

    /// Closes the oldest of the connections that no limit of the game's counts, while there are too many.
    /// Returns when the next must go.
    fn make_way(&mut self, context: &Context<'_>) -> Option<Instant> {
        let crowded = || failure("too many connections were opening or closing");
        for stage in [Stage::Opening, Stage::Closing] {
            while self.table.count(stage) > self.wave_size() {
                self.remove(self.table.oldest(stage)?.1, crowded(), context);
            }
        }
        loop {
            let opening = self.table.oldest(Stage::Opening);
            let (oldest, patience) = if self.table.is_short_of_sockets() {
                let closing = self.table.oldest(Stage::Closing);
                (opening.into_iter().chain(closing).min(), DESCRIPTOR_PATIENCE)
            } else if self.table.count(Stage::Opening) > self.terms.config.max_handshakes {
                (opening, WAVE_PATIENCE)
            } else {
                (None, Duration::ZERO)
            };
            let Some((since, key)) = oldest else {
                // Players may use the descriptors that strangers may not.
                self.table.max_sockets.take_if(|_| opening.is_none());
                return None;
            };
            if context.now < since + patience {
                return Some(since + patience);
            }
            self.remove(key, crowded(), context);
        }
    }

    fn remove(&mut self, key: usize, reason: DisconnectReason, context: &Context<'_>) {
        let slot = self.table.remove(key);
        if self.terms.is_server && !slot.pipe.is_established() {
            tracing::debug!(address = ?slot.pipe.flow().stats.address, %reason, "a handshake was not finished");
        }
        slot.pipe.end(reason);
        let has_failed = matches!(slot.pipe.ended(), Some(DisconnectReason::Network(_)));
        if self.stop_by.is_some() && slot.pipe.is_established() && has_failed {
            tracing::warn!(address = ?slot.pipe.flow().stats.address, "last words may not have arrived");
            lock(&self.shared.desk).has_lost_words = true;
        }
        self.transport.release(key, slot.connection, &slot.pipe, context);
    }
}
