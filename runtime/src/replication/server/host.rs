//! A client inside the server.
//!
//! It reads the server's own objects. Only the old values for its hooks, and what it writes, need
//! copies. So it has a replica of those fields, which it keeps with the code that a remote client runs.

use super::peers::Peer;
use crate::DisconnectReason;
use crate::replication::author::Author;
use crate::replication::common::layout::Layout;
use crate::replication::replica::{Replica, motion::Follower};
use alloc::{boxed::Box, vec::Vec};

#[derive(Debug)]
pub struct Host {
    pub replica: Replica,
    pub(super) author: Author,
    /// Its slot until its connection ends, and then why that ended.
    connection: Result<Peer, DisconnectReason>,
}

impl Host {
    pub(super) fn new(peer: Peer, layouts: Vec<Layout>, motion: Option<Box<dyn Follower>>) -> Self {
        Self {
            replica: Replica::new(layouts, motion, true),
            author: Author::default(),
            connection: Ok(peer),
        }
    }

    #[inline]
    pub(super) fn peer(&self) -> Option<Peer> {
        self.connection.as_ref().ok().copied()
    }

    pub fn ended(&self) -> Option<&DisconnectReason> {
        self.connection.as_ref().err()
    }

    /// Its events can still be polled, and their objects read.
    pub(super) fn end(&mut self, reason: DisconnectReason) {
        self.connection = Err(reason);
        self.replica.end();
    }
}
