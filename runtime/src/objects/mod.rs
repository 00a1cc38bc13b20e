//! Where objects are kept, and how they and their calls are named.
//!
//! This is there without the `replication` feature too, so that the same generated code compiles
//! either way.

#![cfg_attr(not(feature = "replication"), allow(dead_code))]

pub(crate) mod call;
pub(crate) mod handle;
pub(crate) mod payload;
pub(crate) mod pool;
pub(crate) mod request;
mod typed_id;

pub(crate) use call::{AnyCall, Call, CallHead, Outbound, Target};
pub(crate) use payload::{Commands, Rpcs};
pub(crate) use pool::{Pool, Slot, SlotHeader};
pub(crate) use typed_id::impl_by_key;
