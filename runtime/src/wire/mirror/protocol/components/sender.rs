//! The messages that carry components, in either direction.

use crate::replication::clock::TickTimes;
use crate::replication::common::indexes;
use crate::replication::protocol::{ComponentOutbox, Recipient};
use crate::wire::mirror::object::write_safely;
use crate::wire::mirror::protocol::clock::write_times;
use crate::wire::mirror::protocol::messages::{id, write_message, write_payload};
use crate::{Channel, NetId, Reader, Value, Writer};
use core::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ComponentCall {
    Teleport,
    TeleportWithRotation,
    ResetState,
    Record,
    Layer,
    Parameters,
    SetTrigger,
    ResetTrigger,
    Speed,
}

/// The function hash of each as a command, and as an rpc.
const HASHES: [(ComponentCall, [Option<u16>; 2]); 9] = [
    (ComponentCall::Teleport, [Some(0x2c04), Some(0xaea3)]),
    (ComponentCall::TeleportWithRotation, [Some(0x3ad0), Some(0xfc2b)]),
    (ComponentCall::ResetState, [None, Some(0x1865)]),
    (ComponentCall::Record, [Some(0x5b01), Some(0xe068)]),
    (ComponentCall::Layer, [Some(0x4903), Some(0xbe5a)]),
    (ComponentCall::Parameters, [Some(0x5cdb), Some(0x31d9)]),
    (ComponentCall::SetTrigger, [Some(0x688d), Some(0xc017)]),
    (ComponentCall::ResetTrigger, [Some(0x6448), Some(0x4f7a)]),
    (ComponentCall::Speed, [Some(0xe424), None]),
];

impl ComponentCall {
    pub fn with_hash(hash: u16, is_rpc: bool) -> Option<Self> {
        HASHES
            .iter()
            .find(|(_, hashes)| hashes[usize::from(is_rpc)] == Some(hash))
            .map(|&(call, _)| call)
    }
}

pub fn is_component_command(hash: u16) -> bool {
    ComponentCall::with_hash(hash, false).is_some()
}

/// A ping that marks a place in the reliable channel. The pong repeats its time, which is negative and
/// holds these two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Marker {
    pub id: NetId,
    pub serial: u16,
}

impl Marker {
    fn time(self) -> f64 {
        -((u64::from(self.id.0) << 16 | u64::from(self.serial)) as f64)
    }

    pub fn read(pong: &mut Reader<'_>) -> Option<Self> {
        let number = -pong.read::<f64>().ok().filter(|&time| time < 0.0)? as u64;
        Some(Self { id: NetId((number >> 16) as u32), serial: number as u16 })
    }
}

/// The object that a hybrid message or a marker's pong is about.
pub fn addressee(message: u16, mut fields: Reader<'_>) -> Option<NetId> {
    match message {
        id::BASELINE | id::DELTA => fields.read::<(u8, NetId)>().ok().map(|(_, id)| id),
        id::PONG => Marker::read(&mut fields).map(|marker| marker.id),
        _ => None,
    }
}

/// Writes a value of a fixed size, which cannot fail.
pub fn put(value: impl Value, writer: &mut Writer) {
    _ = value.write(writer);
}

/// When a component may send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SendTiming {
    /// Whenever its interval has passed.
    Interval,
    Now,
    /// It passes on what its owner sends, who has sent nothing.
    NotNow,
}

/// Keeps an interval in whole ticks, as a stock client expects a snapshot in every so many.
#[derive(Clone, Copy, Debug)]
pub struct SendInterval {
    pub interval: Duration,
    pub due: Duration,
}

impl SendInterval {
    pub fn new(interval: Duration) -> Self {
        Self { interval, due: Duration::ZERO }
    }

    pub fn is_due(self, timing: SendTiming, times: TickTimes) -> bool {
        timing == SendTiming::Now || timing == SendTiming::Interval && self.due <= times.now
    }

    pub fn restart(&mut self, times: TickTimes) {
        let tick = times.now.saturating_sub(times.before).min(self.interval);
        self.due = times.now.saturating_add(self.interval - tick / 2);
    }
}

/// Sends messages about one object.
pub struct ComponentSender<'a> {
    pub id: NetId,
    pub is_server: bool,
    pub outbox: &'a mut dyn ComponentOutbox,
    /// A scratch buffer.
    pub message: &'a mut Writer,
}

impl ComponentSender<'_> {
    fn send(
        &mut self,
        (to, channel): (Recipient, Channel),
        message: u16,
        fields: impl FnOnce(NetId, &mut Writer),
    ) {
        self.message.clear();
        write_message(message, self.message, |writer| fields(self.id, writer));
        self.outbox.send(to, channel, self.message.as_bytes());
    }

    pub fn call(
        &mut self,
        route: (Recipient, Channel),
        member: usize,
        call: ComponentCall,
        arguments: impl FnOnce(&mut Writer),
    ) {
        let Some(hash) = HASHES[call as usize].1[usize::from(self.is_server)] else { return };
        self.send(route, if self.is_server { id::RPC } else { id::COMMAND }, |id, writer| {
            put((id, member as u8, hash), writer);
            write_payload(writer, arguments);
        });
    }

    pub fn state(&mut self, to: Recipient, member: usize, delta: impl Fn(&mut Writer)) {
        self.send((to, Channel::Reliable), id::ENTITY_STATE, |id, writer| {
            write_members(id, 1 << member, writer, |_, writer| delta(writer));
        });
    }

    /// A baseline goes on the reliable channel, and a delta on the other.
    pub fn hybrid(
        &mut self,
        route: (Recipient, Channel),
        number: u8,
        members: u64,
        each: impl FnMut(usize, &mut Writer),
    ) {
        if members != 0 {
            let message = if route.1 == Channel::Reliable { id::BASELINE } else { id::DELTA };
            self.send(route, message, |id, writer| {
                writer.write_byte(number);
                write_members(id, members, writer, each);
            });
        }
    }

    pub fn mark(&mut self, serial: u16) {
        self.message.clear();
        write_times(id::PING, &[Marker { id: self.id, serial }.time(), 0.0], self.message);
        self.outbox.send(Recipient::Owner, Channel::Reliable, self.message.as_bytes());
    }
}

fn write_members(
    id: NetId,
    members: u64,
    writer: &mut Writer,
    mut each: impl FnMut(usize, &mut Writer),
) {
    put(id, writer);
    write_payload(writer, |writer| {
        writer.write_packed(members);
        for member in indexes(members) {
            write_safely(writer, |writer| each(member, writer));
        }
    });
}
