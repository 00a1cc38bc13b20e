//! Every public item of release 2's `syncgen-bevy`, used with the signature that it had. It only has to compile.

#![allow(warnings, clippy::all, reason = "nothing calls it, and it is frozen")]

use {syncgen_bevy as sb, syncgen_net as net, syncgen_runtime as rt};

// sb::Answer
const _: () = {
    fn traits_0<R: rt::Request<Answer: Send + Sync>>(it: sb::Answer<R>) -> impl bevy::prelude::Event { it }
    fn traits_1<R: rt::Request>(it: sb::Answer<R>) -> impl std::fmt::Debug { it }
};

// sb::Answered
const _: () = {
    fn has_fields<R: rt::Request<Answer: Send + Sync> + Send + Sync>(sb::Answered { entity, request, answer, .. }: sb::Answered<R>) { let _: bevy::prelude::Entity = entity; let _: R = request; let _: bevy::prelude::Result<R::Answer, rt::NoAnswer> = answer; }
    fn traits_0<R: rt::Request<Answer: Send + Sync> + Send + Sync>(it: sb::Answered<R>) -> impl bevy::prelude::EntityEvent + bevy::prelude::Event where sb::Answered<R>: Send + Sync + 'static { it }
    fn traits_1<R: rt::Request<Answer: Send + Sync> + Send + Sync>(it: sb::Answered<R>) -> impl std::fmt::Debug { it }
};

// sb::Asked
const _: () = {
    fn has_fields<R: Send + Sync + 'static>(sb::Asked { entity, client, request, .. }: sb::Asked<R>) { let _: bevy::prelude::Entity = entity; let _: bevy::prelude::Entity = client; let _: R = request; }
    fn answer<R: rt::Request + Send + Sync>(this: &sb::Asked<R>, answer: R::Answer) -> sb::Answer<R> { <sb::Asked<R>>::answer(this, answer) }
    fn traits_0<R: Send + Sync + 'static>(it: sb::Asked<R>) -> impl bevy::prelude::EntityEvent + bevy::prelude::Event where sb::Asked<R>: Send + Sync + 'static { it }
    fn traits_1<R: Clone + Send + Sync + 'static>(it: sb::Asked<R>) -> impl Clone { it }
    fn traits_2<R: std::fmt::Debug + Send + Sync + 'static>(it: sb::Asked<R>) -> impl std::fmt::Debug { it }
};

// sb::CallFailed
const _: () = {
    fn has_fields(sb::CallFailed { entity, error, .. }: sb::CallFailed) { let _: bevy::prelude::Entity = entity; let _: rt::CallError = error; }
    fn traits_0(it: sb::CallFailed) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::CallFailed) -> impl bevy::prelude::EntityEvent + bevy::prelude::Event where sb::CallFailed: Send + Sync + 'static { it }
};

// sb::ClientNotice
const _: () = {
    fn has_fields<S: sb::BevySchema>(sb::ClientNotice { 0: _0 }: sb::ClientNotice<S>) { let _: rt::ClientEvent<S> = _0; }
    fn traits_0<S: sb::BevySchema>(it: sb::ClientNotice<S>) -> impl bevy::prelude::Event where sb::ClientNotice<S>: Send + Sync + 'static { it }
    fn traits_1<S: std::fmt::Debug + sb::BevySchema>(it: sb::ClientNotice<S>) -> impl std::fmt::Debug { it }
};

// sb::ClientPlugin
const _: () = {
    fn interpolate<S: sb::BevySchema, B, C>(this: sb::ClientPlugin<S>, apply: fn(&B, &mut C)) -> sb::ClientPlugin<S> where B: sb::support::Part + Clone, C: bevy::prelude::Component<Mutability = bevy::ecs::component::Mutable> + Default { <sb::ClientPlugin<S>>::interpolate::<B, C>(this, apply) }
    fn traits_0<S>(it: sb::ClientPlugin<S>) -> impl Default + std::fmt::Debug { it }
    fn traits_1<S: sb::BevySchema>(it: sb::ClientPlugin<S>) -> impl bevy::prelude::Plugin { it }
};

// sb::Connection
const _: () = {
    fn id(this: &sb::Connection) -> rt::ClientId { <sb::Connection>::id(this) }
    fn traits_0(it: sb::Connection) -> impl Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::Connection) -> impl bevy::prelude::Component where sb::Connection: Send + Sync + 'static { it }
};

