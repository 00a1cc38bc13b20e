#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(
    not(all(feature = "replication", feature = "save", feature = "mirror")),
    allow(unused_imports, reason = "a folder exports the same names, whichever features use them")
)]

extern crate alloc;

// The layers, from the bottom up. `docs/architecture.md` describes them.
mod encoding;

mod instance_id;

mod collections;

mod descriptor;

mod state;

mod objects;

#[cfg(feature = "save")]
mod save;

#[cfg(feature = "replication")]
#[cfg_attr(
    not(feature = "mirror"),
    allow(dead_code, reason = "it serves every wire, whichever are compiled")
)]
mod replication;

mod schema;

mod wire;

#[cfg(feature = "replication")]
mod api;

#[doc(hidden)]
pub mod support;

#[cfg(feature = "replication")]
#[doc(hidden)]
pub use api::{bridge, transport};
#[cfg(feature = "replication")]
pub use api::{
    client::Client,
    client_side::ClientSide,
    events::{ClientEvent, ServerEvent},
    local::LocalClient,
    server::Server,
};
pub use collections::{
    DictionaryChange, Entry, ListChange, SetChange, SyncDictionary, SyncHashSet, SyncList,
    SyncSortedSet,
};
pub use descriptor::info::{BehaviourInfo, FieldInfo, Hook, ObjectInfo};
pub use encoding::error::{Error, ErrorKind};
pub use encoding::reader::Reader;
pub use encoding::value::{
    Color, Color32, IVec2, IVec3, Map, NetId, Quat, Set, Value, Vec2, Vec3, Vec4,
};
pub use encoding::writer::Writer;
pub use objects::handle::Handle;
pub use objects::payload::{ByBehaviour, Payload};
pub use objects::request::Request;
#[cfg(feature = "replication")]
pub use replication::{
    calls::replies::{OpenRequest, Reply},
    calls::requests::{Answer, RequestId},
    client::config::ClientConfig,
    common::reasons::{CallError, ConnectError, DisconnectReason, NoAnswer, Rejection},
    common::{Channel, ClientId},
    server::budget::priority::Priority,
    server::config::{ConnectionConfig, ServerConfig},
    server::outbox::outgoing::{Multicast, Outgoing, Packet, Packets},
    server::visibility::{Group, Point, Sight},
};
#[cfg(feature = "save")]
pub use save::{
    error::{SaveError, SaveErrorKind},
    load_object,
    report::LoadReport,
    save_object,
};
pub use schema::{Holds, Replicated};
pub use state::{Audience, Behaviour, CustomBehaviour, DirtyMask, Object, SyncState};
/// A schema's `Uuid`, from the `uuid` crate.
#[doc(no_inline)]
pub use uuid::Uuid;
#[cfg(feature = "mirror")]
pub use wire::mirror;

/// What a game needs in scope: `use syncgen_runtime::prelude::*;`.
pub mod prelude {
    pub use crate::{
        Audience, Behaviour, ByBehaviour as _, Color, Color32, CustomBehaviour, DictionaryChange,
        DirtyMask, Handle, ListChange, NetId, Object, Quat, Reader, SetChange, SyncDictionary,
        SyncHashSet, SyncList, SyncSortedSet, SyncState, Value, Vec2, Vec3, Vec4, Writer,
    };
    #[cfg(feature = "replication")]
    pub use crate::{Channel, Client, ClientEvent, ClientId, ClientSide as _, Server, ServerEvent};
}

/// Includes the code that `syncgen::build` generated in your build script.
///
/// With an argument, it includes the output of a `syncgen::Builder` with that `name`.
#[macro_export]
macro_rules! include_schemas {
    () => {
        $crate::include_schemas!("schemas");
    };
    ($name:literal) => {
        ::core::include!(::core::concat!(::core::env!("OUT_DIR"), "/syncgen/", $name, ".rs"));
    };
}
