//! Tells the clients that asked for the clock what time it is, and measures their round trips.
//!
//! Such a client gets a [`ClockSync`] once a second. In each tick in which it gets anything, it
//! also gets a time stamp, which counts from the last sync's epoch.

use super::steps::StepClock;
use crate::Writer;
use crate::replication::motion::{Block, ClockSync, TickStamp};
use crate::replication::protocol::{Notice, ServerProtocol, Stage};
use crate::replication::server::connections::{ClientsByClass, Connections, JOINING, Peer, SYNCED};
use crate::replication::server::outbox::{ClientSet, Outbox, Recipients};
use alloc::vec::Vec;
use core::mem::take;
use core::ops::Range;
use core::time::Duration;

const SYNC_NANOS: u64 = 1_000_000_000;

/// Appends the bits of a block.
pub type WriteBits<'a> = &'a dyn Fn(&mut Writer);

#[derive(Debug, Default)]
pub struct ClockSender {
    pub now: TickStamp,
    pub steps: StepClock,
    epoch: TickStamp,
    /// The remote clients that get state and have asked for the clock, each with the last tick that
    /// was stamped for it apart from the shared part.
    clients_with_clock: Vec<(Peer, u64)>,
    /// Every client that gets the shared part has asked for the clock, so the stamp can go there.
    all_have_clock: bool,
    /// Set if the shared part starts with a stamp. The range is set if the stamp has no motion with
    /// it, and so can be taken back should nothing follow.
    shared_stamp: Option<Option<Range<usize>>>,
    clients: ClientSet,
}

impl ClockSender {
    #[inline]
    pub fn advance(&mut self, now: Duration) {
        let nanos = u64::try_from(self.steps.time_at(now).as_nanos()).unwrap_or(u64::MAX);
        self.now = TickStamp { tick: self.now.tick + 1, nanos: nanos.max(self.now.nanos) };
    }

    /// Sends the clock syncs that are due.
    #[inline]
    pub fn begin(
        &mut self,
        classes_changed: bool,
        peers: &mut Connections,
        wire: &dyn ServerProtocol,
        outbox: &mut Outbox,
    ) {
        let is_due = self.now.nanos - self.epoch.nanos >= SYNC_NANOS;
        if is_due {
            self.epoch = self.now;
        }
        if is_due || classes_changed || peers.has_echoes {
            self.clock_sync(is_due, peers, wire, outbox);
        }
        if !peers.answered_while_not_ready.is_empty() {
            self.stamp_answers(peers, wire, outbox);
        }
    }

    /// A client that is not ready gets the time only in a tick that answers one of its requests.
    #[cold]
    fn stamp_answers(
        &self,
        peers: &mut Connections,
        wire: &dyn ServerProtocol,
        outbox: &mut Outbox,
    ) {
        for key in take(&mut peers.answered_while_not_ready) {
            let Some(connection) = peers.get_by_key(key).filter(|it| it.is_open()) else {
                continue;
            };
            let round_trip = connection.timing.round_trip_micros();
            if peers.classes().class(key.peer) == 0 {
                let clock_sync = ClockSync { epoch: self.epoch, round_trip, wants_answer: false };
                let writer = outbox.private(key.peer);
                wire.write_notice(Notice::ClockSync(clock_sync), writer);
                self.write(Some(Block::Common), &|_| {}, wire, writer);
            }
        }
    }

    fn clock_sync(
        &mut self,
        is_due: bool,
        peers: &mut Connections,
        wire: &dyn ServerProtocol,
        outbox: &mut Outbox,
    ) {
        peers.has_echoes = false;
        let classes = peers.classes();
        let now = Duration::from_nanos(self.now.nanos);
        let asking =
            peers.iter().filter(|&(peer, it)| it.timing.is_wanted && classes.class(peer) != 0);
        self.clients_with_clock.clear();
        self.clients_with_clock.extend(asking.map(|(peer, _)| (peer, 0)));
        let synced = self
            .clients_with_clock
            .iter()
            .filter(|&&(peer, _)| classes.class(peer) != JOINING)
            .count();
        self.all_have_clock = synced > 0 && synced == classes.count(SYNCED);

        for &(peer, _) in &self.clients_with_clock {
            let is_joining = peers.classes().class(peer) == JOINING;
            let timing = &mut peers[peer].timing;
            let was_known = timing.round_trip.is_some();
            if let Some(asked_at) = timing.asked_at.take_if(|_| take(&mut timing.has_answered)) {
                let took = now - asked_at;
                timing.round_trip = Some((timing.round_trip.unwrap_or(took) + took) / 2);
            }
            if is_due || is_joining || timing.round_trip.is_some() != was_known {
                let clock_sync = ClockSync {
                    epoch: self.epoch,
                    round_trip: timing.round_trip_micros(),
                    wants_answer: timing.asked_at.is_none(),
                };
                timing.asked_at.get_or_insert(now);
                wire.write_notice(Notice::ClockSync(clock_sync), outbox.private(peer));
            }
        }
    }