// sb::Disconnected
const _: () = {
    fn has_fields(sb::Disconnected { reason, .. }: sb::Disconnected) { let _: rt::DisconnectReason = reason; }
    fn traits_0(it: sb::Disconnected) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::Disconnected) -> impl bevy::prelude::Event where sb::Disconnected: Send + Sync + 'static { it }
};

// sb::FromClient
const _: () = {
    fn has_fields<M: Send + Sync + 'static>(sb::FromClient { entity, client, message, .. }: sb::FromClient<M>) { let _: bevy::prelude::Entity = entity; let _: bevy::prelude::Entity = client; let _: M = message; }
    fn traits_0<M: Send + Sync + 'static>(it: sb::FromClient<M>) -> impl bevy::prelude::EntityEvent + bevy::prelude::Event where sb::FromClient<M>: Send + Sync + 'static { it }
    fn traits_1<M: Clone + Send + Sync + 'static>(it: sb::FromClient<M>) -> impl Clone { it }
    fn traits_2<M: std::fmt::Debug + Send + Sync + 'static>(it: sb::FromClient<M>) -> impl std::fmt::Debug { it }
};

// sb::FromServer
const _: () = {
    fn has_fields<M: Send + Sync + 'static>(sb::FromServer { entity, message, .. }: sb::FromServer<M>) { let _: bevy::prelude::Entity = entity; let _: M = message; }
    fn traits_0<M: Send + Sync + 'static>(it: sb::FromServer<M>) -> impl bevy::prelude::EntityEvent + bevy::prelude::Event where sb::FromServer<M>: Send + Sync + 'static { it }
    fn traits_1<M: Clone + Send + Sync + 'static>(it: sb::FromServer<M>) -> impl Clone { it }
    fn traits_2<M: std::fmt::Debug + Send + Sync + 'static>(it: sb::FromServer<M>) -> impl std::fmt::Debug { it }
};

// sb::Groups
const _: () = {
    fn new(groups: impl IntoIterator<Item = rt::Group>) -> sb::Groups { <sb::Groups>::new(groups) }
    fn iter(this: &sb::Groups) -> impl Iterator<Item = rt::Group> { <sb::Groups>::iter(this) }
    fn traits_0(it: sb::Groups) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::Groups) -> impl bevy::prelude::Component where sb::Groups: Send + Sync + 'static { it }
};

// sb::Is
const _: () = {
    fn traits_0<T>(it: sb::Is<T>) -> impl Clone + Copy + Default { it }
    fn traits_1<T: sb::BevyObject>(it: sb::Is<T>) -> impl bevy::prelude::Component + std::fmt::Debug { it }
};

// sb::JoinRequest
const _: () = {
    fn has_fields(sb::JoinRequest { client, id, credentials, .. }: sb::JoinRequest) { let _: bevy::prelude::Entity = client; let _: rt::ClientId = id; let _: Vec<u8> = credentials; }
    fn traits_0(it: sb::JoinRequest) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::JoinRequest) -> impl bevy::prelude::EntityEvent + bevy::prelude::Event where sb::JoinRequest: Send + Sync + 'static { it }
};

// sb::Left
const _: () = {
    fn has_fields(sb::Left { client, id, reason, .. }: sb::Left) { let _: bevy::prelude::Entity = client; let _: rt::ClientId = id; let _: rt::DisconnectReason = reason; }
    fn traits_0(it: sb::Left) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::Left) -> impl bevy::prelude::EntityEvent + bevy::prelude::Event where sb::Left: Send + Sync + 'static { it }
};

// sb::ObjectId
const _: () = {
    fn get(this: &sb::ObjectId) -> rt::NetId { <sb::ObjectId>::get(this) }
    fn traits_0(it: sb::ObjectId) -> impl Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::ObjectId) -> impl bevy::prelude::Component where sb::ObjectId: Send + Sync + 'static { it }
    fn traits_2(it: rt::NetId) -> impl for<'a> From<&'a sb::ObjectId> { it }
};

// sb::Objects
const _: () = {
    fn entity(this: &sb::Objects, object: impl Into<rt::NetId>) -> Option<bevy::prelude::Entity> { <sb::Objects>::entity(this, object) }
    fn traits_0(it: sb::Objects) -> impl Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::Objects) -> impl bevy::prelude::Component + bevy::prelude::Resource where sb::Objects: Send + Sync + 'static { it }
};

// sb::Owned
const _: () = {
    fn traits_0(it: sb::Owned) -> impl Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::Owned) -> impl bevy::prelude::Component where sb::Owned: Send + Sync + 'static { it }
};

