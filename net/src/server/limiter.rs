//! Limits how much of one client's traffic the server gets between two ticks. The rest waits, so
//! that what piles up in an outage or a stall is not taken for a flood.

use crate::io::pipe::Pipe;
use bytes::Bytes;
use syncgen_runtime::{Channel, DisconnectReason, Reader, ServerConfig};

const PACKETS_PER_TICK: usize = 256;
/// One of Mirror's batches starts with its time. Each message in it follows its length.
const BATCH_HEAD: usize = 8;

/// What a tick takes of a stock Mirror client, which does not pace itself as a native one does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quota {
    messages: usize,
    bytes: usize,
}

impl Quota {
    pub fn of(config: &ServerConfig) -> Self {
        Self { messages: config.max_messages_per_tick, bytes: config.max_bytes_per_tick }
    }
}

#[derive(Debug, Default)]
pub struct ReceiveLimiter {
    /// Since the last tick.
    packets: usize,
    used: Quota,
    /// What is left of a batch that did not fit the last tick.
    rest: Option<(Channel, Bytes)>,
}

impl ReceiveLimiter {
    pub fn begin_tick(&mut self) {
        (self.packets, self.used) = Default::default();
    }

    /// The next packet for this tick. Once there are no more at all, it is an error if the connection has ended.
    pub fn next(
        &mut self,
        pipe: &Pipe,
        quota: Option<Quota>,
    ) -> Result<Option<(Channel, Bytes)>, DisconnectReason> {
        if self.packets >= PACKETS_PER_TICK {
            return Ok(None);
        }
        let packet = match self.rest.take() {
            Some(rest) => Some(rest),
            None => pipe.receive()?,
        };
        let Some((channel, batch)) = packet else { return Ok(None) };
        self.packets += 1;
        let len = quota.map_or(batch.len(), |quota| self.take_messages(&batch, quota));
        if len == batch.len() {
            return Ok(Some((channel, batch)));
        }
        self.packets = PACKETS_PER_TICK;
        self.rest = Some((channel, [&batch[..BATCH_HEAD], &batch[len..]].concat().into()));
        Ok((len > BATCH_HEAD).then(|| (channel, batch.slice(..len))))
    }

    /// Returns how many of the batch's bytes fit this tick. A malformed batch is passed on whole,
    /// and the server rejects it.
    fn take_messages(&mut self, batch: &[u8], quota: Quota) -> usize {
        let mut reader = Reader::new(batch.get(BATCH_HEAD..).unwrap_or_default());
        self.used.bytes += BATCH_HEAD;
        loop {
            let start = batch.len() - reader.remaining();
            let len = reader.read_packed().ok().and_then(|len| usize::try_from(len).ok());
            if len.is_none_or(|len| reader.read_bytes(len).is_err()) {
                return batch.len();
            }
            let bytes = self.used.bytes + batch.len() - reader.remaining() - start;
            if self.used.messages > 0
                && (self.used.messages >= quota.messages || bytes > quota.bytes)
            {
                return start;
            }
            self.used = Quota { messages: self.used.messages + 1, bytes };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{NetConfig, io::TransportSettings};

    #[test]
    fn batches_that_come_at_once_are_spread_over_ticks_in_their_order() {
        let config = NetConfig::default();
        let settings = TransportSettings {
            config,
            is_server: true,
            is_stream: false,
            packet_size: 16_384,
            max_clients: 1,
        };
        let quota = Quota::of(&ServerConfig::default());
        for (batches, messages, len) in [(70, 20, 9), (3, 1600, 9), (100, 60, 240), (40, 1, 9)] {
            let pipe = Pipe::new(&settings, false);
            let mut limiter = ReceiveLimiter::default();
            let mut sent = Vec::new();
            let mut given = Vec::new();
            for number in 0..batches {
                let body = [vec![len], vec![number; len.into()]].concat().repeat(messages);
                pipe.deliver(Channel::Reliable, [&[7; BATCH_HEAD], &body[..]].concat().into());
                sent.extend(body);
            }
            for _tick in 0..10 {
                let before = given.len();
                while let Some((_, batch)) = limiter.next(&pipe, Some(quota)).unwrap() {
                    assert_eq!(batch[..BATCH_HEAD], [7; BATCH_HEAD]);
                    given.extend_from_slice(&batch[BATCH_HEAD..]);
                }
                let bytes = given.len() - before;
                assert!(bytes <= quota.bytes && bytes / (1 + usize::from(len)) <= quota.messages);
                limiter.begin_tick();
            }
            assert!(given == sent);
        }
    }
}
