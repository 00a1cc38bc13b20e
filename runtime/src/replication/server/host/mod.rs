//! The host: a client inside the server.
//!
//! It reads the server's own objects. It needs copies only for the old values of its hooks, and for
//! what it writes. So it has a replica of just those fields, kept by the code that a remote client runs.

mod receiver;

pub(crate) use receiver::HostReceiver;

use super::connections::Peer;
use crate::DisconnectReason;
use crate::encoding::Result;
use crate::replication::owner_writes::WriteSender;
use crate::replication::protocol::Notice;
use crate::replication::replica::{Inbox, Replica, ReplicaObjects};
use core::time::Duration;

#[derive(Debug)]
pub struct Host {
    pub replica: Replica,
    pub write_sender: WriteSender,
    /// Its slot until its connection ends, and then why that ended.
    pub connection: Result<Peer, DisconnectReason>,
    /// The game gives the time of its frames. Otherwise each tick is one.
    pub has_own_frames: bool,
}

impl Host {
    #[inline]
    pub fn peer(&self) -> Option<Peer> {
        self.connection.as_ref().ok().copied()
    }

    /// Lets the game poll the tick's events.
    pub fn end_tick(&mut self, now: Duration, objects: &mut dyn ReplicaObjects) {
        self.replica.release_events();
        if self.has_own_frames {
            return;
        }
        if self.replica.motion.is_some() {
            Inbox { replica: &mut self.replica, objects }.advance_playback(now);
        } else {
            self.replica.clock.follow_ticks();
        }
    }

    pub fn begin_frame(&mut self, now: Duration, objects: &mut dyn ReplicaObjects) {
        if !core::mem::replace(&mut self.has_own_frames, true) {
            self.replica.clock.change_clock();
        }
        Inbox { replica: &mut self.replica, objects }.advance_playback(now);
    }

    pub fn ended(&self) -> Option<&DisconnectReason> {
        self.connection.as_ref().err()
    }

    /// Takes a notice that a remote client would read from the wire.
    pub fn take_notice(&mut self, notice: Notice<'_>) -> Result {
        if let Notice::Close(reason) = notice {
            // Its events can still be polled, and their objects read.
            self.connection = Err(reason.clone());
            self.replica.end();
        }
        receiver::apply_notice(&mut self.replica, notice)
    }
}
