//! `Server` and `Client`: thin typed wrappers around the replication that is compiled once.

mod behaviour_iter;
mod behaviours;
pub mod bridge;
mod budgets;
pub(crate) mod client;
mod client_internals;
pub(crate) mod client_side;
pub(crate) mod events;
mod interest;
pub(crate) mod local;
#[cfg(feature = "mirror")]
mod mirror;
mod motion;
mod objects;
mod pools;
mod sampling;
#[cfg(feature = "save")]
mod saves;
mod search;
pub(crate) mod server;
pub mod transport;
mod typed_replica;

use crate::replication::common::ObjectLayout;
use crate::replication::protocol::MIN_PACKET_SIZE;
use crate::schema::{Registry, Wire};
use crate::state::Members;
use crate::{Handle, Holds, NetId, Replicated};
use alloc::vec::Vec;

fn packet_size<S: Replicated>(configured: Option<usize>) -> usize {
    configured.unwrap_or(S::Wire::FORMAT.packet_size).max(MIN_PACKET_SIZE)
}

fn layouts<S: Replicated>() -> Vec<ObjectLayout> {
    struct LayoutCollector(Vec<ObjectLayout>);
    impl<S: Replicated> Registry<S> for LayoutCollector {
        fn add<T: Members>(&mut self)
        where
            S: Holds<T>,
        {
            let mut layout = ObjectLayout::of::<T>();
            if const { T::MOVING != 0 } {
                motion::find_sampled_fields::<T>(&mut layout);
            }
            self.0.push(layout);
        }
    }
    let mut layouts = LayoutCollector(Vec::new());
    S::register(&mut layouts);
    for member in layouts.0.iter_mut().flat_map(|layout| &mut layout.members) {
        S::Wire::adapt(member);
    }
    layouts.0
}

/// Makes a typed handle from an id and a slot.
type AnyHandle<S> = fn(NetId, u32) -> <S as Replicated>::Handle;

fn any_handle<S: Holds<T>, T: Members>(id: NetId, slot: u32) -> S::Handle {
    S::any_handle(Handle::new(id, slot))
}
