#![doc = include_str!("../README.md")]

// From the bottom up.
mod events;
mod schedule;
#[doc(hidden)]
pub mod support;
mod unfiltered;

mod objects;

mod vtables;

mod server;

mod client;

pub use client::{ClientPlugin, SyncClient};
pub use events::{
    Answer, Answered, Asked, CallFailed, ClientNotice, Disconnected, FromClient, FromServer,
    JoinRequest, Left, Ready, ServerNotice, ToClients, ToServer, Written,
};
pub use objects::{Is, ObjectId, Objects, Owned};
pub use schedule::{SyncClock, SyncSystems};
pub use server::connections::{Connection, Owner, Owns};
pub use server::interest::{Groups, Sight};
pub use server::{ServerPlugin, SyncServer};
pub use support::{BevyObject, BevySchema};

/// What a game needs in scope. No name in it is also in Bevy's prelude.
pub mod prelude {
    pub use crate::{
        Answered, Asked, BevyObject as _, CallFailed, ClientNotice, ClientPlugin, Connection,
        Disconnected, FromClient, FromServer, Groups, Is, JoinRequest, Left, ObjectId, Objects,
        Owned, Owner, Owns, Ready, ServerNotice, ServerPlugin, Sight, SyncClient, SyncServer,
        SyncSystems, ToClients, ToServer, Written,
    };
}
