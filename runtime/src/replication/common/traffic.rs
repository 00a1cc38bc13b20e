//! How much a client may send. Both ends count alike, so that a client can stay within a server's
//! default limits however ticks and packets bunch up.

pub const MAX_MESSAGES_PER_TICK: usize = 1024;
pub const MAX_BYTES_PER_TICK: usize = 256 << 10;
pub const MAX_MESSAGE_BYTES: usize = 64 << 10;
/// How many of a client's requests may wait for their answers.
pub const MAX_OPEN_REQUESTS: usize = 256;

/// How many units a client may have on their way. They fit both limits of a tick.
pub const WINDOW: u64 = 1000;
/// How many units one receipt is for. The greatest message fits in the rest of the window.
pub const RECEIPT: u64 = WINDOW / 4;

/// What a message of `len` bytes takes of the window. The odd bytes leave room for framing.
pub fn units(len: usize) -> u64 {
    1 + len as u64 / 240
}