// sb::Owner
const _: () = {
    fn has_fields(sb::Owner { 0: _0 }: sb::Owner) { let _: bevy::prelude::Entity = _0; }
    fn traits_0(it: sb::Owner) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + bevy::ecs::relationship::Relationship + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::Owner) -> impl bevy::prelude::Component where sb::Owner: Send + Sync + 'static { it }
};

// sb::Owns
const _: () = {
    fn traits_0(it: sb::Owns) -> impl Send + Sync + Unpin + bevy::prelude::RelationshipTarget + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::Owns) -> impl bevy::prelude::Component where sb::Owns: Send + Sync + 'static { it }
};

// sb::Ready
const _: () = {
    fn has_fields(sb::Ready { client, id, .. }: sb::Ready) { let _: bevy::prelude::Entity = client; let _: rt::ClientId = id; }
    fn traits_0(it: sb::Ready) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::Ready) -> impl bevy::prelude::EntityEvent + bevy::prelude::Event where sb::Ready: Send + Sync + 'static { it }
};

// sb::ServerNotice
const _: () = {
    fn has_fields<S: sb::BevySchema>(sb::ServerNotice { 0: _0 }: sb::ServerNotice<S>) { let _: rt::ServerEvent<S> = _0; }
    fn traits_0<S: sb::BevySchema>(it: sb::ServerNotice<S>) -> impl bevy::prelude::Event where sb::ServerNotice<S>: Send + Sync + 'static { it }
    fn traits_1<S: std::fmt::Debug + sb::BevySchema>(it: sb::ServerNotice<S>) -> impl std::fmt::Debug { it }
};

// sb::ServerPlugin
const _: () = {
    fn send_in<S>(this: sb::ServerPlugin<S>, schedule: impl bevy::ecs::schedule::ScheduleLabel) -> sb::ServerPlugin<S> { <sb::ServerPlugin<S>>::send_in(this, schedule) }
    fn traits_0<S: std::fmt::Debug>(it: sb::ServerPlugin<S>) -> impl std::fmt::Debug { it }
    fn traits_1<S>(it: sb::ServerPlugin<S>) -> impl Default { it }
    fn traits_2<S: sb::BevySchema>(it: sb::ServerPlugin<S>) -> impl bevy::prelude::Plugin { it }
};

// sb::Sight
const _: () = {
    fn around(object: bevy::prelude::Entity, radius: f32) -> sb::Sight { <sb::Sight>::around(object, radius) }
    fn at(center: impl Into<[f32; 3]>, radius: f32) -> sb::Sight { <sb::Sight>::at(center, radius) }
    fn margin(this: sb::Sight, margin: f32) -> sb::Sight { <sb::Sight>::margin(this, margin) }
    fn traits_0(it: sb::Sight) -> impl Clone + Copy + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::Sight) -> impl bevy::prelude::Component where sb::Sight: Send + Sync + 'static { it }
};

// sb::SyncClient
const _: () = {
    fn connect<S: sb::BevySchema>(url: &str) -> bevy::prelude::Result<sb::SyncClient<S>, net::NetError> { <sb::SyncClient<S>>::connect(url) }
    fn net<S: sb::BevySchema>(this: &sb::SyncClient<S>) -> Option<&net::NetClient<S>> { <sb::SyncClient<S>>::net(this) }
    fn outgoing<S: sb::BevySchema>(this: &mut sb::SyncClient<S>) -> impl Iterator<Item = (rt::Channel, Vec<u8>)> { <sb::SyncClient<S>>::outgoing(this) }
    fn traits_0<S: sb::BevySchema>(it: sb::SyncClient<S>) -> impl bevy::prelude::Component + bevy::prelude::Resource where sb::SyncClient<S>: Send + Sync + 'static { it }
    fn traits_1<S: sb::BevySchema>(it: sb::SyncClient<S>) -> impl From<net::NetClient<S>> + From<rt::Client<S>> + std::fmt::Debug + std::ops::Deref<Target = rt::Client<S>> + std::ops::DerefMut { it }
};

// sb::SyncClock
const _: () = {
    fn has_fields(sb::SyncClock { 0: _0 }: sb::SyncClock) { let _: std::time::Duration = _0; }
    fn traits_0(it: sb::SyncClock) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::SyncClock) -> impl bevy::prelude::Component + bevy::prelude::Resource where sb::SyncClock: Send + Sync + 'static { it }
};

