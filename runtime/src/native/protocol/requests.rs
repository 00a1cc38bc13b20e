//! Reads what a client sends: messages, each after its packed length.

use super::join::{self, Types};
use super::stream::{Stream, split_header};
use super::{read_call, request};
use crate::replication::protocol::{Received, Request, read_prefixed};
use crate::{Channel, DisconnectReason, Error, Reader};

pub(super) fn receive(
    stream: &mut Stream,
    channel: Channel,
    bytes: &[u8],
    types: Types,
    max_message: usize,
    mut handle: impl FnMut(Option<Request<'_>>) -> Received,
) -> Received {
    if channel == Channel::Unreliable {
        let mut reader = Reader::new(bytes);
        while reader.remaining() > 0 {
            match read(read_prefixed(&mut reader)?, types)? {
                command @ Request::Command(_) => handle(Some(command))?,
                _ => Err(Error::invalid("only commands may be unreliable"))?,
            }
        }
        return Ok(());
    }
    stream.bytes.extend_from_slice(bytes);
    let mut rest = stream.bytes.as_slice();
    while let Some((len, body)) = split_header(rest) {
        // However large the schema, there is room to list it.
        let is_join = body.first().is_none_or(|&tag| tag == request::JOIN);
        if len > max_message as u64
            && (!is_join || len - max_message as u64 > join::size(types) as u64)
        {
            return Err(DisconnectReason::Flood);
        }
        let Some((message, after)) = body.split_at_checked(len as usize) else { break };
        handle(Some(read(Reader::new(message), types)?))?;
        rest = after;
    }
    let used = stream.bytes.len() - rest.len();
    stream.bytes.drain(..used);
    Ok(())
}

fn read(mut message: Reader<'_>, types: Types) -> Result<Request<'_>, DisconnectReason> {
    Ok(match message.read_byte()? {
        request::JOIN => Request::Join { credentials: join::check(types, message)? },
        request::READY => Request::Ready,
        request::COMMAND => Request::Command(read_call(message)?),
        _ => Err(Error::invalid("an unknown message"))?,
    })
}
