//! `tcp://`: the native wire's stream as it is, or Mirror's packets as Telepathy frames them.

use super::Framing;
use crate::address::Address;
use crate::io::{Terms, pipe::Pipe};
use bytes::Bytes;
use std::io;
use syncgen_runtime::mirror::telepathy::{Deframer, write_frame};
use syncgen_runtime::{Channel, DisconnectReason};

pub fn framing(_: &Address, terms: &Terms, _: &mut Vec<u8>) -> io::Result<Box<dyn Framing>> {
    Ok(if terms.is_stream { Box::new(Plain) } else { Box::new(Deframer::new(terms.packet_size)) })
}

/// Its goodbye is the stream's own record for closing.
struct Plain;

impl Framing for Plain {
    fn decode(
        &mut self,
        bytes: &[u8],
        pipe: &Pipe,
        _: &mut Vec<u8>,
    ) -> Result<(), DisconnectReason> {
        pipe.deliver(Channel::Reliable, Bytes::copy_from_slice(bytes));
        Ok(())
    }

    fn encode(&mut self, packet: Bytes, out: &mut Vec<u8>) {
        out.extend_from_slice(&packet);
    }
}

impl Framing for Deframer {
    fn decode(
        &mut self,
        bytes: &[u8],
        pipe: &Pipe,
        _: &mut Vec<u8>,
    ) -> Result<(), DisconnectReason> {
        Ok(self.feed(bytes, |packet| {
            pipe.deliver(Channel::Reliable, Bytes::copy_from_slice(packet))
        })?)
    }

    fn encode(&mut self, packet: Bytes, out: &mut Vec<u8>) {
        write_frame(&packet, out);
    }

    fn has_goodbye(&self) -> bool {
        false
    }
}
