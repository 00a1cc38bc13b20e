//! Encodes an object's state once, and hands it to the outbox for remote clients and to the host's
//! replica.

pub(crate) mod encoder;
pub(crate) mod receivers;
pub(crate) mod sender;
