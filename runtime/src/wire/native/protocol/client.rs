//! A native client: it writes requests, and applies segments once the last of a tick is there.

use super::ids::{read_id, read_next_id, write_id};
use super::join;
use super::messages::{
    optional, read_call, read_clock_sync, read_outcome, record, request, segment, signal,
    write_call, write_update,
};
use crate::collections::Keys;
use crate::descriptor::ViewSet;
use crate::encoding::{Result, check_len, split_header};
use crate::objects::CallHead;
use crate::replication::common::{MAX_MESSAGE_BYTES, RECEIPT, indexes, release};
use crate::replication::motion::Block;
use crate::replication::protocol::{
    Capabilities, ClientProtocol, Emit, Pieces, ReceiveResult, Types, WireFormat, WriteHead,
    pack_whole, prefixed, read_prefixed,
};
use crate::replication::replica::{Inbox, MergePolicy, ObjectRef};
use crate::schema::Wire;
use crate::state::Mode;
use crate::wire::native::Native;
use crate::{Channel, DisconnectReason, Error, ErrorKind, NetId, Reader, RequestId, Writer};
use alloc::vec::Vec;
use core::time::Duration;

#[derive(Default)]
pub(super) struct NativeClient {
    types: Types,
    max_tick: usize,
    /// The reliable bytes that have arrived and are not yet used.
    stream: Vec<u8>,
    /// How many of them are known to be whole segments of an unfinished tick.
    scanned: usize,
    has_had_a_tick: bool,
    receipts: u64,
    max_message: usize,
}

impl NativeClient {
    pub fn new(types: Types, max_tick: usize) -> Self {
        Self { types, max_tick, max_message: MAX_MESSAGE_BYTES, ..Self::default() }
    }

    fn receive_reliable(
        &mut self,
        bytes: &[u8],
        apply_tick: &mut dyn FnMut(&[u8]) -> ReceiveResult,
    ) -> ReceiveResult {
        self.stream.extend_from_slice(bytes);
        let mut tick_start = 0;
        while let Some((header, body)) = split_header(&self.stream[self.scanned..]) {
            let body_start = self.stream.len() - body.len();
            if (header >> 2).saturating_add((body_start - tick_start) as u64) > self.max_tick as u64
            {
                return Err(DisconnectReason::Flood);
            }
            if body.len() < (header >> 2) as usize {
                break;
            }
            self.scanned = body_start + (header >> 2) as usize;
            if header & 3 != segment::RECORDS {
                apply_tick(&self.stream[tick_start..self.scanned])?;
                tick_start = self.scanned;
                self.has_had_a_tick = true;
            } else if header == 0 && self.has_had_a_tick {
                self.receipts += 1;
            } else if header == 0 {
                self.max_message = u32::MAX as usize;
            }
        }
        if tick_start == self.stream.len() {
            release(&mut self.stream);
        } else {
            self.stream.drain(..tick_start);
        }
        self.scanned -= tick_start;
        Ok(())
    }
}

#[inline(never)]
fn write_message(tag: u8, writer: &mut Writer, fields: &mut dyn FnMut(&mut Writer)) {
    prefixed(writer, 0, |writer| {
        writer.write_byte(tag);
        fields(writer);
    });
}

