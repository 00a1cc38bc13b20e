//! Requests that wait for the game's answer.

use crate::descriptor::RequestInfo;
use crate::replication::server::connections::ConnectionKey;
use crate::{NetId, Reader, Request, RequestId};
use alloc::vec::Vec;
use core::any::TypeId;
use core::fmt;
use core::marker::PhantomData;

/// A command that wants an answer.
#[derive(Clone, PartialEq, Eq)]
pub struct OpenRequest {
    pub(crate) asker: ConnectionKey,
    pub(crate) id: RequestId,
    pub(crate) object: NetId,
    pub(crate) info: &'static RequestInfo,
    pub(crate) arguments: Vec<u8>,
}

impl OpenRequest {
    /// If it is an `R`: the object that is asked, the request, and what
    /// [`answer`](crate::Server::answer) needs.
    #[must_use]
    pub fn of<R: Request>(&self) -> Option<(NetId, R, Reply<R>)> {
        let arguments = ((self.info.type_id)() == TypeId::of::<R>()).then_some(&self.arguments)?;
        let request = R::read_arguments(&mut Reader::new(arguments)).ok()?;
        Some((self.object, request, Reply { asker: self.asker, id: self.id, request: PhantomData }))
    }
}

impl fmt::Debug for OpenRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OpenRequest")
            .field("object", &self.object)
            .field("name", &self.info.name)
            .finish_non_exhaustive()
    }
}

/// Where the answer to an `R` goes. It borrows nothing, so it can be kept for a later tick.
#[must_use = "without an answer the request times out"]
pub struct Reply<R> {
    pub(crate) asker: ConnectionKey,
    pub(crate) id: RequestId,
    request: PhantomData<fn() -> R>,
}

impl<R> Clone for Reply<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Reply<R> {}

impl<R> fmt::Debug for Reply<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Reply").field(&self.id).finish()
    }
}