// sb::SyncServer
const _: () = {
    fn listen<S: sb::BevySchema>(url: &str) -> bevy::prelude::Result<sb::SyncServer<S>, net::NetError> { <sb::SyncServer<S>>::listen(url) }
    fn url<S: sb::BevySchema>(this: &sb::SyncServer<S>) -> &str { <sb::SyncServer<S>>::url(this) }
    fn net<S: sb::BevySchema>(this: &sb::SyncServer<S>) -> Option<&net::NetServer<S>> { <sb::SyncServer<S>>::net(this) }
    fn with_host<S: sb::BevySchema>(this: sb::SyncServer<S>) -> bevy::prelude::Result<sb::SyncServer<S>, rt::ConnectError> { <sb::SyncServer<S>>::with_host(this) }
    fn identify<S: sb::BevySchema>(this: &mut sb::SyncServer<S>, client: rt::ClientId, account: impl AsRef<[u8]>) -> bool { <sb::SyncServer<S>>::identify(this, client, account) }
    fn connection<S: sb::BevySchema>(this: &sb::SyncServer<S>, client: rt::ClientId) -> Option<bevy::prelude::Entity> { <sb::SyncServer<S>>::connection(this, client) }
    fn traits_0<S: sb::BevySchema>(it: sb::SyncServer<S>) -> impl bevy::prelude::Component + bevy::prelude::Resource where sb::SyncServer<S>: Send + Sync + 'static { it }
    fn traits_1<S: sb::BevySchema>(it: sb::SyncServer<S>) -> impl From<net::NetServer<S>> + From<rt::Server<S>> + std::fmt::Debug + std::ops::Deref<Target = rt::Server<S>> + std::ops::DerefMut { it }
};

// sb::SyncSystems
const _: () = {
    fn has_variants(it: sb::SyncSystems) {
        match it {
            sb::SyncSystems::ReceivePackets {} => {}
            sb::SyncSystems::Receive {} => {}
            sb::SyncSystems::Interpolate {} => {}
            sb::SyncSystems::Send {} => {}
            sb::SyncSystems::SendPackets {} => {}
            _ => {}
        }
    }
    fn traits_0(it: sb::SyncSystems) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: sb::SyncSystems) -> impl bevy::prelude::SystemSet where sb::SyncSystems: 'static + Send + Sync + Clone + Eq + std::fmt::Debug + std::hash::Hash { it }
};

// sb::ToClients
const _: () = {
    fn new<M: Send + Sync + 'static>(entity: bevy::prelude::Entity, rpc: M) -> sb::ToClients<M> { <sb::ToClients<M>>::new(entity, rpc) }
    fn only<M: Send + Sync + 'static>(this: sb::ToClients<M>, client: bevy::prelude::Entity) -> sb::ToClients<M> { <sb::ToClients<M>>::only(this, client) }
    fn traits_0<M: Send + Sync + 'static>(it: sb::ToClients<M>) -> impl bevy::prelude::EntityEvent + bevy::prelude::Event where sb::ToClients<M>: Send + Sync + 'static { it }
    fn traits_1<M: Clone + Send + Sync + 'static>(it: sb::ToClients<M>) -> impl Clone { it }
    fn traits_2<M: std::fmt::Debug + Send + Sync + 'static>(it: sb::ToClients<M>) -> impl std::fmt::Debug { it }
};

// sb::ToServer
const _: () = {
    fn new<M: Send + Sync + 'static>(entity: bevy::prelude::Entity, command: M) -> sb::ToServer<M> { <sb::ToServer<M>>::new(entity, command) }
    fn traits_0<M: Send + Sync + 'static>(it: sb::ToServer<M>) -> impl bevy::prelude::EntityEvent + bevy::prelude::Event where sb::ToServer<M>: Send + Sync + 'static { it }
    fn traits_1<M: Clone + Send + Sync + 'static>(it: sb::ToServer<M>) -> impl Clone { it }
    fn traits_2<M: std::fmt::Debug + Send + Sync + 'static>(it: sb::ToServer<M>) -> impl std::fmt::Debug { it }
};

// sb::Written
const _: () = {
    fn has_fields<B: bevy::prelude::Component>(sb::Written { entity, client, fields, .. }: sb::Written<B>) { let _: bevy::prelude::Entity = entity; let _: bevy::prelude::Entity = client; let _: u64 = fields; }
    fn traits_0<B: bevy::prelude::Component>(it: sb::Written<B>) -> impl bevy::prelude::EntityEvent + bevy::prelude::Event where sb::Written<B>: Send + Sync + 'static { it }
    fn traits_1<B: Clone + bevy::prelude::Component>(it: sb::Written<B>) -> impl Clone { it }
    fn traits_2<B: std::fmt::Debug + bevy::prelude::Component>(it: sb::Written<B>) -> impl std::fmt::Debug { it }
};