impl ClientProtocol for NativeClient {
    fn format(&self) -> &'static WireFormat {
        Native::FORMAT
    }

    fn write_join(&self, credentials: &[u8], capabilities: Capabilities, writer: &mut Writer) {
        write_message(request::JOIN, writer, &mut |writer| {
            join::write(self.types, credentials, capabilities, writer);
        });
    }

    fn write_ack(&self, ack: &[u8], writer: &mut Writer) {
        write_message(request::ACK, writer, &mut |writer| writer.write_bytes(ack));
    }

    fn write_echo(&self, writer: &mut Writer) {
        write_message(request::ECHO, writer, &mut |_| {});
    }

    fn write_ready(&self, number: Option<u64>, writer: &mut Writer) {
        write_message(request::READY, writer, &mut |writer| {
            if let Some(number) = number {
                writer.write_packed(number);
            }
        });
    }

    fn write_command(&self, call: CallHead<'_>, writer: &mut Writer) {
        write_message(request::COMMAND, writer, &mut |writer| write_call(call, writer));
    }

    fn write_request(&self, id: RequestId, call: CallHead<'_>, writer: &mut Writer) {
        write_message(request::REQUEST, writer, &mut |writer| {
            writer.write_packed(id.0);
            write_call(call, writer);
        });
    }

    fn write_state(&self, id: NetId, head: WriteHead, pieces: Pieces<'_>, writer: &mut Writer) {
        let tag = if head.micros.is_some() { request::TIMED_WRITE } else { request::WRITE };
        write_message(tag, writer, &mut |writer| {
            write_id(id, None, writer);
            writer.write_packed(head.version);
            if let Some(micros) = head.micros {
                writer.append(micros.to_le_bytes());
            }
            write_update(pieces, writer);
        });
    }

    fn check_size(&self, message: &[u8]) -> Result {
        check_len(read_prefixed(&mut Reader::new(message))?.remaining(), self.max_message)
    }

    fn confirmed(&self) -> Option<u64> {
        (self.receipts > 0).then(|| self.receipts.saturating_mul(RECEIPT))
    }

    fn frame(
        &self,
        messages: &[u8],
        (channel, size): (Channel, usize),
        _: Duration,
        out: &mut Writer,
        emit: Emit<'_>,
    ) {
        if channel == Channel::Unreliable {
            return pack_whole(&mut [messages].into_iter(), &[], size, out, emit);
        }
        emit(out.len()..out.len() + messages.len());
        out.write_bytes(messages);
    }

    fn receive_receipts(&mut self, channel: Channel, bytes: &[u8]) -> ReceiveResult {
        match channel {
            Channel::Reliable => self.receive_reliable(bytes, &mut |_| Ok(())),
            Channel::Unreliable => Ok(()),
        }
    }

    fn receive(&mut self, channel: Channel, bytes: &[u8], inbox: &mut Inbox<'_>) -> ReceiveResult {
        if channel == Channel::Reliable {
            return self.receive_reliable(bytes, &mut |tick| apply_tick(tick, inbox));
        }
        let mut reader = Reader::new(bytes);
        while reader.remaining() > 0 {
            inbox.read_rpc(read_call(read_prefixed(&mut reader)?)?, channel)?;
        }
        inbox.replica.events.charge_packet(bytes.len());
        inbox.replica.release_events();
        Ok(())
    }
}

fn apply_tick(bytes: &[u8], inbox: &mut Inbox<'_>) -> ReceiveResult {
    let mut tick = Reader::new(bytes);
    while tick.remaining() > 0 {
        let header = tick.read_packed()?;
        let mut body = Reader::new(tick.read_bytes((header >> 2) as usize)?);
        match header & 3 {
            segment::LAST_SHARED => apply_shared(&mut body, inbox)?,
            segment::RECORDS | segment::LAST_RECORDS => {
                while body.remaining() > 0 {
                    apply_record(&mut body, inbox)?;
                }
            }
            _ => Err(Error::invalid("an unknown segment"))?,
        }
    }
    inbox.end_motion()?;
    inbox.replica.events.charge_packet(bytes.len());
    inbox.replica.release_events();
    Ok(())
}

fn apply_motion(block: Block, reader: &mut Reader<'_>, inbox: &mut Inbox<'_>) -> Result {
    let mut body = read_prefixed(reader)?;
    if block != Block::States {
        inbox.replica.clock.read_stamp(&mut body)?;
    }
    inbox.read_motion(block, body.bytes)
}

fn apply_shared(reader: &mut Reader<'_>, inbox: &mut Inbox<'_>) -> Result {
    if let Some(rest) = reader.bytes.strip_prefix(&[0]) {
        *reader = Reader::new(rest);
        apply_motion(Block::Common, reader, inbox)?;
    }
    let mut next = read_next_id(NetId::NONE, reader)?;
    while let Some(id) = next {
        let at = inbox.known(id)?;
        next = inbox.read_run(at, reader).unwrap_or_else(|| {
            apply_update(at, ViewSet::PUBLIC, reader, inbox)?;
            read_next_id(id, reader)
        })?;
    }
    Ok(())
}

