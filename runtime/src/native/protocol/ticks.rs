//! Reads what a server sends: segments, which are applied once the last of a tick is there.

use super::ids::read_id;
use super::stream::{Stream, split_header};
use super::{join, read_call, record, segment};
use crate::replication::client::replica::Replica;
use crate::replication::events::{ClientEvent, Order};
use crate::replication::protocol::{Received, read_prefixed};
use crate::state::View;
use crate::{Channel, DisconnectReason, Error, NetId, Reader, Replicated};

pub(super) fn receive<S: Replicated>(
    stream: &mut Stream,
    channel: Channel,
    bytes: &[u8],
    max_tick: usize,
    replica: &mut Replica<S>,
) -> Received {
    if channel == Channel::Unreliable {
        let mut reader = Reader::new(bytes);
        while reader.remaining() > 0 {
            replica.read_rpc(&mut read_call(read_prefixed(&mut reader)?)?, channel)?;
        }
        replica.events.release();
        return Ok(());
    }
    stream.bytes.extend_from_slice(bytes);
    let mut tick_start = 0;
    while let Some((header, body)) = split_header(&stream.bytes[stream.scanned..]) {
        let body_start = stream.bytes.len() - body.len();
        if (header >> 2).saturating_add((body_start - tick_start) as u64) > max_tick as u64 {
            return Err(DisconnectReason::Flood);
        }
        if body.len() < (header >> 2) as usize {
            break;
        }
        stream.scanned = body_start + (header >> 2) as usize;
        if header & 3 != segment::RECORDS {
            apply_tick(&stream.bytes[tick_start..stream.scanned], replica)?;
            tick_start = stream.scanned;
        }
    }
    stream.bytes.drain(..tick_start);
    stream.scanned -= tick_start;
    Ok(())
}

fn apply_tick<S: Replicated>(bytes: &[u8], replica: &mut Replica<S>) -> Received {
    let mut tick = Reader::new(bytes);
    while tick.remaining() > 0 {
        let header = tick.read_packed()?;
        let mut body = Reader::new(tick.read_bytes((header >> 2) as usize)?);
        match header & 3 {
            segment::LAST_SHARED => replica.read_run(&mut body)?,
            segment::RECORDS | segment::LAST_RECORDS => {
                while body.remaining() > 0 {
                    apply_record(&mut body, replica)?;
                }
            }
            _ => Err(Error::invalid("an unknown segment"))?,
        }
    }
    replica.events.release();
    Ok(())
}

fn apply_record<S: Replicated>(reader: &mut Reader<'_>, replica: &mut Replica<S>) -> Received {
    let id = read_id(reader)?;
    if id != NetId::NONE {
        return Ok(replica.read_update(id, reader)?);
    }
    match reader.read_packed()? {
        record::CLOSE => return Err(join::read_reason(reader)?),
        record::ADMITTED => replica.events.stage(Order::Opening, ClientEvent::Admitted),
        record::NOT_READY => replica.events.stage(Order::Closing, ClientEvent::NotReady),
        record::PRIVATE => replica.read_initial(read_id(reader)?, View::Private, reader)?,
        record::OWN => replica.set_owned(read_id(reader)?, true)?,
        record::DISOWN => replica.set_owned(read_id(reader)?, false)?,
        record::RPC => {
            if !replica.read_rpc(&mut read_call(read_prefixed(reader)?)?, Channel::Reliable)? {
                Err(Error::invalid("an unknown rpc"))?;
            }
        }
        record::REMOVE => replica.despawn(read_id(reader)?)?,
        tag @ record::SPAWN.. => {
            let id = read_id(reader)?;
            replica.spawn(id, usize::try_from(tag - record::SPAWN).unwrap_or(usize::MAX))?;
            replica.read_initial(id, View::Public, reader)?;
        }
        _ => Err(Error::invalid("an unknown record"))?,
    }
    Ok(())
}
