//! Encodes an object's state once, and hands it to the outbox for remote clients and to the host's
//! replica.

mod encoder;
mod receivers;
mod sender;
pub(crate) use encoder::{EncodeBuffers, EncodeFor, MemberView, ObjectState, StateEncoder};
pub(crate) use receivers::Receivers;
pub(crate) use sender::{UpdateSender, UpdateTargets};
