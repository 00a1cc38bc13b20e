//! `tcp://`: the native wire's stream as it is, or Mirror's packets as Telepathy frames them.

use super::Framing;
use crate::address::Address;
use crate::io::TransportSettings;
use crate::io::pipe::Pipe;
use bytes::Bytes;
use std::io;
use syncgen_runtime::mirror::telepathy::{Deframer, write_frame};
use syncgen_runtime::{Channel, DisconnectReason};

pub fn framing(
    _: &Address,
    settings: &TransportSettings,
    _: &mut Vec<u8>,
) -> io::Result<Box<dyn Framing>> {
    Ok(if settings.is_stream {
        Box::new(PlainFraming)
    } else {
        Box::new(Deframer::new(settings.packet_size))
    })
}

/// Its goodbye is the stream's own record for closing.
struct PlainFraming;

impl Framing for PlainFraming {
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
