//! What only Mirror's wire has. `Server` and `Client` gain the methods that use these when the
//! schema says `wire mirror;`.

mod behaviour;
mod collection;
mod format;
#[cfg(feature = "replication")]
pub(crate) mod protocol;
#[cfg(feature = "replication")]
pub mod telepathy;
#[cfg(feature = "replication")]
mod types;

#[doc(hidden)]
pub use format::Mirror;
#[cfg(feature = "replication")]
pub(crate) use protocol::Request;
#[cfg(feature = "replication")]
pub use types::{Message, Placement, Scene, SceneOperation};
