//! The messages of one channel that wait to be sent.

use crate::Writer;
use crate::replication::common::units;
use alloc::collections::VecDeque;

#[derive(Clone, Copy, Debug)]
struct QueuedMessage {
    len: u32,
    is_ready: bool,
    /// It waits until the other channel has released this many messages.
    after: u64,
}

#[derive(Debug, Default)]
pub(crate) struct SendQueue {
    bytes: Writer,
    messages: VecDeque<QueuedMessage>,
    has_ready: bool,
    /// How many messages have left, or were taken back.
    released: u64,
}

impl SendQueue {
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn released(&self) -> u64 {
        self.released
    }

    pub fn pushed(&self) -> u64 {
        self.released + self.messages.len() as u64
    }

    pub fn push(&mut self, message: &[u8]) {
        self.push_after(0, message);
    }

    /// Adds a message that must not leave before the other channel's first `after`.
    pub fn push_after(&mut self, after: u64, message: &[u8]) {
        self.bytes.write_bytes(message);
        let len = message.len() as u32;
        self.messages.push_back(QueuedMessage { len, is_ready: false, after });
    }

    /// Adds a `ready`, unless one is waiting.
    pub fn push_ready(&mut self, message: &[u8]) {
        if !core::mem::replace(&mut self.has_ready, true) {
            self.bytes.write_bytes(message);
            let len = message.len() as u32;
            self.messages.push_back(QueuedMessage { len, is_ready: true, after: 0 });
        }
    }

    /// Takes back a `ready` that has not left.
    pub fn withdraw_ready(&mut self) {
        if !core::mem::take(&mut self.has_ready) {
            return;
        }
        let Some(index) = self.messages.iter().position(|message| message.is_ready) else { return };
        let start: usize = self.messages.range(..index).map(|message| message.len as usize).sum();
        let len = self.messages.remove(index).map_or(0, |ready| ready.len as usize);
        self.bytes.bytes.drain(start..start + len);
        self.released += 1;
    }

    /// Moves the oldest messages to `out`, for as long as `take` finds room for their units in the
    /// send window. `others` is how many messages the other channel has released.
    pub fn release(&mut self, out: &mut Writer, others: u64, mut take: impl FnMut(u64) -> bool) {
        let mut end = 0;
        while let Some(&QueuedMessage { len, is_ready, after }) = self.messages.front()
            && after <= others
            && take(units(len as usize))
        {
            self.messages.pop_front();
            self.released += 1;
            self.has_ready &= !is_ready;
            end += len as usize;
        }
        out.write_bytes(&self.bytes.as_bytes()[..end]);
        self.bytes.bytes.drain(..end);
    }
}
