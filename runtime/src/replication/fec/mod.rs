//! Forward error correction (FEC), which the manual calls repair. `docs/wire.md` specifies it.
//!
//! The server's reliable stream is cut into **source packets** that go on the unreliable channel.
//! Each **parity packet** is a linear combination of the last few, from which a client works out a
//! lost one with no round trip. What is still missing is acknowledged as a gap, and sent again.
//!
//! What every client gets goes in the **shared flow**, whose packets are made once. All else goes
//! in each client's **own flow**. So no parity packet mixes the bytes of different audiences.

mod ack;
mod header;
mod parity;
pub(crate) mod receiver;
pub(crate) mod sender;

pub(crate) use receiver::FecReceiver;
pub(crate) use sender::FecSender;

/// With this first byte, the server agrees to repair. No other stream starts with it.
pub const AGREED: u8 = 3;
/// The most source packets in one parity packet.
pub const WINDOW: usize = 32;
/// The greatest content of a source packet that parity may cover.
pub const MAX_CONTENT: usize = 2048;

pub const OWN: usize = 0;
pub const SHARED: usize = 1;
