//! Reads what a client sends: messages, each after its packed length.

use super::ids::read_id;
use super::join;
use super::messages::{read_call, request};
use crate::encoding::split_header;
use crate::replication::protocol::{
    Basis, ClientDecoder, ClientMessage, HandleMessage, ReceiveResult, Types, read_prefixed,
};
use crate::{Channel, DisconnectReason, Error, Reader, RequestId};
use alloc::vec::Vec;

pub(super) struct NativeDecoder {
    pub types: Types,
    /// For each connection, the start of a message that has not all arrived.
    pub partial: Vec<Vec<u8>>,
}

impl ClientDecoder for NativeDecoder {
    fn reset(&mut self, connection: usize) {
        self.partial.resize_with(self.partial.len().max(connection + 1), Vec::new);
        self.partial[connection] = Vec::new();
    }

    fn receive(
        &mut self,
        connection: usize,
        channel: Channel,
        bytes: &[u8],
        max_message: usize,
        handle: HandleMessage<'_>,
    ) -> ReceiveResult {
        let types = self.types;
        let stream = &mut self.partial[connection];
        if channel == Channel::Unreliable {
            let mut reader = Reader::new(bytes);
            while reader.remaining() > 0 {
                let before = reader.remaining();
                match read(read_prefixed(&mut reader)?, types)? {
                    request @ (ClientMessage::Command(_) | ClientMessage::Ack(_)) => {
                        handle(request, before - reader.remaining())?
                    }
                    _ => Err(Error::invalid("only commands may be unreliable"))?,
                }
            }
            return Ok(());
        }
        stream.extend_from_slice(bytes);
        let mut rest = stream.as_slice();
        while let Some((len, body)) = split_header(rest) {
            // However large the schema, there is room to list it.
            let is_join = body.first().is_none_or(|&tag| tag == request::JOIN);
            if len > max_message as u64
                && (!is_join || len - max_message as u64 > join::size(types) as u64)
            {
                return Err(DisconnectReason::Flood);
            }
            let Some((message, after)) = body.split_at_checked(len as usize) else { break };
            handle(read(Reader::new(message), types)?, rest.len() - after.len())?;
            rest = after;
        }
        let used = stream.len() - rest.len();
        stream.drain(..used);
        Ok(())
    }
}

fn read(mut message: Reader<'_>, types: Types) -> Result<ClientMessage<'_>, DisconnectReason> {
    Ok(match message.read_byte()? {
        request::JOIN => join::check(types, message)?,
        request::ACK => ClientMessage::Ack(message.bytes),
        request::ECHO => ClientMessage::Echo,
        request::READY => ClientMessage::Ready(message.read_packed().ok()),
        request::COMMAND => ClientMessage::Command(read_call(message)?),
        request::REQUEST => {
            ClientMessage::Request(RequestId(message.read_packed()?), read_call(message)?)
        }
        tag @ (request::WRITE | request::TIMED_WRITE) => {
            let id = read_id(&mut message)?;
            let version = message.read_packed()?;
            let basis = match tag {
                request::WRITE => Basis::Version(version),
                _ => Basis::Timed(version, u32::from_le_bytes(message.read_array()?)),
            };
            ClientMessage::Write { component_message: None, id, basis, update: message.bytes }
        }
        _ => Err(Error::invalid("an unknown message"))?,
    })
}
