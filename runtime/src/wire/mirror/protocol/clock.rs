//! Pings, pongs and time snapshots. A stock client interpolates by them, and Telepathy drops a
//! connection on which nothing arrives.

use super::messages::{id, write_message};
use crate::encoding::Result;
use crate::{Reader, Writer};
use alloc::vec::Vec;
use core::time::Duration;

const PING_INTERVAL: Duration = Duration::from_millis(100);
/// How many pings are answered at one tick. A peer that sends more learns nothing from them.
const MAX_UNANSWERED: usize = 16;

pub(super) fn is_clock(message: u16) -> bool {
    matches!(message, id::PING | id::PONG | id::TIME_SNAPSHOT)
}

pub(super) fn write_times(id: u16, fields: &[f64], writer: &mut Writer) {
    write_message(id, writer, |writer| {
        for field in fields.iter() {
            writer.write_bytes(&field.to_le_bytes());
        }
    });
}

#[derive(Debug, Default)]
pub(super) struct PingExchange {
    /// The time of the last of our pings that the peer has answered.
    pub echoed: Duration,
    pub round_trip: Option<Duration>,
    is_echo_new: bool,
    last_ping: Option<Duration>,
    unanswered: Vec<[f64; 2]>,
}

impl PingExchange {
    /// Takes a message if it is one of ours, and returns whether it was.
    pub fn receive(&mut self, message: u16, reader: &mut Reader<'_>) -> Result<bool> {
        match message {
            id::PING => {
                let ping = reader.read()?;
                // The newest is kept, as its answer says that all before it have arrived.
                self.unanswered.truncate(MAX_UNANSWERED - 1);
                self.unanswered.push(ping);
            }
            id::PONG => {
                self.is_echo_new = true;
                self.echoed =
                    Duration::try_from_secs_f64(reader.read::<[f64; 3]>()?[0]).unwrap_or_default()
            }
            id::TIME_SNAPSHOT => drop(reader.read::<f64>()?),
            _ => {}
        }
        Ok(is_clock(message))
    }

    /// A server says how far the times in each ping were from `now`.
    pub fn write_pongs(&mut self, now: Option<Duration>, writer: &mut Writer) {
        for [sent, estimate] in self.unanswered.drain(..) {
            let error = |guess| now.map_or(0.0, |now| now.as_secs_f64() - guess);
            write_times(id::PONG, &[sent, error(sent), error(estimate)], writer);
        }
    }

    /// `server_time` is a client's estimate of it, and `None` on the server.
    pub fn write(
        &mut self,
        ready: bool,
        now: Duration,
        server_time: Option<f64>,
        writer: &mut Writer,
    ) {
        if let Some(took) =
            now.checked_sub(self.echoed).filter(|_| core::mem::take(&mut self.is_echo_new))
        {
            self.round_trip =
                Some(self.round_trip.map_or(took, |before| before - before / 4 + took / 4));
        }
        let time = now.as_secs_f64();
        let mut write = |id, fields: &[f64]| write_times(id, fields, writer);
        if ready {
            write(id::TIME_SNAPSHOT, &[time]);
        }
        if self.last_ping.is_none_or(|last| now.saturating_sub(last) >= PING_INTERVAL) {
            self.last_ping = Some(now);
            write(id::PING, &[time, server_time.unwrap_or(0.0)]);
        }
    }
}
