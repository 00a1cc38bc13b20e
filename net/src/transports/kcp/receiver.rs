//! The receiving side of the reliable channel: puts segments in order, and joins them into messages.

use super::segment::{Command, MAX_FRAGMENTS, Packer, ReceiveWindow, Segment};
use std::collections::VecDeque;

/// How many acks wait for the next flush. A push without one is sent again, or falls under `expected`.
const MAX_ACKS: usize = 1024;

#[derive(Debug)]
struct ReceivedFragment {
    more: u8,
    data: Box<[u8]>,
}

#[derive(Debug, Default)]
pub struct Receiver {
    /// The segments from the first that is unread. There are never more than `size`.
    window: VecDeque<Option<ReceivedFragment>>,
    size: u16,
    first: u32,
    /// How many of them have no gap before them.
    ready: u16,
    /// The message that is being joined, and how many segments it lacks.
    message: Vec<u8>,
    missing: Option<u8>,
    /// The time and the number of each push.
    acks: Vec<(u32, u32)>,
    pub must_send_window: bool,
}

impl Receiver {
    pub fn new(size: u16, first: u32) -> Self {
        Self { size, first, ..Self::default() }
    }

    pub fn receive_window(&self) -> ReceiveWindow {
        ReceiveWindow {
            window: self.size - self.ready,
            expected: self.first.wrapping_add(self.ready.into()),
        }
    }

    pub fn take(&mut self, push: Segment<'_>) {
        let ahead = push.number.wrapping_sub(self.first) as i32;
        if ahead >= self.size.into() {
            return;
        }
        if self.acks.len() < MAX_ACKS {
            self.acks.push((push.time, push.number));
        }
        let Ok(index) = usize::try_from(ahead) else { return };
        self.window.resize_with(self.window.len().max(index + 1), || None);
        self.window[index]
            .get_or_insert_with(|| ReceivedFragment { more: push.more, data: push.data.into() });
        while self.window.get(self.ready.into()).is_some_and(Option::is_some) {
            self.ready += 1;
        }
    }

    /// The next message that is whole.
    pub fn read(&mut self) -> Result<Option<Vec<u8>>, &'static str> {
        while self.ready > 0 {
            self.must_send_window |= self.ready == self.size;
            (self.ready, self.first) = (self.ready - 1, self.first.wrapping_add(1));
            let Some(ReceivedFragment { more, data }) = self.window.pop_front().flatten() else {
                break;
            };
            if usize::from(more) >= MAX_FRAGMENTS {
                return Err("a message has too many segments");
            } else if self.missing.is_some_and(|missing| more + 1 != missing) {
                return Err("the segments of a message do not count down");
            }
            self.message.extend_from_slice(&data);
            self.missing = (more > 0).then_some(more);
            if more == 0 {
                return Ok(Some(std::mem::take(&mut self.message)));
            }
        }
        Ok(None)
    }

    pub fn flush(&mut self, packer: &mut Packer<'_>) {
        for (time, number) in self.acks.drain(..) {
            packer.add(Segment::bare(Command::Ack, time, number));
        }
        if std::mem::take(&mut self.must_send_window) {
            packer.add(Segment::bare(Command::WindowSize, 0, 0));
        }
    }
}
