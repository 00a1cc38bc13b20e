//! A client's requests, from when they are made until each has ended.

use crate::descriptor::RequestInfo;
use crate::encoding::Result;
use crate::replication::common::MAX_OPEN_REQUESTS;
use crate::{CallError, NetId, NoAnswer, Reader, Request};
use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::any::TypeId;
use core::fmt;
use core::time::Duration;

/// Tells one client's requests apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RequestId(pub(crate) u64);

/// How a request ended.
#[derive(Clone, PartialEq, Eq)]
pub struct Answer {
    id: RequestId,
    object: NetId,
    info: &'static RequestInfo,
    arguments: Vec<u8>,
    outcome: Result<Vec<u8>, NoAnswer>,
}

impl Answer {
    /// What [`request`](crate::ClientSide::request) returned.
    #[must_use]
    pub fn id(&self) -> RequestId {
        self.id
    }

    /// The object that was asked.
    #[must_use]
    pub fn object(&self) -> NetId {
        self.object
    }

    /// If the request was an `R`: that request, and the server's answer or why there is none.
    #[must_use]
    pub fn of<R: Request>(&self) -> Option<(R, Result<R::Answer, NoAnswer>)> {
        if (self.info.type_id)() != TypeId::of::<R>() {
            return None;
        }
        let outcome = match &self.outcome {
            Ok(bytes) => Ok(Reader::new(bytes).read().ok()?),
            Err(why) => Err(*why),
        };
        Some((R::read_arguments(&mut Reader::new(&self.arguments)).ok()?, outcome))
    }

    pub(crate) fn len(&self) -> usize {
        size_of::<Self>() + self.arguments.len() + self.outcome.as_ref().map_or(0, Vec::len)
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Answer");
        fields.field("id", &self.id).field("object", &self.object).field("to", &self.info.name);
        fields.field("outcome", &self.outcome).finish()
    }
}

#[derive(Debug)]
struct PendingRequest {
    answer: Box<Answer>,
    /// The time of the first tick after it was made.
    since: Option<Duration>,
}

#[derive(Debug, Default)]
pub struct PendingRequests {
    /// The oldest first.
    open: VecDeque<PendingRequest>,
    made: u64,
}

impl PendingRequests {
    /// The id that the next request will have.
    pub fn next_id(&self) -> Result<RequestId, CallError> {
        if self.open.len() < MAX_OPEN_REQUESTS {
            Ok(RequestId(self.made + 1))
        } else {
            Err(CallError::QueueFull)
        }
    }

    pub fn open(&mut self, object: NetId, info: &'static RequestInfo, arguments: &[u8]) {
        self.made += 1;
        let id = RequestId(self.made);
        let outcome = Err(NoAnswer::Disconnected);
        let answer = Box::new(Answer { id, object, info, arguments: arguments.to_vec(), outcome });
        self.open.push_back(PendingRequest { answer, since: None });
    }

    pub fn withdraw_last(&mut self) {
        self.open.pop_back();
    }

    /// Ends a request. There is none if it has timed out here already.
    pub(crate) fn close(
        &mut self,
        id: RequestId,
        outcome: Result<&[u8], NoAnswer>,
    ) -> Result<Option<Box<Answer>>> {
        let Some(index) = self.open.iter().position(|open| open.answer.id == id) else {
            return Ok(None);
        };
        if let Ok(bytes) = outcome {
            (self.open[index].answer.info.check_answer)(&mut Reader::new(bytes))?;
        }
        self.open[index].answer.outcome = outcome.map(<[u8]>::to_vec);
        Ok(self.open.remove(index).map(|open| open.answer))
    }

    /// Ends the oldest request, if it has waited for longer than `timeout`.
    pub(crate) fn close_overdue(
        &mut self,
        now: Duration,
        timeout: Duration,
    ) -> Option<Box<Answer>> {
        for open in self.open.iter_mut().rev().take_while(|open| open.since.is_none()) {
            open.since = Some(now);
        }
        self.open.front()?.since.filter(|&since| now.saturating_sub(since) > timeout)?;
        let mut answer = self.open.pop_front()?.answer;
        answer.outcome = Err(NoAnswer::TimedOut);
        Some(answer)
    }

    /// Ends the oldest request, as the connection has ended.
    pub(crate) fn abandon(&mut self) -> Option<Box<Answer>> {
        self.open.pop_front().map(|open| open.answer)
    }
}
