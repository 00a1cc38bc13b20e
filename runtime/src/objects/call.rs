//! Commands and rpcs.

use super::handle::Handle;
use crate::descriptor::setters;
use crate::encoding::Result;
use crate::{Error, NetId, Reader, Writer};
use core::fmt::Debug;

/// Describes a command or an rpc.
#[derive(Clone, Copy, Debug)]
pub struct CallInfo {
    pub(crate) behaviour: &'static str,
    pub(crate) name: &'static str,
    /// Its number on the native wire, its function hash on Mirror's.
    pub(crate) code: u16,
    pub(crate) anyone: bool,
    pub(crate) skip_owner: bool,
    pub(crate) target: bool,
    pub(crate) unreliable: bool,
}

/// Starts a [`CallInfo`].
#[must_use]
pub const fn call(behaviour: &'static str, name: &'static str, code: u16) -> CallInfo {
    CallInfo {
        behaviour,
        name,
        code,
        anyone: false,
        skip_owner: false,
        target: false,
        unreliable: false,
    }
}

setters! { CallInfo:
    anyone() anyone = true;
    skip_owner() skip_owner = true;
    target() target = true;
    unreliable() unreliable = true;
}

/// The commands, or the rpcs, of one behaviour.
pub trait Call {
    /// Describes this call.
    fn info(&self) -> CallInfo;
    /// Writes the arguments.
    fn write(&self, writer: &mut Writer) -> Result;
    /// Reads the arguments of the call with `code`, if there is such a call.
    fn read(code: u16, reader: &mut Reader<'_>) -> Result<Option<Self>>
    where
        Self: Sized;
    /// Never called. Code of level 1 implements it.
    fn round(&mut self) {}
}

/// The commands, or the rpcs, of every object.
pub trait AnyCall: Clone + Debug + PartialEq {
    /// The call and where it goes.
    fn outbound(&mut self) -> Outbound<'_>;
    /// Reads the arguments of the call that `target` names, if there is such a call.
    fn read(target: Target, reader: &mut Reader<'_>) -> Result<Option<Self>>;
}

/// A call on its way out.
pub struct Outbound<'a> {
    pub(crate) id: NetId,
    pub(crate) kind: usize,
    pub(crate) member: u8,
    pub(crate) call: &'a mut dyn Call,
}

impl Outbound<'_> {
    /// Writes the arguments, or nothing.
    pub(crate) fn write(&self, writer: &mut Writer) -> Result {
        writer.attempt(|writer| self.call.write(writer)).map_err(|error| self.locate(error))
    }

    pub(crate) fn head<'a>(&self, arguments: &'a [u8]) -> CallHead<'a> {
        CallHead { id: self.id, member: self.member, code: self.call.info().code, arguments }
    }

    /// Names the call in an error.
    pub(crate) fn locate(&self, error: Error) -> Error {
        let info = self.call.info();
        error.at(info.behaviour, Some(info.name))
    }
}

/// Addresses `call` to a member of an object of `kind`.
pub fn outbound<T>(
    kind: usize,
    member: u8,
    handle: Handle<T>,
    call: &mut dyn Call,
) -> Outbound<'_> {
    Outbound { id: handle.id(), kind, member, call }
}

/// A call whose arguments are bytes.
#[derive(Clone, Copy, Debug)]
pub struct CallHead<'a> {
    pub(crate) id: NetId,
    pub(crate) member: u8,
    pub(crate) code: u16,
    pub(crate) arguments: &'a [u8],
}

impl CallHead<'_> {
    pub(crate) fn target(&self, kind: usize, slot: u32) -> Target {
        Target { id: self.id, slot, kind, member: self.member, code: self.code }
    }
}

/// Where a received call goes.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub(crate) id: NetId,
    pub(crate) slot: u32,
    pub(crate) kind: usize,
    pub(crate) member: u8,
    pub(crate) code: u16,
}

impl Target {
    /// The kind of the object, and the index of its member.
    #[must_use]
    pub fn member(self) -> (usize, u8) {
        (self.kind, self.member)
    }

    /// Reads the arguments, and pairs them with the object.
    pub fn read<T, C: Call, A>(
        self,
        reader: &mut Reader<'_>,
        pair: fn(Handle<T>, C) -> A,
    ) -> Result<Option<A>> {
        Ok(C::read(self.code, reader)?.map(|call| pair(Handle::new(self.id, self.slot), call)))
    }
}
