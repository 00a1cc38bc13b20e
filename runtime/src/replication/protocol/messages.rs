//! The messages of both directions, as replication sees them.

use super::MessageTimes;
use crate::collections::Keys;
use crate::objects::CallHead;
use crate::replication::common::{ObjectLayout, WireMessage};
use crate::replication::motion::ClockSync;
use crate::state::Pose;
use crate::{DisconnectReason, NetId, NoAnswer, RequestId};

/// A server message that carries no state.
#[derive(Clone, Copy, Debug)]
pub enum Notice<'a> {
    Admitted,
    NotReady,
    Close(&'a DisconnectReason),
    /// These two go around the spawns that a joining client gets.
    SyncStarted,
    SyncFinished,
    Ownership(NetId, Ownership),
    /// The number that the owner's writes to this object must carry from now on.
    Version(NetId, u64),
    /// The server merges this client's writes by key.
    MergesKeys,
    /// Precedes a correction that is to be merged: the member, the field's bit, and the server's keys.
    EditedKeys(NetId, usize, u64, &'a Keys),
    /// Some or all of a write to these members was dropped.
    WriteDropped(NetId, u64),
    Answer(RequestId, core::result::Result<&'a [u8], NoAnswer>),
    Hide(NetId),
    Despawn(NetId),
    Message {
        message: &'a WireMessage,
        /// It names a level, and so must follow `NotReady`.
        is_about_level: bool,
    },
    /// These two are only for a client that asked for the clock.
    ClockSync(ClockSync),
    Synced,
}

/// What an object is to a client.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ownership {
    pub owned: bool,
    pub player: bool,
}

/// What a spawn says beside the object's state.
#[derive(Debug)]
pub struct SpawnHead<'a> {
    pub id: NetId,
    pub kind: usize,
    pub layout: &'a ObjectLayout,
    pub ownership: Ownership,
    /// Where its components say that it is.
    pub pose: Option<Pose>,
}

/// What a client asks for when it joins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Capabilities {
    pub clock: bool,
    pub repair: bool,
    pub merge_keys: bool,
}

/// Which writes to send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WriteFlush {
    /// Those whose interval has passed.
    Due,
    /// All, as a call follows that must see them.
    All,
}

/// A client message.
#[derive(Debug)]
pub enum ClientMessage<'a> {
    /// The client passed the wire's own checks, and asks to be admitted.
    Join {
        credentials: &'a [u8],
        capabilities: Capabilities,
    },
    /// What a client with repair has got.
    Ack(&'a [u8]),
    /// The answer to a [`ClockSync`].
    Echo,
    /// With how many times the client had heard `NotReady`, if it says.
    Ready(Option<u64>),
    Player,
    Command(CallHead<'a>),
    /// A command that has an answer.
    Request(RequestId, CallHead<'a>),
    /// An owner's update: a packed mask of members, and their deltas.
    Write {
        id: NetId,
        basis: Basis,
        /// If it is instead a message for the object's components: the wire's code for that.
        component_message: Option<u16>,
        update: &'a [u8],
    },
    Message(WireMessage),
}

/// What an owner says of a write.
#[derive(Clone, Copy, Debug)]
pub struct WriteHead {
    /// The last [`Notice::Version`].
    pub version: u64,
    /// If it has motion: the owner's time in microseconds, which wraps.
    pub micros: Option<u32>,
}

/// How much the owner had heard of the server when it wrote.
#[derive(Clone, Copy, Debug)]
pub enum Basis {
    /// The last [`Notice::Version`].
    Version(u64),
    /// The same for a write of motion, with the owner's time in microseconds, which wraps.
    Timed(u64, u32),
    /// The wire cannot say more than this.
    Dated(MessageTimes),
}
