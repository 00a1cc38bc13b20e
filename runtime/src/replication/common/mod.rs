//! The types and the small containers that both ends share.

mod buffers;
mod dyn_object;
mod dyn_pool;
mod id_map;
mod layout;
pub(crate) mod reasons;
mod slots;
pub(crate) mod sort;
mod traffic;

pub(crate) use buffers::{Slab, is_large, recycle, recycle_bytes, release, remove_and_shrink};
pub(crate) use dyn_object::DynObject;
pub(crate) use dyn_pool::{DynBehaviour, DynPool};
pub(crate) use id_map::IdMap;
pub(crate) use layout::{ObjectLayout, indexes};
pub(crate) use reasons::{CallError, DisconnectReason};
pub(crate) use slots::DynSlots;
pub(crate) use sort::{small_sort, sort_by};
pub(crate) use traffic::{
    MAX_BYTES_PER_TICK, MAX_MESSAGE_BYTES, MAX_MESSAGES_PER_TICK, MAX_OPEN_REQUESTS, RECEIPT,
    WINDOW, units,
};

use alloc::vec::Vec;
use core::fmt;

pub(crate) type HashMap<K, V> = hashbrown::HashMap<K, V, foldhash::fast::RandomState>;

/// Names a connection. You choose the number, usually your transport's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ClientId(pub u64);

impl fmt::Display for ClientId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "client {}", self.0)
    }
}

/// How a transport must carry a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channel {
    /// Delivered once and in order.
    Reliable,
    /// May be lost or late. A transport without such a channel sends it reliably, and still tells
    /// the receiver that it is this one.
    Unreliable,
}

/// A message of a wire's own, which replication carries and does not read.
#[derive(Clone, PartialEq, Eq)]
pub struct WireMessage {
    pub code: u16,
    pub fields: Vec<u8>,
}

/// `mirror::Message` prints through this, so it keeps the name that release 2 printed.
impl fmt::Debug for WireMessage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Extra").field("code", &self.code).field("fields", &self.fields).finish()
    }
}

/// Gives a configuration a method for each field, which sets it. `syncgen-net` uses it too.
#[doc(hidden)]
#[macro_export]
macro_rules! chained_setters {
    ($config:ty { $($field:ident: $type:ty $(= $convert:expr)?),* $(,)? }) => {
        impl $config {$(
            #[doc = concat!("Sets [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
            #[must_use]
            pub fn $field(self, $field: $type) -> Self {
                Self { $field: $($convert)?($field), ..self }
            }
        )*}
    };
}