    fn write(
        &self,
        block: Option<Block>,
        bits: WriteBits<'_>,
        wire: &dyn ServerProtocol,
        writer: &mut Writer,
    ) {
        let stamped = |writer: &mut Writer| {
            self.now.write_since(self.epoch, writer);
            bits(writer);
        };
        wire.write_motion(block, &stamped, writer);
    }

    /// Sends one client a block, with its stamp.
    pub fn post(
        &mut self,
        peer: Peer,
        block: Block,
        bits: WriteBits<'_>,
        wire: &dyn ServerProtocol,
        outbox: &mut Outbox,
    ) {
        outbox.post(Recipients::One(peer), Stage::Motion, |writer| {
            self.write(Some(block), bits, wire, writer)
        });
        if let Ok(at) = self.clients_with_clock.binary_search_by_key(&peer, |client| client.0) {
            self.clients_with_clock[at].1 = self.now.tick;
        }
    }

    /// Sends the common block of motion, if it has any `bits`, to all synced clients but those that
    /// are `off_stream`. It must come before any shared update.
    ///
    /// `off_stream` is `None` if nobody has a budget. Private changes can put a client over its budget,
    /// so what the others get must not show whether the list is empty.
    #[inline]
    pub fn post_common(
        &mut self,
        (bits, off_stream): (Option<WriteBits<'_>>, Option<&[Peer]>),
        classes: &ClientsByClass,
        wire: &dyn ServerProtocol,
        outbox: &mut Outbox,
    ) {
        if self.all_have_clock && (off_stream.is_none() || bits.is_none()) {
            let shared = outbox.shared().1;
            let start = shared.len();
            self.write(None, bits.unwrap_or(&|_| {}), wire, shared);
            self.shared_stamp = Some(bits.is_none().then_some(start..shared.len()));
        } else if let Some(bits) = bits {
            self.clients.reset(SYNCED, classes);
            for &peer in off_stream.unwrap_or_default() {
                self.clients.set(peer, false, classes);
            }
            self.post_to_set(bits, classes, wire, outbox);
        }
    }

    fn post_to_set(
        &mut self,
        bits: WriteBits<'_>,
        classes: &ClientsByClass,
        wire: &dyn ServerProtocol,
        outbox: &mut Outbox,
    ) {
        let to = outbox.recipients_of(&self.clients, classes);
        outbox
            .post(to, Stage::Motion, |writer| self.write(Some(Block::Common), bits, wire, writer));
        for (peer, stamped) in &mut self.clients_with_clock {
            if self.clients.contains(*peer, classes) {
                *stamped = self.now.tick;
            }
        }
    }

    /// Stamps the tick for those who get something, and have no stamp yet.
    #[inline]
    pub fn finish(
        &mut self,
        classes: &ClientsByClass,
        wire: &dyn ServerProtocol,
        outbox: &mut Outbox,
    ) {
        if !self.clients_with_clock.is_empty() {
            self.stamp_the_rest(classes, wire, outbox);
        }
    }

    fn stamp_the_rest(
        &mut self,
        classes: &ClientsByClass,
        wire: &dyn ServerProtocol,
        outbox: &mut Outbox,
    ) {
        let stamp = self.shared_stamp.take();
        let shared = outbox.shared().1;
        if let Some(Some(bare)) = &stamp
            && bare.end == shared.len()
        {
            shared.truncate(bare.start);
        }
        let has_shared = outbox.has_shared();
        if !outbox.has_messages() && (stamp.is_some() || !has_shared) {
            return;
        }
        self.clients.reset(0, classes);
        let has_messages = outbox.recipients(classes);
        for &(peer, _) in
            self.clients_with_clock.iter().filter(|&&(_, stamped)| stamped != self.now.tick)
        {
            let shares = has_shared && classes.class(peer) & SYNCED != 0;
            self.clients.set(
                peer,
                if shares { stamp.is_none() } else { has_messages(peer) },
                classes,
            );
        }
        drop(has_messages);
        self.post_to_set(&|_| {}, classes, wire, outbox);
    }
}
