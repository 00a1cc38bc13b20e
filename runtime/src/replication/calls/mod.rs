//! Calls: rpcs from the server, and requests from clients with their answers.

pub(crate) mod replies;
pub(crate) mod requests;
mod rpcs;
pub(crate) use replies::OpenRequest;
pub(crate) use requests::{Answer, PendingRequests, RequestId};
pub(crate) use rpcs::{QueuedRpc, RpcAddress, RpcLimits, RpcQueue, RpcRoute};
