//! The sending side of the reliable channel: cuts messages into segments, and repeats those until
//! they are acknowledged.

use super::path::{GREATEST_TIMEOUT, Millis, Path};
use super::segment::{Command, MAX_SEGMENT_DATA, Packer, ReceiveWindow, Segment};
use bytes::Bytes;
use std::collections::VecDeque;

/// What kcp2k takes a peer's window to be until it hears of it.
const FIRST_WINDOW: u16 = 128;
/// How far the newest segment may be ahead of the oldest that is not acknowledged.
const MAX_SPAN: u16 = 1024;
/// How many segments leave in one millisecond.
const BURST: usize = 64;
/// A segment is repeated early once one that left this much later has arrived.
const OVERTAKEN_BY: Millis = 5;
/// The oldest segment does not back off further than this. After an outage it is the first to arrive, and
/// so overtakes all the others.
const PROBE_INTERVAL: Millis = 250;
/// How often a peer whose window is shut is asked about it.
const WINDOW_PROBE_INTERVAL: Millis = 500;

#[derive(Debug)]
struct SentFragment {
    more: u8,
    data: Bytes,
    transmissions: u8,
    sent_at: Millis,
    timeout: Millis,
}

#[derive(Debug)]
pub struct Sender {
    pub path: Path,
    queue: VecDeque<SentFragment>,
    /// The segments from the `oldest` that is not acknowledged. Those that are have gone.
    flight: VecDeque<Option<SentFragment>>,
    oldest: u32,
    window: u16,
    /// When the last segment to be acknowledged had left, and the highest number among them.
    arrived_from: Millis,
    highest_arrived: u32,
    /// While acks come, a queue on the path is no reason to time out.
    acknowledged_at: Millis,
    /// The last millisecond in which any left, and how many.
    burst: (Millis, usize),
    window_probe_at: Option<Millis>,
    /// The bytes that were acknowledged since this was last taken.
    pub confirmed: usize,
}

impl Sender {
    pub fn new(first: u32) -> Self {
        Self {
            path: Path::new(),
            queue: VecDeque::new(),
            flight: VecDeque::new(),
            oldest: first,
            window: FIRST_WINDOW,
            arrived_from: 0,
            highest_arrived: first,
            acknowledged_at: 0,
            burst: (0, 0),
            window_probe_at: None,
            confirmed: 0,
        }
    }

    /// Whether the next flush could use another message.
    pub fn wants_more(&self) -> bool {
        self.queue.len() < BURST
    }

    pub fn has_queue(&self) -> bool {
        !self.queue.is_empty()
    }

    pub fn is_idle(&self) -> bool {
        self.queue.is_empty() && self.flight.is_empty()
    }

    pub fn push(&mut self, kind: u8, body: &[u8]) {
        let mut message = Bytes::from([&[kind], body].concat());
        for more in (0..message.len().div_ceil(MAX_SEGMENT_DATA)).rev() {
            let data = message.split_to(message.len().min(MAX_SEGMENT_DATA));
            self.queue.push_back(SentFragment {
                more: more as u8,
                data,
                transmissions: 0,
                sent_at: 0,
                timeout: 0,
            });
        }
    }

    pub fn take_ack(&mut self, ack: Segment<'_>, now: Millis) {
        let index = ack.number.wrapping_sub(self.oldest) as usize;
        let Some(fragment) = self.flight.get_mut(index).and_then(Option::take) else { return };
        self.confirmed += fragment.data.len();
        self.acknowledged_at = now;
        if ack.number.wrapping_sub(self.highest_arrived) as i32 > 0 {
            self.highest_arrived = ack.number;
        }
        // The peer could forge the time, so it counts only if it is not after the segment was last
        // sent.
        let took = Millis::from((now as u32).wrapping_sub(ack.time));
        if let Some(left_at) = now.checked_sub(took).filter(|&left_at| left_at <= fragment.sent_at)
        {
            self.path.note_round_trip(took);
            self.arrived_from = self.arrived_from.max(left_at);
        }
    }

    pub fn take_window(&mut self, receive_window: ReceiveWindow) {
        // A window from a reordered, older segment is ignored.
        let Ok(count) = usize::try_from(receive_window.expected.wrapping_sub(self.oldest) as i32)
        else {
            return;
        };
        self.window = receive_window.window;
        for slot in self.flight.iter_mut().take(count) {
            self.confirmed += slot.take().map_or(0, |fragment| fragment.data.len());
        }
        let done = count.min(self.flight.len());
        self.flight.drain(..done);
        self.oldest = self.oldest.wrapping_add(done as u32);
    }

    /// Sends what is due, and returns when more will be.
    pub fn flush(&mut self, now: Millis, packer: &mut Packer<'_>) -> Option<Millis> {
        self.path.adjust_limit(now);
        let mut in_flight = self.flight.iter().flatten().count();
        while self.has_queue()
            && self.flight.len() < self.window.min(MAX_SPAN).into()
            && self.path.has_room(in_flight)
        {
            self.flight.push_back(self.queue.pop_front());
            in_flight += 1;
        }
        let next = self.send_due(now, packer);
        if in_flight > 0 || self.is_idle() {
            self.window_probe_at = None;
            return next;
        }
        if self.window_probe_at.take_if(|at| *at <= now).is_some() {
            packer.add(Segment::bare(Command::WindowProbe, 0, 0));
        }
        Some(*self.window_probe_at.get_or_insert(now + WINDOW_PROBE_INTERVAL))
    }

    fn send_due(&mut self, now: Millis, packer: &mut Packer<'_>) -> Option<Millis> {
        if self.burst.0 != now {
            self.burst = (now, 0);
        }
        let mut next = None::<Millis>;
        let mut longest_wait = self.path.timeout().max(PROBE_INTERVAL);
        for (index, slot) in self.flight.iter_mut().enumerate() {
            let (Some(fragment), number) = (slot, self.oldest.wrapping_add(index as u32)) else {
                continue;
            };
            let is_skipped =
                fragment.transmissions == 1 && self.highest_arrived.wrapping_sub(number) as i32 > 2;
            let is_overtaken = fragment.sent_at + OVERTAKEN_BY <= self.arrived_from;
            let longest = std::mem::replace(&mut longest_wait, Millis::MAX);
            let deadline = |fragment: &SentFragment| {
                fragment.sent_at.max(self.acknowledged_at) + fragment.timeout.min(longest)
            };
            let is_late = fragment.transmissions == 0 || deadline(fragment) <= now;
            if is_skipped || is_overtaken || is_late {
                if self.burst.1 == BURST {
                    return Some(now + 1);
                }
                self.burst.1 += 1;
                self.path.note_sending(fragment.transmissions > 0);
                let longer = if is_late { fragment.timeout * 3 / 2 } else { fragment.timeout };
                fragment.timeout = longer.min(GREATEST_TIMEOUT).max(self.path.timeout());
                fragment.transmissions = fragment.transmissions.saturating_add(1);
                fragment.sent_at = now;
                packer.add(Segment {
                    command: Command::Push,
                    more: fragment.more,
                    time: now as u32,
                    number,
                    data: &fragment.data,
                });
            }
            next = Some(next.unwrap_or(Millis::MAX).min(deadline(fragment)));
        }
        next
    }
}