fn apply_record(reader: &mut Reader<'_>, inbox: &mut Inbox<'_>) -> ReceiveResult {
    let id = read_id(reader)?;
    if id != NetId::NONE {
        return Ok(apply_update(inbox.known(id)?, ViewSet::ALL, reader, inbox)?);
    }
    match reader.read_packed()? {
        record::CLOSE => return Err(join::read_reason(reader)?),
        record::ADMITTED => inbox.replica.admit(),
        record::NOT_READY => inbox.replica.set_not_ready(),
        record::PRIVATE => {
            apply_initial(inbox.live(read_id(reader)?)?, ViewSet::OWNER, reader, inbox)?
        }
        tag @ (record::OWN | record::DISOWN) => {
            inbox.set_owned(inbox.live(read_id(reader)?)?, tag == record::OWN)?;
        }
        record::RPC => {
            if !inbox.read_rpc(read_call(read_prefixed(reader)?)?, Channel::Reliable)? {
                Err(Error::invalid("an unknown rpc"))?;
            }
        }
        record::ANSWER => match (reader.read_packed()?, read_outcome(reader)?) {
            (0, Ok(body)) => apply_optional(&mut Reader::new(body), inbox)?,
            (number, outcome) => inbox.replica.answer(RequestId(number), outcome)?,
        },
        record::VERSION => inbox.replica.set_version(read_id(reader)?, reader.read_packed()?),
        record::REMOVE => inbox.despawn(inbox.live(read_id(reader)?)?),
        tag @ record::MOTION..record::SIGNAL => {
            apply_motion(Block::ALL[(tag - record::MOTION) as usize], reader, inbox)?;
        }
        record::SIGNAL => match reader.read_byte()? {
            signal::CLOCK_SYNC => inbox.replica.clock.take_clock_sync(read_clock_sync(reader)?),
            signal::SYNCED => inbox.replica.finish_sync(),
            signal::MERGES_KEYS => inbox.replica.merging = MergePolicy::ByEditedKeys,
            signal::EDITED_KEYS => read_edited_keys(reader, inbox)?,
            _ => Err(Error::invalid("an unknown signal"))?,
        },
        tag @ record::SPAWN.. => {
            let kind = usize::try_from(tag - record::SPAWN).unwrap_or(usize::MAX);
            let at = inbox.spawn(read_id(reader)?, kind)?;
            apply_initial(at, ViewSet::PUBLIC, reader, inbox)?;
            inbox.read_spawned_motion(at, reader)?;
        }
    }
    Ok(())
}

fn apply_optional(body: &mut Reader<'_>, inbox: &mut Inbox<'_>) -> Result {
    if body.read_byte()? == optional::WRITE_DROPPED {
        inbox.replica.report_dropped_write(read_id(body)?, body.read_packed()?);
    }
    Ok(())
}

fn read_edited_keys(reader: &mut Reader<'_>, inbox: &mut Inbox<'_>) -> Result {
    let id = read_id(reader)?;
    let member = reader.read_byte()?;
    let field = reader.read_byte()?;
    let bit = 1_u64.checked_shl(field.into()).ok_or(ErrorKind::InvalidMask)?;
    let count = reader.read_packed()?;
    let mut keys = Keys::new();
    for _ in 0..reader.check_count(count)? {
        keys.insert(read_prefixed(reader)?.bytes.into());
    }
    inbox.replica.expect_merge(id, member.into(), bit, keys);
    Ok(())
}

fn apply_initial(
    at: ObjectRef,
    view: ViewSet,
    reader: &mut Reader<'_>,
    inbox: &mut Inbox<'_>,
) -> Result {
    let members = inbox.layout(at).views.within(view);
    indexes(members).try_for_each(|member| inbox.read(at, member, view, Mode::Initial, reader))
}

fn apply_update(
    at: ObjectRef,
    view: ViewSet,
    reader: &mut Reader<'_>,
    inbox: &mut Inbox<'_>,
) -> Result {
    let layout = inbox.layout(at);
    let members = reader.read_packed()?;
    if members & !layout.views.within(view) != 0 {
        return Err(Error::new(ErrorKind::InvalidMask).at(layout.name, None));
    }
    indexes(members).try_for_each(|member| inbox.read(at, member, view, Mode::Delta, reader))
}
