//! Calls: rpcs from the server, and requests from clients with their answers.

pub(crate) mod replies;
pub(crate) mod requests;
pub(crate) mod rpcs;
