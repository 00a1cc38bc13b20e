//! Repair, as far as both ends do the same: the reliable stream as packets that may be lost, and sums
//! of them from which a lost one is worked out. `docs/wire.md` specifies it.
//!
//! What every client gets goes in the **shared lane**, whose packets and sums are made once. All else
//! goes in each client's **own lane**. So no sum mixes the bytes of different audiences.

pub(crate) mod ack;
pub(crate) mod header;
pub(crate) mod parity;
pub(crate) mod receiver;
pub(crate) mod sender;

/// With this first byte, the server agrees to repair. No other stream starts with it.
pub const AGREED: u8 = 3;
/// The most packets in one sum.
pub const WINDOW: usize = 32;
/// The greatest content of a packet that may be in a sum.
pub const MAX_CONTENT: usize = 2048;

pub const OWN: usize = 0;
pub const SHARED: usize = 1;
