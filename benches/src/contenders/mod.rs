//! The implementations that are compared. Each has a server, and the first of its clients.

pub mod floor;
#[cfg(feature = "peers")]
pub mod replicon;
#[cfg(feature = "peers")]
pub mod replicon_link;
pub mod shadow;
pub mod syncgen;
#[cfg(feature = "peers")]
pub mod syncgen_in_bevy;

use crate::workload::{Change, Plain};

/// A server and its first client, which has had its first sync.
pub trait Contender {
    /// Timed: makes the writes, and gets every client's bytes ready for a transport.
    fn serve(&mut self, tick: u32, changes: &[Change]);

    /// Not timed: stands in for the network. Returns the bytes that the first client got.
    fn carry(&mut self) -> usize;

    /// Timed: the first client applies the tick.
    fn apply(&mut self);

    /// The units that the first client holds, in order.
    fn held(&mut self) -> Vec<Plain>;

    /// The first client's owner-only field, if it has one.
    fn gold(&self) -> Option<u32> {
        None
    }

    /// How far a position and a yaw may be off.
    fn tolerance(&self) -> [f32; 2] {
        [0.0; 2]
    }
}
