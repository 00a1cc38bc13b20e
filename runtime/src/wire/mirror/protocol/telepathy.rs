//! The framing of Telepathy, Mirror's TCP transport: each packet follows its length.
//!
//! Both channels share the stream, so pass everything received on as `Channel::Reliable`.

use crate::Error;
use crate::encoding::check_len;
use alloc::vec::Vec;

/// The port that Telepathy uses unless told otherwise.
pub const DEFAULT_PORT: u16 = 7777;

/// Appends a packet to the bytes that are to be written to the socket.
pub fn write_frame(packet: &[u8], stream: &mut Vec<u8>) {
    stream.extend_from_slice(&(packet.len() as u32).to_be_bytes());
    stream.extend_from_slice(packet);
}

/// Cuts the bytes read from a socket into packets. It never holds more than one.
#[derive(Clone, Debug)]
pub struct Deframer {
    partial: Vec<u8>,
    max_packet: usize,
}

impl Default for Deframer {
    /// Takes packets of up to 16,384 bytes, as Telepathy does unless told otherwise.
    fn default() -> Self {
        Self::new(16_384)
    }
}

impl Deframer {
    /// Takes packets of up to `max_packet` bytes.
    #[must_use]
    pub const fn new(max_packet: usize) -> Self {
        Self { partial: Vec::new(), max_packet }
    }

    /// Takes the next bytes of the stream, and hands over each packet that they complete.
    ///
    /// # Errors
    /// If a length is zero or too large. Close the connection.
    pub fn feed(
        &mut self,
        mut bytes: &[u8],
        mut on_packet: impl FnMut(&[u8]),
    ) -> Result<(), Error> {
        loop {
            let frame_len = match self.partial.first_chunk().copied().map(u32::from_be_bytes) {
                None => 4,
                Some(0) => return Err(Error::invalid("an empty frame")),
                Some(len) => check_len(len as usize, self.max_packet).map(|()| 4 + len as usize)?,
            };
            if self.partial.len() == frame_len {
                on_packet(&self.partial[4..]);
                self.partial.clear();
            } else if bytes.is_empty() {
                return Ok(());
            } else {
                let taken;
                (taken, bytes) = bytes.split_at(bytes.len().min(frame_len - self.partial.len()));
                self.partial.extend_from_slice(taken);
            }
        }
    }
}
