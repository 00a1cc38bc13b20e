//! Every public item of release 2's runtime, used with the signature that it had. It only has to compile.

#![allow(warnings, clippy::all, reason = "nothing calls it, and it is frozen")]

use syncgen_runtime as rt;

// rt::Answer
const _: () = {
    fn id(this: &rt::Answer) -> rt::RequestId { <rt::Answer>::id(this) }
    fn object(this: &rt::Answer) -> rt::NetId { <rt::Answer>::object(this) }
    fn of<R: rt::Request>(this: &rt::Answer) -> Option<(R, Result<R::Answer, rt::NoAnswer>)> { <rt::Answer>::of::<R>(this) }
    fn traits_0(it: rt::Answer) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Audience
const _: () = {
    fn has_variants(it: rt::Audience) {
        match it {
            rt::Audience::Owner {} => {}
            rt::Audience::Observer {} => {}
            _ => {}
        }
    }
    fn traits_0(it: rt::Audience) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Behaviour
const _: () = {
    use rt::Behaviour as _;
    const fn info_constant<This: rt::Behaviour>() -> rt::BehaviourInfo { <This as rt::Behaviour>::INFO }
    fn dirty_bits<This: rt::Behaviour>(this: &This) -> u64 { <This as rt::Behaviour>::dirty_bits(this) }
    fn set_dirty_bit<This: rt::Behaviour>(this: &mut This, mask: u64) { <This as rt::Behaviour>::set_dirty_bit(this, mask) }
};

// rt::BehaviourInfo
const _: () = {
    fn has_fields(rt::BehaviourInfo { name, fingerprint, fields, base, owner_only, custom, interval, from_owner, .. }: rt::BehaviourInfo) { let _: &'static str = name; let _: u64 = fingerprint; let _: &'static [rt::FieldInfo] = fields; let _: Option<&'static str> = base; let _: bool = owner_only; let _: bool = custom; let _: std::time::Duration = interval; let _: bool = from_owner; }
    fn traits_0(it: rt::BehaviourInfo) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::ByBehaviour
const _: () = {
    use rt::ByBehaviour as _;
    fn of<This: rt::ByBehaviour, C: rt::Payload<Kind = This::Kind>>(this: &This) -> Option<(rt::NetId, C)> { <This as rt::ByBehaviour>::of::<C>(this) }
};

// rt::CallError
const _: () = {
    fn has_variants(it: rt::CallError) {
        match it {
            rt::CallError::NoSuchObject {} => {}
            rt::CallError::NotConnected {} => {}
            rt::CallError::QueueFull {} => {}
            rt::CallError::Encode { 0: _0 } => { let _: rt::Error = _0; }
            rt::CallError::NotOpen {} => {}
            _ => {}
        }
    }
    fn traits_0(it: rt::CallError) -> impl Clone + Eq + From<rt::Error> + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Channel
const _: () = {
    fn has_variants(it: rt::Channel) {
        match it {
            rt::Channel::Reliable {} => {}
            rt::Channel::Unreliable {} => {}
        }
    }
    fn traits_0(it: rt::Channel) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Client
const _: () = {
    fn new<S: rt::Replicated>() -> rt::Client<S> { <rt::Client<S>>::new() }
    fn with_config<S: rt::Replicated>(config: rt::ClientConfig) -> rt::Client<S> { <rt::Client<S>>::with_config(config) }
    fn ready<S: rt::Replicated>(this: &mut rt::Client<S>) { <rt::Client<S>>::ready(this) }
    fn receive<S: rt::Replicated>(this: &mut rt::Client<S>, channel: rt::Channel, bytes: &[u8]) { <rt::Client<S>>::receive(this, channel, bytes) }
    fn disconnect<S: rt::Replicated>(this: &mut rt::Client<S>) { <rt::Client<S>>::disconnect(this) }
    fn disconnect_with<S: rt::Replicated>(this: &mut rt::Client<S>, reason: rt::DisconnectReason) { <rt::Client<S>>::disconnect_with(this, reason) }
    fn packet_size<S: rt::Replicated>(this: &rt::Client<S>) -> usize { <rt::Client<S>>::packet_size(this) }
    fn disconnect_reason<S: rt::Replicated>(this: &rt::Client<S>) -> Option<&rt::DisconnectReason> { <rt::Client<S>>::disconnect_reason(this) }
    fn poll_event<S: rt::Replicated>(this: &mut rt::Client<S>) -> Option<rt::ClientEvent<S>> { <rt::Client<S>>::poll_event(this) }
    fn tick<S: rt::Replicated>(this: &mut rt::Client<S>, now: std::time::Duration) -> impl Iterator<Item = (rt::Channel, &[u8])> { <rt::Client<S>>::tick(this, now) }
    fn get<S: rt::Replicated, T: rt::Object>(this: &rt::Client<S>, handle: rt::Handle<T>) -> Option<&T> where S: rt::Holds<T> { <rt::Client<S>>::get::<T>(this, handle) }
    fn iter<S: rt::Replicated, T: rt::Object>(this: &rt::Client<S>) -> impl Iterator<Item = (rt::Handle<T>, &T)> where S: rt::Holds<T> { <rt::Client<S>>::iter::<T>(this) }
    fn find<S: rt::Replicated>(this: &rt::Client<S>, id: rt::NetId) -> Option<S::Handle> { <rt::Client<S>>::find(this, id) }
    fn owns<S: rt::Replicated>(this: &rt::Client<S>, object: impl Into<rt::NetId>) -> bool { <rt::Client<S>>::owns(this, object) }
    fn bytes_received<S: rt::Replicated>(this: &rt::Client<S>) -> u64 { <rt::Client<S>>::bytes_received(this) }
    fn command<S: rt::Replicated, T, C>(this: &mut rt::Client<S>, object: rt::Handle<T>, command: C) -> Result<(), rt::CallError> where S::Command: From<(rt::Handle<T>, C)> { <rt::Client<S>>::command::<T, C>(this, object, command) }
    fn send_command<S: rt::Replicated>(this: &mut rt::Client<S>, command: S::Command) -> Result<(), rt::CallError> { <rt::Client<S>>::send_command(this, command) }
    fn local_player<S: rt::Replicated<Wire = rt::mirror::Mirror>>(this: &rt::Client<S>) -> Option<S::Handle> { <rt::Client<S>>::local_player(this) }
    fn placement<S: rt::Replicated<Wire = rt::mirror::Mirror>>(this: &rt::Client<S>, object: impl Into<rt::NetId>) -> Option<rt::mirror::Placement> { <rt::Client<S>>::placement(this, object) }
    fn reference<S: rt::Replicated<Wire = rt::mirror::Mirror>, B: rt::Behaviour + 'static>(this: &rt::Client<S>, object: impl Into<rt::NetId>) -> Option<rt::mirror::BehaviourRef<B>> { <rt::Client<S>>::reference::<B>(this, object) }
    fn resolve<S: rt::Replicated<Wire = rt::mirror::Mirror>, B: rt::Behaviour + 'static>(this: &rt::Client<S>, reference: rt::mirror::BehaviourRef<B>) -> Option<&B> { <rt::Client<S>>::resolve::<B>(this, reference) }
    fn send<S: rt::Replicated<Wire = rt::mirror::Mirror>, M: rt::mirror::NetworkMessage>(this: &mut rt::Client<S>, message: &M) -> Result<(), rt::CallError> { <rt::Client<S>>::send::<M>(this, message) }
    fn add_scene_object<S: rt::Replicated<Wire = rt::mirror::Mirror>, T: rt::Object>(this: &mut rt::Client<S>, scene_id: u64) where S: rt::Holds<T> { <rt::Client<S>>::add_scene_object::<T>(this, scene_id) }
    fn send_message<S: rt::Replicated<Wire = rt::mirror::Mirror>>(this: &mut rt::Client<S>, name: &str, fields: &impl rt::Value) -> Result<(), rt::CallError> { <rt::Client<S>>::send_message(this, name, fields) }
    fn traits_0<S: rt::Replicated>(it: rt::Client<S>) -> impl Default + rt::ClientSide<S> + std::fmt::Debug { it }
};

// rt::ClientConfig
const _: () = {
    fn has_fields(rt::ClientConfig { packet_size, credentials, auto_ready, unreliable, max_tick_bytes, request_timeout, clock, unreliable_size, repair, .. }: rt::ClientConfig) { let _: Option<usize> = packet_size; let _: Vec<u8> = credentials; let _: bool = auto_ready; let _: bool = unreliable; let _: usize = max_tick_bytes; let _: std::time::Duration = request_timeout; let _: bool = clock; let _: Option<usize> = unreliable_size; let _: bool = repair; }
    fn packet_size(this: rt::ClientConfig, packet_size: usize) -> rt::ClientConfig { <rt::ClientConfig>::packet_size(this, packet_size) }
    fn credentials(this: rt::ClientConfig, credentials: impl Into<Vec<u8>>) -> rt::ClientConfig { <rt::ClientConfig>::credentials(this, credentials) }
    fn auto_ready(this: rt::ClientConfig, auto_ready: bool) -> rt::ClientConfig { <rt::ClientConfig>::auto_ready(this, auto_ready) }
    fn unreliable(this: rt::ClientConfig, unreliable: bool) -> rt::ClientConfig { <rt::ClientConfig>::unreliable(this, unreliable) }
    fn max_tick_bytes(this: rt::ClientConfig, max_tick_bytes: usize) -> rt::ClientConfig { <rt::ClientConfig>::max_tick_bytes(this, max_tick_bytes) }
    fn request_timeout(this: rt::ClientConfig, request_timeout: std::time::Duration) -> rt::ClientConfig { <rt::ClientConfig>::request_timeout(this, request_timeout) }
    fn clock(this: rt::ClientConfig, clock: bool) -> rt::ClientConfig { <rt::ClientConfig>::clock(this, clock) }
    fn unreliable_size(this: rt::ClientConfig, unreliable_size: usize) -> rt::ClientConfig { <rt::ClientConfig>::unreliable_size(this, unreliable_size) }
    fn repair(this: rt::ClientConfig, repair: bool) -> rt::ClientConfig { <rt::ClientConfig>::repair(this, repair) }
    fn traits_0(it: rt::ClientConfig) -> impl Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::ClientEvent
const _: () = {
    fn has_variants<S: rt::Replicated>(it: rt::ClientEvent<S>) {
        match it {
            rt::ClientEvent::Admitted {} => {}
            rt::ClientEvent::Message { 0: _0 } => { let _: rt::mirror::Message = _0; }
            rt::ClientEvent::Spawned { 0: _0 } => { let _: S::Handle = _0; }
            rt::ClientEvent::Changed { 0: _0 } => { let _: S::Change = _0; }
            rt::ClientEvent::OwnershipGained { 0: _0 } => { let _: S::Handle = _0; }
            rt::ClientEvent::OwnershipLost { 0: _0 } => { let _: S::Handle = _0; }
            rt::ClientEvent::Answered { 0: _0 } => { let _: rt::Answer = _0; }
            rt::ClientEvent::Rpc { 0: _0 } => { let _: S::Rpc = _0; }
            rt::ClientEvent::Despawned { 0: _0 } => { let _: S::Handle = _0; }
            rt::ClientEvent::Synced {} => {}
            rt::ClientEvent::NotReady {} => {}
            rt::ClientEvent::Scene { 0: _0 } => { let _: rt::mirror::Scene = _0; }
            rt::ClientEvent::EncodeFailed { object, error } => { let _: rt::NetId = object; let _: rt::Error = error; }
            rt::ClientEvent::Disconnected { 0: _0 } => { let _: rt::DisconnectReason = _0; }
            _ => {}
        }
    }
    fn traits_0<S: Clone + rt::Replicated>(it: rt::ClientEvent<S>) -> impl Clone where S::Handle: Clone, S::Change: Clone, S::Rpc: Clone { it }
    fn traits_1<S: std::fmt::Debug + rt::Replicated>(it: rt::ClientEvent<S>) -> impl std::fmt::Debug where S::Handle: std::fmt::Debug, S::Change: std::fmt::Debug, S::Rpc: std::fmt::Debug { it }
    fn traits_2<S: PartialEq + rt::Replicated>(it: rt::ClientEvent<S>) -> impl PartialEq where S::Handle: PartialEq, S::Change: PartialEq, S::Rpc: PartialEq { it }
};

// rt::ClientId
const _: () = {
    fn has_fields(rt::ClientId { 0: _0 }: rt::ClientId) { let _: u64 = _0; }
    fn traits_0(it: rt::ClientId) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::ClientSide
const _: () = {
    use rt::ClientSide as _;
    fn poll_event<This: rt::ClientSide<S>, S: rt::Replicated>(this: &mut This) -> Option<rt::ClientEvent<S>> { <This as rt::ClientSide<S>>::poll_event(this) }
    fn ready<This: rt::ClientSide<S>, S: rt::Replicated>(this: &mut This) { <This as rt::ClientSide<S>>::ready(this) }
    fn get<This: rt::ClientSide<S>, S: rt::Replicated, T: rt::Object>(this: &This, handle: rt::Handle<T>) -> Option<&T> where S: rt::Holds<T> { <This as rt::ClientSide<S>>::get::<T>(this, handle) }
    fn iter<This: rt::ClientSide<S>, S: rt::Replicated, T: rt::Object>(this: &This) -> impl Iterator<Item = (rt::Handle<T>, &T)> where S: rt::Holds<T> { <This as rt::ClientSide<S>>::iter::<T>(this) }
    fn find<This: rt::ClientSide<S>, S: rt::Replicated>(this: &This, id: rt::NetId) -> Option<S::Handle> { <This as rt::ClientSide<S>>::find(this, id) }
    fn owns<This: rt::ClientSide<S>, S: rt::Replicated>(this: &This, object: impl Into<rt::NetId>) -> bool { <This as rt::ClientSide<S>>::owns(this, object) }
    fn send_command<This: rt::ClientSide<S>, S: rt::Replicated>(this: &mut This, command: S::Command) -> Result<(), rt::CallError> { <This as rt::ClientSide<S>>::send_command(this, command) }
    fn command<This: rt::ClientSide<S>, S: rt::Replicated, T, C>(this: &mut This, object: rt::Handle<T>, command: C) -> Result<(), rt::CallError> where S::Command: From<(rt::Handle<T>, C)> { <This as rt::ClientSide<S>>::command::<T, C>(this, object, command) }
    fn command_by_id<This: rt::ClientSide<S>, S: rt::Replicated, C: rt::Payload<Kind = rt::support::Commands> + rt::support::Call>(this: &mut This, object: impl Into<rt::NetId>, command: C) -> Result<(), rt::CallError> { <This as rt::ClientSide<S>>::command_by_id::<C>(this, object, command) }
    fn request<This: rt::ClientSide<S>, S: rt::Replicated, R: rt::Request>(this: &mut This, object: impl Into<rt::NetId>, request: R) -> Result<rt::RequestId, rt::CallError> { <This as rt::ClientSide<S>>::request::<R>(this, object, request) }
    fn owned<This: rt::ClientSide<S>, S: rt::Replicated>(this: &This) -> impl Iterator<Item = rt::NetId> { <This as rt::ClientSide<S>>::owned(this) }
    fn behaviour<This: rt::ClientSide<S>, S: rt::Replicated, B: rt::Behaviour + 'static>(this: &This, object: impl Into<rt::NetId>) -> Option<&B> { <This as rt::ClientSide<S>>::behaviour::<B>(this, object) }
    fn behaviours<This: rt::ClientSide<S>, S: rt::Replicated, B: rt::Behaviour + 'static>(this: &This) -> impl Iterator<Item = (rt::NetId, &B)> { <This as rt::ClientSide<S>>::behaviours::<B>(this) }
    fn behaviour_mut<This: rt::ClientSide<S>, S: rt::Replicated, B: rt::Behaviour + 'static>(this: &mut This, object: impl Into<rt::NetId>) -> Option<&mut B> { <This as rt::ClientSide<S>>::behaviour_mut::<B>(this, object) }
    fn behaviours_mut<This: rt::ClientSide<S>, S: rt::Replicated, B: rt::Behaviour + 'static>(this: &mut This) -> impl Iterator<Item = (rt::NetId, &mut B)> { <This as rt::ClientSide<S>>::behaviours_mut::<B>(this) }
    fn server_time<This: rt::ClientSide<S>, S: rt::Replicated>(this: &This) -> Option<std::time::Duration> { <This as rt::ClientSide<S>>::server_time(this) }
    fn server_tick<This: rt::ClientSide<S>, S: rt::Replicated>(this: &This) -> Option<u64> { <This as rt::ClientSide<S>>::server_tick(this) }
    fn round_trip<This: rt::ClientSide<S>, S: rt::Replicated>(this: &This) -> Option<std::time::Duration> { <This as rt::ClientSide<S>>::round_trip(this) }
    fn playback_time<This: rt::ClientSide<S>, S: rt::Replicated>(this: &This) -> Option<std::time::Duration> { <This as rt::ClientSide<S>>::playback_time(this) }
    fn is_synced<This: rt::ClientSide<S>, S: rt::Replicated>(this: &This) -> bool { <This as rt::ClientSide<S>>::is_synced(this) }
    fn sample<This: rt::ClientSide<S>, S: rt::Replicated, T: rt::Object + Clone>(this: &This, handle: rt::Handle<T>, time: std::time::Duration) -> Option<T> where S: rt::Holds<T> { <This as rt::ClientSide<S>>::sample::<T>(this, handle, time) }
    fn sample_behaviour<This: rt::ClientSide<S>, S: rt::Replicated, B: rt::Behaviour + Clone + 'static>(this: &This, object: impl Into<rt::NetId>, time: std::time::Duration) -> Option<B> { <This as rt::ClientSide<S>>::sample_behaviour::<B>(this, object, time) }
    fn track_changes<This: rt::ClientSide<S>, S: rt::Replicated>(this: &mut This, is_on: bool) { <This as rt::ClientSide<S>>::track_changes(this, is_on) }
    fn changed<This: rt::ClientSide<S>, S: rt::Replicated>(this: &This) -> impl Iterator<Item = rt::NetId> { <This as rt::ClientSide<S>>::changed(this) }
    fn changed_behaviours<This: rt::ClientSide<S>, S: rt::Replicated, B: rt::Behaviour + 'static>(this: &This) -> impl Iterator<Item = (rt::NetId, &B)> { <This as rt::ClientSide<S>>::changed_behaviours::<B>(this) }
};

// rt::Color
const _: () = {
    fn has_fields(rt::Color { r, g, b, a }: rt::Color) { let _: f32 = r; let _: f32 = g; let _: f32 = b; let _: f32 = a; }
    const fn new(r: f32, g: f32, b: f32, a: f32) -> rt::Color { <rt::Color>::new(r, g, b, a) }
    fn traits_0(it: rt::Color) -> impl Clone + Copy + Default + From<[f32; 4]> + PartialEq + Send + Sync + Unpin + rt::Value + serde::Serialize + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: [f32; 4]) -> impl From<rt::Color> { it }
};

// rt::Color32
const _: () = {
    fn has_fields(rt::Color32 { r, g, b, a }: rt::Color32) { let _: u8 = r; let _: u8 = g; let _: u8 = b; let _: u8 = a; }
    const fn new(r: u8, g: u8, b: u8, a: u8) -> rt::Color32 { <rt::Color32>::new(r, g, b, a) }
    fn traits_0(it: rt::Color32) -> impl Clone + Copy + Default + Eq + From<[u8; 4]> + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + rt::Value + serde::Serialize + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: [u8; 4]) -> impl From<rt::Color32> { it }
};

// rt::ConnectError
const _: () = {
    fn has_variants(it: rt::ConnectError) {
        match it {
            rt::ConnectError::AlreadyConnected {} => {}
            rt::ConnectError::Full {} => {}
            _ => {}
        }
    }
    fn traits_0(it: rt::ConnectError) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::ConnectionConfig
const _: () = {
    fn has_fields(rt::ConnectionConfig { unreliable_size, repair, .. }: rt::ConnectionConfig) { let _: Option<usize> = unreliable_size; let _: bool = repair; }
    fn unreliable_size(this: rt::ConnectionConfig, unreliable_size: usize) -> rt::ConnectionConfig { <rt::ConnectionConfig>::unreliable_size(this, unreliable_size) }
    fn repair(this: rt::ConnectionConfig, repair: bool) -> rt::ConnectionConfig { <rt::ConnectionConfig>::repair(this, repair) }
    fn traits_0(it: rt::ConnectionConfig) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::CustomBehaviour
const _: () = {
    use rt::CustomBehaviour as _;
    const fn name_constant<This: rt::CustomBehaviour>() -> &'static str { <This as rt::CustomBehaviour>::NAME }
    fn dirty_mask<This: rt::CustomBehaviour>(this: &This) -> &rt::DirtyMask { <This as rt::CustomBehaviour>::dirty_mask(this) }
    fn dirty_mask_mut<This: rt::CustomBehaviour>(this: &mut This) -> &mut rt::DirtyMask { <This as rt::CustomBehaviour>::dirty_mask_mut(this) }
    fn write_initial<This: rt::CustomBehaviour>(this: &This, writer: &mut rt::Writer) -> Result<(), rt::Error> { <This as rt::CustomBehaviour>::write_initial(this, writer) }
    fn write_delta<This: rt::CustomBehaviour>(this: &This, dirty: u64, writer: &mut rt::Writer) -> Result<bool, rt::Error> { <This as rt::CustomBehaviour>::write_delta(this, dirty, writer) }
    fn read_initial<This: rt::CustomBehaviour>(this: &mut This, reader: &mut rt::Reader<'_>) -> Result<(), rt::Error> { <This as rt::CustomBehaviour>::read_initial(this, reader) }
    fn read_delta<This: rt::CustomBehaviour>(this: &mut This, reader: &mut rt::Reader<'_>) -> Result<(), rt::Error> { <This as rt::CustomBehaviour>::read_delta(this, reader) }
    fn sent<This: rt::CustomBehaviour>(this: &mut This) { <This as rt::CustomBehaviour>::sent(this) }
};

// rt::DictionaryChange
const _: () = {
    fn has_variants<K, V>(it: rt::DictionaryChange<K, V>) {
        match it {
            rt::DictionaryChange::Inserted { key, new } => { let _: K = key; let _: V = new; }
            rt::DictionaryChange::Set { key, old, new } => { let _: K = key; let _: V = old; let _: V = new; }
            rt::DictionaryChange::Removed { key, old } => { let _: K = key; let _: V = old; }
            rt::DictionaryChange::Cleared { old } => { let _: Vec<(K, V)> = old; }
        }
    }
    fn traits_0<K: Clone, V: Clone>(it: rt::DictionaryChange<K, V>) -> impl Clone { it }
    fn traits_1<K: std::fmt::Debug, V: std::fmt::Debug>(it: rt::DictionaryChange<K, V>) -> impl std::fmt::Debug { it }
    fn traits_2<K: PartialEq, V: PartialEq>(it: rt::DictionaryChange<K, V>) -> impl PartialEq { it }
};

// rt::DirtyMask
const _: () = {
    fn new() -> rt::DirtyMask { <rt::DirtyMask>::new() }
    fn bits(this: &rt::DirtyMask) -> u64 { <rt::DirtyMask>::bits(this) }
    fn mark(this: &mut rt::DirtyMask, mask: u64) { <rt::DirtyMask>::mark(this, mask) }
    fn traits_0(it: rt::DirtyMask) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::DisconnectReason
const _: () = {
    fn has_variants(it: rt::DisconnectReason) {
        match it {
            rt::DisconnectReason::Closed {} => {}
            rt::DisconnectReason::Kicked { 0: _0 } => { let _: String = _0; }
            rt::DisconnectReason::VersionMismatch {} => {}
            rt::DisconnectReason::SchemaMismatch { 0: _0 } => { let _: String = _0; }
            rt::DisconnectReason::BadBytes { 0: _0 } => { let _: String = _0; }
            rt::DisconnectReason::Flood {} => {}
            rt::DisconnectReason::JoinTimeout {} => {}
            rt::DisconnectReason::ServerFull {} => {}
            rt::DisconnectReason::TooSlow {} => {}
            rt::DisconnectReason::Network { 0: _0 } => { let _: String = _0; }
            _ => {}
        }
    }
    fn traits_0(it: rt::DisconnectReason) -> impl Clone + Eq + From<rt::Error> + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Entry
const _: () = {
    fn key<'s, 'a, K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(this: &'s rt::Entry<'a, K, V>) -> &'s K { <rt::Entry<'a, K, V>>::key(this) }
    fn and_modify<'a, K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(this: rt::Entry<'a, K, V>, edit: impl FnOnce(&mut V)) -> rt::Entry<'a, K, V> { <rt::Entry<'a, K, V>>::and_modify(this, edit) }
    fn or_insert_with<'a, K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(this: rt::Entry<'a, K, V>, make: impl FnOnce() -> V) -> &'a mut V { <rt::Entry<'a, K, V>>::or_insert_with(this, make) }
    fn or_insert<'a, K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(this: rt::Entry<'a, K, V>, value: V) -> &'a mut V { <rt::Entry<'a, K, V>>::or_insert(this, value) }
    fn or_default<'a, K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(this: rt::Entry<'a, K, V>) -> &'a mut V where V: Default { <rt::Entry<'a, K, V>>::or_default(this) }
    fn traits_0<'a, K: std::fmt::Debug + rt::Value + std::hash::Hash + Eq, V: std::fmt::Debug + rt::Value>(it: rt::Entry<'a, K, V>) -> impl std::fmt::Debug { it }
};

// rt::Error
const _: () = {
    fn new(kind: rt::ErrorKind) -> rt::Error { <rt::Error>::new(kind) }
    fn kind(this: &rt::Error) -> rt::ErrorKind { <rt::Error>::kind(this) }
    fn behaviour(this: &rt::Error) -> Option<&'static str> { <rt::Error>::behaviour(this) }
    fn field(this: &rt::Error) -> Option<&'static str> { <rt::Error>::field(this) }
    fn traits_0(it: rt::Error) -> impl Clone + Eq + From<rt::ErrorKind> + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: rt::DisconnectReason) -> impl From<rt::Error> { it }
    fn traits_2(it: rt::CallError) -> impl From<rt::Error> { it }
};

// rt::ErrorKind
const _: () = {
    fn has_variants(it: rt::ErrorKind) {
        match it {
            rt::ErrorKind::UnexpectedEnd {} => {}
            rt::ErrorKind::TooLong { len, max } => { let _: usize = len; let _: usize = max; }
            rt::ErrorKind::Overflow {} => {}
            rt::ErrorKind::InvalidUtf8 {} => {}
            rt::ErrorKind::UnknownVariant { 0: _0 } => { let _: &'static str = _0; }
            rt::ErrorKind::InvalidMask {} => {}
            rt::ErrorKind::IndexOutOfRange {} => {}
            rt::ErrorKind::Invalid { 0: _0 } => { let _: &'static str = _0; }
            _ => {}
        }
    }
    fn traits_0(it: rt::ErrorKind) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: rt::Error) -> impl From<rt::ErrorKind> { it }
};

// rt::FieldInfo
const _: () = {
    fn has_fields(rt::FieldInfo { name, type_name, bit, collection, owner_only, hook, encoding, motion, .. }: rt::FieldInfo) { let _: &'static str = name; let _: &'static str = type_name; let _: u64 = bit; let _: bool = collection; let _: bool = owner_only; let _: rt::Hook = hook; let _: &'static str = encoding; let _: bool = motion; }
    fn traits_0(it: rt::FieldInfo) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Group
const _: () = {
    fn has_fields(rt::Group { 0: _0 }: rt::Group) { let _: u64 = _0; }
    fn traits_0(it: rt::Group) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Handle
const _: () = {
    const fn none_constant<T>() -> rt::Handle<T> { <rt::Handle<T>>::NONE }
    fn id<T>(this: rt::Handle<T>) -> rt::NetId { <rt::Handle<T>>::id(this) }
    fn traits_0<T>(it: rt::NetId) -> impl From<rt::Handle<T>> { it }
    fn traits_1<T>(it: rt::Handle<T>) -> impl Clone + Copy + Default + Eq + From<rt::NetId> + Ord + PartialEq + PartialOrd + serde::Serialize + std::fmt::Debug + std::hash::Hash { it }
    fn traits_2<T: 'static>(it: rt::Handle<T>) -> impl rt::Value { it }
};

// rt::Holds
const _: () = {
    use rt::Holds as _;
};

// rt::Hook
const _: () = {
    fn has_variants(it: rt::Hook) {
        match it {
            rt::Hook::None {} => {}
            rt::Hook::Delta {} => {}
            rt::Hook::Initial {} => {}
            _ => {}
        }
    }
    fn traits_0(it: rt::Hook) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::IVec2
const _: () = {
    fn has_fields(rt::IVec2 { x, y }: rt::IVec2) { let _: i32 = x; let _: i32 = y; }
    const fn zero_constant() -> rt::IVec2 { <rt::IVec2>::ZERO }
    const fn splat(value: i32) -> rt::IVec2 { <rt::IVec2>::splat(value) }
    fn dot(this: rt::IVec2, other: rt::IVec2) -> i32 { <rt::IVec2>::dot(this, other) }
    fn length_squared(this: rt::IVec2) -> i32 { <rt::IVec2>::length_squared(this) }
    const fn new(x: i32, y: i32) -> rt::IVec2 { <rt::IVec2>::new(x, y) }
    fn traits_0(it: rt::IVec2) -> impl Clone + Copy + Default + Eq + From<[i32; 2]> + From<glam::IVec2> + From<mint::Vector2<i32>> + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + rt::Value + serde::Serialize + std::fmt::Debug + std::hash::Hash + std::ops::Add<Output = rt::IVec2> + std::ops::AddAssign + std::ops::Div<i32, Output = rt::IVec2> + std::ops::DivAssign<i32> + std::ops::Mul<i32, Output = rt::IVec2> + std::ops::MulAssign<i32> + std::ops::Neg<Output = rt::IVec2> + std::ops::Sub<Output = rt::IVec2> + std::ops::SubAssign + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: i32) -> impl std::ops::Mul<rt::IVec2, Output = rt::IVec2> { it }
    fn traits_2(it: glam::IVec2) -> impl From<rt::IVec2> { it }
    fn traits_3(it: mint::Vector2<i32>) -> impl From<rt::IVec2> { it }
    fn traits_4(it: [i32; 2]) -> impl From<rt::IVec2> { it }
};

// rt::IVec3
const _: () = {
    fn has_fields(rt::IVec3 { x, y, z }: rt::IVec3) { let _: i32 = x; let _: i32 = y; let _: i32 = z; }
    const fn zero_constant() -> rt::IVec3 { <rt::IVec3>::ZERO }
    const fn splat(value: i32) -> rt::IVec3 { <rt::IVec3>::splat(value) }
    fn dot(this: rt::IVec3, other: rt::IVec3) -> i32 { <rt::IVec3>::dot(this, other) }
    fn length_squared(this: rt::IVec3) -> i32 { <rt::IVec3>::length_squared(this) }
    const fn new(x: i32, y: i32, z: i32) -> rt::IVec3 { <rt::IVec3>::new(x, y, z) }
    fn traits_0(it: rt::IVec3) -> impl Clone + Copy + Default + Eq + From<[i32; 3]> + From<glam::IVec3> + From<mint::Vector3<i32>> + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + rt::Value + serde::Serialize + std::fmt::Debug + std::hash::Hash + std::ops::Add<Output = rt::IVec3> + std::ops::AddAssign + std::ops::Div<i32, Output = rt::IVec3> + std::ops::DivAssign<i32> + std::ops::Mul<i32, Output = rt::IVec3> + std::ops::MulAssign<i32> + std::ops::Neg<Output = rt::IVec3> + std::ops::Sub<Output = rt::IVec3> + std::ops::SubAssign + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: i32) -> impl std::ops::Mul<rt::IVec3, Output = rt::IVec3> { it }
    fn traits_2(it: glam::IVec3) -> impl From<rt::IVec3> { it }
    fn traits_3(it: mint::Vector3<i32>) -> impl From<rt::IVec3> { it }
    fn traits_4(it: [i32; 3]) -> impl From<rt::IVec3> { it }
};

// rt::ListChange
const _: () = {
    fn has_variants<T>(it: rt::ListChange<T>) {
        match it {
            rt::ListChange::Inserted { index, new } => { let _: usize = index; let _: T = new; }
            rt::ListChange::Set { index, old, new } => { let _: usize = index; let _: T = old; let _: T = new; }
            rt::ListChange::Removed { index, old } => { let _: usize = index; let _: T = old; }
            rt::ListChange::Cleared { old } => { let _: Vec<T> = old; }
        }
    }
    fn traits_0<T: Clone>(it: rt::ListChange<T>) -> impl Clone { it }
    fn traits_1<T: std::fmt::Debug>(it: rt::ListChange<T>) -> impl std::fmt::Debug { it }
    fn traits_2<T: PartialEq>(it: rt::ListChange<T>) -> impl PartialEq { it }
};

// rt::LoadReport
const _: () = {
    fn has_fields(rt::LoadReport { objects, dropped_objects, defaulted, dropped, converted, .. }: rt::LoadReport) { let _: usize = objects; let _: usize = dropped_objects; let _: Vec<String> = defaulted; let _: Vec<String> = dropped; let _: Vec<String> = converted; }
    fn is_exact(this: &rt::LoadReport) -> bool { <rt::LoadReport>::is_exact(this) }
    fn traits_0(it: rt::LoadReport) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::LocalClient
const _: () = {
    fn poll_event<S: rt::Replicated>(this: &mut rt::LocalClient<'_, S>) -> Option<rt::ClientEvent<S>> { <rt::LocalClient<'_, S>>::poll_event(this) }
    fn ready<S: rt::Replicated>(this: &mut rt::LocalClient<'_, S>) { <rt::LocalClient<'_, S>>::ready(this) }
    fn get<'s, S: rt::Replicated, T: rt::Object>(this: &'s rt::LocalClient<'_, S>, handle: rt::Handle<T>) -> Option<&'s T> where S: rt::Holds<T> { <rt::LocalClient<'_, S>>::get::<T>(this, handle) }
    fn iter<'s, S: rt::Replicated, T: rt::Object>(this: &'s rt::LocalClient<'_, S>) -> impl Iterator<Item = (rt::Handle<T>, &'s T)> where S: rt::Holds<T> { <rt::LocalClient<'_, S>>::iter::<T>(this) }
    fn find<S: rt::Replicated>(this: &rt::LocalClient<'_, S>, id: rt::NetId) -> Option<S::Handle> { <rt::LocalClient<'_, S>>::find(this, id) }
    fn owns<S: rt::Replicated>(this: &rt::LocalClient<'_, S>, object: impl Into<rt::NetId>) -> bool { <rt::LocalClient<'_, S>>::owns(this, object) }
    fn command<S: rt::Replicated, T, C>(this: &mut rt::LocalClient<'_, S>, object: rt::Handle<T>, command: C) -> Result<(), rt::CallError> where S::Command: From<(rt::Handle<T>, C)> { <rt::LocalClient<'_, S>>::command::<T, C>(this, object, command) }
    fn send_command<S: rt::Replicated>(this: &mut rt::LocalClient<'_, S>, command: S::Command) -> Result<(), rt::CallError> { <rt::LocalClient<'_, S>>::send_command(this, command) }
    fn traits_0<S: rt::Replicated>(it: rt::LocalClient<'static, S>) -> impl rt::ClientSide<S> + std::fmt::Debug { it }
};

// rt::Map
const _: () = {
    fn is<K, V>(it: rt::Map<K, V>) -> std::collections::BTreeMap<K, V> { it }
};

// rt::Multicast
const _: () = {
    fn has_fields<'a>(rt::Multicast { clients, channel, bytes, .. }: rt::Multicast<'a>) { let _: &'a [rt::ClientId] = clients; let _: rt::Channel = channel; let _: &'a [u8] = bytes; }
    fn traits_0<'a>(it: rt::Multicast<'a>) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::NetId
const _: () = {
    fn has_fields(rt::NetId { 0: _0 }: rt::NetId) { let _: u32 = _0; }
    const fn none_constant() -> rt::NetId { <rt::NetId>::NONE }
    fn traits_0(it: rt::NetId) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + rt::Value + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1<T>(it: rt::NetId) -> impl From<rt::Handle<T>> { it }
    fn traits_2<T>(it: rt::Handle<T>) -> impl From<rt::NetId> { it }
    fn traits_3<B>(it: rt::NetId) -> impl From<rt::mirror::BehaviourRef<B>> { it }
};

// rt::NoAnswer
const _: () = {
    fn has_variants(it: rt::NoAnswer) {
        match it {
            rt::NoAnswer::Rejected { 0: _0 } => { let _: rt::Rejection = _0; }
            rt::NoAnswer::TimedOut {} => {}
            rt::NoAnswer::Disconnected {} => {}
            _ => {}
        }
    }
    fn traits_0(it: rt::NoAnswer) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Object
const _: () = {
    use rt::Object as _;
    const fn info_constant<This: rt::Object>() -> rt::ObjectInfo { <This as rt::Object>::INFO }
};

// rt::ObjectInfo
const _: () = {
    fn has_fields(rt::ObjectInfo { name, fingerprint, members, asset_id, .. }: rt::ObjectInfo) { let _: &'static str = name; let _: u64 = fingerprint; let _: &'static [(&'static str, rt::BehaviourInfo)] = members; let _: u32 = asset_id; }
    fn traits_0(it: rt::ObjectInfo) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::OpenRequest
const _: () = {
    fn of<R: rt::Request>(this: &rt::OpenRequest) -> Option<(rt::NetId, R, rt::Reply<R>)> { <rt::OpenRequest>::of::<R>(this) }
    fn traits_0(it: rt::OpenRequest) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Outgoing
const _: () = {
    fn multicasts<'a>(this: rt::Outgoing<'a>) -> impl Iterator<Item = rt::Multicast<'a>> { <rt::Outgoing<'a>>::multicasts(this) }
    fn closed<'a>(this: rt::Outgoing<'a>) -> &'a [rt::ClientId] { <rt::Outgoing<'a>>::closed(this) }
    fn closed_with_reasons<'a>(this: rt::Outgoing<'a>) -> impl Iterator<Item = (rt::ClientId, &'a rt::DisconnectReason)> { <rt::Outgoing<'a>>::closed_with_reasons(this) }
    fn traits_0<'a>(it: rt::Outgoing<'a>) -> impl Clone + Copy + IntoIterator<Item = rt::Packet<'a>> + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Packet
const _: () = {
    fn has_fields<'a>(rt::Packet { client, channel, bytes, .. }: rt::Packet<'a>) { let _: rt::ClientId = client; let _: rt::Channel = channel; let _: &'a [u8] = bytes; }
    fn traits_0<'a>(it: rt::Packet<'a>) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Packets
const _: () = {
    fn traits_0<'a>(it: rt::Packets<'a>) -> impl Clone + Iterator<Item = rt::Packet<'a>> + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Payload
const _: () = {
    use rt::Payload as _;
};

// rt::Point
const _: () = {
    use rt::Point as _;
    fn to_vec3<This: rt::Point>(this: This) -> rt::Vec3 { <This as rt::Point>::to_vec3(this) }
};

// rt::Priority
const _: () = {
    fn has_variants(it: rt::Priority) {
        match it {
            rt::Priority::Lowest {} => {}
            rt::Priority::Low {} => {}
            rt::Priority::Normal {} => {}
            rt::Priority::High {} => {}
            rt::Priority::Highest {} => {}
        }
    }
    fn traits_0(it: rt::Priority) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Quat
const _: () = {
    fn has_fields(rt::Quat { x, y, z, w }: rt::Quat) { let _: f32 = x; let _: f32 = y; let _: f32 = z; let _: f32 = w; }
    const fn new(x: f32, y: f32, z: f32, w: f32) -> rt::Quat { <rt::Quat>::new(x, y, z, w) }
    const fn identity_constant() -> rt::Quat { <rt::Quat>::IDENTITY }
    fn traits_0(it: rt::Quat) -> impl Clone + Copy + Default + From<[f32; 4]> + From<glam::Quat> + From<mint::Quaternion<f32>> + PartialEq + Send + Sync + Unpin + rt::Value + serde::Serialize + std::fmt::Debug + std::ops::Mul<Output = rt::Quat> + std::ops::Mul<rt::Vec3, Output = rt::Vec3> + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: glam::Quat) -> impl From<rt::Quat> { it }
    fn traits_2(it: mint::Quaternion<f32>) -> impl From<rt::Quat> { it }
    fn traits_3(it: [f32; 4]) -> impl From<rt::Quat> { it }
};

// rt::Reader
const _: () = {
    fn read_packed(this: &mut rt::Reader<'_>) -> Result<u64, rt::Error> { <rt::Reader<'_>>::read_packed(this) }
    const fn new<'a>(bytes: &'a [u8]) -> rt::Reader<'a> { <rt::Reader<'a>>::new(bytes) }
    const fn remaining<'a>(this: &rt::Reader<'a>) -> usize { <rt::Reader<'a>>::remaining(this) }
    fn read<'a, T: rt::Value>(this: &mut rt::Reader<'a>) -> Result<T, rt::Error> { <rt::Reader<'a>>::read::<T>(this) }
    fn read_bytes<'s, 'a>(this: &'s mut rt::Reader<'a>, len: usize) -> Result<&'a [u8], rt::Error> { <rt::Reader<'a>>::read_bytes(this, len) }
    fn traits_0<'a>(it: rt::Reader<'a>) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Rejection
const _: () = {
    fn has_variants(it: rt::Rejection) {
        match it {
            rt::Rejection::NotReady {} => {}
            rt::Rejection::NotVisible {} => {}
            rt::Rejection::NotOwner {} => {}
            rt::Rejection::UnknownCommand {} => {}
            rt::Rejection::BadArgument {} => {}
            rt::Rejection::TooManyRequests {} => {}
            _ => {}
        }
    }
    fn traits_0(it: rt::Rejection) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Replicated
const _: () = {
    use rt::Replicated as _;
    fn handle_type<This: rt::Replicated>(_: <This as rt::Replicated>::Handle) {}
    fn change_type<This: rt::Replicated>(_: <This as rt::Replicated>::Change) {}
    fn command_type<This: rt::Replicated>(_: <This as rt::Replicated>::Command) {}
    fn rpc_type<This: rt::Replicated>(_: <This as rt::Replicated>::Rpc) {}
};

// rt::Reply
const _: () = {
    fn traits_0<R>(it: rt::Reply<R>) -> impl Clone + Copy + std::fmt::Debug { it }
};

// rt::Request
const _: () = {
    use rt::Request as _;
    fn answer_type<This: rt::Request>(_: <This as rt::Request>::Answer) {}
};

// rt::RequestId
const _: () = {
    fn traits_0(it: rt::RequestId) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + std::fmt::Debug + std::hash::Hash + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::SaveError
const _: () = {
    fn kind(this: &rt::SaveError) -> rt::SaveErrorKind { <rt::SaveError>::kind(this) }
    fn field(this: &rt::SaveError) -> Option<&str> { <rt::SaveError>::field(this) }
    fn traits_0(it: rt::SaveError) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::SaveErrorKind
const _: () = {
    fn has_variants(it: rt::SaveErrorKind) {
        match it {
            rt::SaveErrorKind::NotASave {} => {}
            rt::SaveErrorKind::NewerFormat {} => {}
            rt::SaveErrorKind::Damaged {} => {}
            rt::SaveErrorKind::Unconvertible {} => {}
            rt::SaveErrorKind::IdInUse {} => {}
            rt::SaveErrorKind::Unwritable {} => {}
            _ => {}
        }
    }
    fn traits_0(it: rt::SaveErrorKind) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::Server
const _: () = {
    fn behaviour<S: rt::Replicated, B: rt::Behaviour + 'static>(this: &rt::Server<S>, object: impl Into<rt::NetId>) -> Option<&B> { <rt::Server<S>>::behaviour::<B>(this, object) }
    fn behaviour_mut<S: rt::Replicated, B: rt::Behaviour + 'static>(this: &mut rt::Server<S>, object: impl Into<rt::NetId>) -> Option<&mut B> { <rt::Server<S>>::behaviour_mut::<B>(this, object) }
    fn behaviours<S: rt::Replicated, B: rt::Behaviour + 'static>(this: &rt::Server<S>) -> impl Iterator<Item = (rt::NetId, &B)> { <rt::Server<S>>::behaviours::<B>(this) }
    fn behaviours_mut<S: rt::Replicated, B: rt::Behaviour + 'static>(this: &mut rt::Server<S>) -> impl Iterator<Item = (rt::NetId, &mut B)> { <rt::Server<S>>::behaviours_mut::<B>(this) }
    fn ids_with<S: rt::Replicated, B: rt::Behaviour + 'static>(this: &rt::Server<S>) -> Vec<rt::NetId> { <rt::Server<S>>::ids_with::<B>(this) }
    fn rpc_by_id<S: rt::Replicated, C: rt::Payload<Kind = rt::support::Rpcs> + rt::support::Call>(this: &mut rt::Server<S>, object: impl Into<rt::NetId>, rpc: C) -> Result<(), rt::CallError> { <rt::Server<S>>::rpc_by_id::<C>(this, object, rpc) }
    fn rpc_by_id_to<S: rt::Replicated, C: rt::Payload<Kind = rt::support::Rpcs> + rt::support::Call>(this: &mut rt::Server<S>, client: rt::ClientId, object: impl Into<rt::NetId>, rpc: C) -> Result<(), rt::CallError> { <rt::Server<S>>::rpc_by_id_to::<C>(this, client, object, rpc) }
    fn join_group<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId, group: rt::Group) -> bool { <rt::Server<S>>::join_group(this, client, group) }
    fn leave_group<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId, group: rt::Group) -> bool { <rt::Server<S>>::leave_group(this, client, group) }
    fn group_members<S: rt::Replicated>(this: &rt::Server<S>, group: rt::Group) -> impl Iterator<Item = rt::ClientId> { <rt::Server<S>>::group_members(this, group) }
    fn show_to_group<S: rt::Replicated>(this: &mut rt::Server<S>, object: impl Into<rt::NetId>, group: rt::Group) -> bool { <rt::Server<S>>::show_to_group(this, object, group) }
    fn hide_from_group<S: rt::Replicated>(this: &mut rt::Server<S>, object: impl Into<rt::NetId>, group: rt::Group) -> bool { <rt::Server<S>>::hide_from_group(this, object, group) }
    fn locate_by<S: rt::Replicated, B: rt::Behaviour + 'static, P: rt::Point>(this: &mut rt::Server<S>, position: fn(&B) -> P) { <rt::Server<S>>::locate_by::<B, P>(this, position) }
    fn set_sight<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId, sight: impl Into<Option<rt::Sight>>) -> bool { <rt::Server<S>>::set_sight(this, client, sight) }
    fn connect_local<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId) -> Result<(), rt::ConnectError> { <rt::Server<S>>::connect_local(this, client) }
    fn local<S: rt::Replicated>(this: &mut rt::Server<S>) -> Option<rt::LocalClient<'_, S>> { <rt::Server<S>>::local(this) }
    fn spawn_player<S: rt::Replicated<Wire = rt::mirror::Mirror>, T: rt::Object>(this: &mut rt::Server<S>, client: rt::ClientId, object: T) -> rt::Handle<T> where S: rt::Holds<T> { <rt::Server<S>>::spawn_player::<T>(this, client, object) }
    fn set_placement<S: rt::Replicated<Wire = rt::mirror::Mirror>>(this: &mut rt::Server<S>, object: impl Into<rt::NetId>, placement: rt::mirror::Placement) -> bool { <rt::Server<S>>::set_placement(this, object, placement) }
    fn reference<S: rt::Replicated<Wire = rt::mirror::Mirror>, B: rt::Behaviour + 'static>(this: &rt::Server<S>, object: impl Into<rt::NetId>) -> Option<rt::mirror::BehaviourRef<B>> { <rt::Server<S>>::reference::<B>(this, object) }
    fn resolve<S: rt::Replicated<Wire = rt::mirror::Mirror>, B: rt::Behaviour + 'static>(this: &rt::Server<S>, reference: rt::mirror::BehaviourRef<B>) -> Option<&B> { <rt::Server<S>>::resolve::<B>(this, reference) }
    fn resolve_mut<S: rt::Replicated<Wire = rt::mirror::Mirror>, B: rt::Behaviour + 'static>(this: &mut rt::Server<S>, reference: rt::mirror::BehaviourRef<B>) -> Option<&mut B> { <rt::Server<S>>::resolve_mut::<B>(this, reference) }
    fn send<S: rt::Replicated<Wire = rt::mirror::Mirror>, M: rt::mirror::NetworkMessage>(this: &mut rt::Server<S>, client: rt::ClientId, message: &M) -> Result<(), rt::CallError> { <rt::Server<S>>::send::<M>(this, client, message) }
    fn change_scene<S: rt::Replicated<Wire = rt::mirror::Mirror>>(this: &mut rt::Server<S>, name: &str) -> Result<(), rt::CallError> { <rt::Server<S>>::change_scene(this, name) }
    fn send_scene<S: rt::Replicated<Wire = rt::mirror::Mirror>>(this: &mut rt::Server<S>, client: rt::ClientId, scene: &rt::mirror::Scene) -> Result<(), rt::CallError> { <rt::Server<S>>::send_scene(this, client, scene) }
    fn send_message<S: rt::Replicated<Wire = rt::mirror::Mirror>>(this: &mut rt::Server<S>, client: rt::ClientId, name: &str, fields: &impl rt::Value) -> Result<(), rt::CallError> { <rt::Server<S>>::send_message(this, client, name, fields) }
    fn spawn<S: rt::Replicated, T: rt::Object>(this: &mut rt::Server<S>, object: T) -> rt::Handle<T> where S: rt::Holds<T> { <rt::Server<S>>::spawn::<T>(this, object) }
    fn spawn_owned<S: rt::Replicated, T: rt::Object>(this: &mut rt::Server<S>, owner: rt::ClientId, object: T) -> rt::Handle<T> where S: rt::Holds<T> { <rt::Server<S>>::spawn_owned::<T>(this, owner, object) }
    fn despawn<S: rt::Replicated>(this: &mut rt::Server<S>, object: impl Into<rt::NetId>) -> bool { <rt::Server<S>>::despawn(this, object) }
    fn get<S: rt::Replicated, T: rt::Object>(this: &rt::Server<S>, handle: rt::Handle<T>) -> Option<&T> where S: rt::Holds<T> { <rt::Server<S>>::get::<T>(this, handle) }
    fn get_mut<S: rt::Replicated, T: rt::Object>(this: &mut rt::Server<S>, handle: rt::Handle<T>) -> Option<&mut T> where S: rt::Holds<T> { <rt::Server<S>>::get_mut::<T>(this, handle) }
    fn get_pair_mut<S: rt::Replicated, A: rt::Object, B: rt::Object>(this: &mut rt::Server<S>, a: rt::Handle<A>, b: rt::Handle<B>) -> Option<(&mut A, &mut B)> where S: rt::Holds<A> + rt::Holds<B> { <rt::Server<S>>::get_pair_mut::<A, B>(this, a, b) }
    fn handles<S: rt::Replicated, T: rt::Object>(this: &rt::Server<S>) -> Vec<rt::Handle<T>> where S: rt::Holds<T> { <rt::Server<S>>::handles::<T>(this) }
    fn owned_by<S: rt::Replicated>(this: &rt::Server<S>, client: rt::ClientId) -> Vec<rt::NetId> { <rt::Server<S>>::owned_by(this, client) }
    fn iter<S: rt::Replicated, T: rt::Object>(this: &rt::Server<S>) -> impl Iterator<Item = (rt::Handle<T>, &T)> where S: rt::Holds<T> { <rt::Server<S>>::iter::<T>(this) }
    fn iter_mut<S: rt::Replicated, T: rt::Object>(this: &mut rt::Server<S>) -> impl Iterator<Item = (rt::Handle<T>, &mut T)> where S: rt::Holds<T> { <rt::Server<S>>::iter_mut::<T>(this) }
    fn find<S: rt::Replicated>(this: &rt::Server<S>, id: rt::NetId) -> Option<S::Handle> { <rt::Server<S>>::find(this, id) }
    fn owner<S: rt::Replicated>(this: &rt::Server<S>, object: impl Into<rt::NetId>) -> Option<rt::ClientId> { <rt::Server<S>>::owner(this, object) }
    fn set_owner<S: rt::Replicated>(this: &mut rt::Server<S>, object: impl Into<rt::NetId>, owner: Option<rt::ClientId>) -> bool { <rt::Server<S>>::set_owner(this, object, owner) }
    fn set_visible<S: rt::Replicated>(this: &mut rt::Server<S>, object: impl Into<rt::NetId>, client: rt::ClientId, visible: bool) -> bool { <rt::Server<S>>::set_visible(this, object, client, visible) }
    fn reset_visible<S: rt::Replicated>(this: &mut rt::Server<S>, object: impl Into<rt::NetId>, client: rt::ClientId) -> bool { <rt::Server<S>>::reset_visible(this, object, client) }
    fn set_visible_to_all<S: rt::Replicated>(this: &mut rt::Server<S>, object: impl Into<rt::NetId>, visible: bool) -> bool { <rt::Server<S>>::set_visible_to_all(this, object, visible) }
    fn is_visible<S: rt::Replicated>(this: &rt::Server<S>, object: impl Into<rt::NetId>, client: rt::ClientId) -> bool { <rt::Server<S>>::is_visible(this, object, client) }
    fn rpc<S: rt::Replicated, T, C>(this: &mut rt::Server<S>, object: rt::Handle<T>, rpc: C) -> Result<(), rt::CallError> where S::Rpc: From<(rt::Handle<T>, C)> { <rt::Server<S>>::rpc::<T, C>(this, object, rpc) }
    fn rpc_to<S: rt::Replicated, T, C>(this: &mut rt::Server<S>, client: rt::ClientId, object: rt::Handle<T>, rpc: C) -> Result<(), rt::CallError> where S::Rpc: From<(rt::Handle<T>, C)> { <rt::Server<S>>::rpc_to::<T, C>(this, client, object, rpc) }
    fn send_rpc<S: rt::Replicated>(this: &mut rt::Server<S>, client: Option<rt::ClientId>, rpc: S::Rpc) -> Result<(), rt::CallError> { <rt::Server<S>>::send_rpc(this, client, rpc) }
    fn tick_number<S: rt::Replicated>(this: &rt::Server<S>) -> u64 { <rt::Server<S>>::tick_number(this) }
    fn round_trip<S: rt::Replicated>(this: &rt::Server<S>, client: rt::ClientId) -> Option<std::time::Duration> { <rt::Server<S>>::round_trip(this, client) }
    fn set_budget<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId, bytes_per_second: impl Into<Option<u32>>) -> bool { <rt::Server<S>>::set_budget(this, client, bytes_per_second) }
    fn set_capacity<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId, bytes_per_second: impl Into<Option<u32>>) -> bool { <rt::Server<S>>::set_capacity(this, client, bytes_per_second) }
    fn set_priority<S: rt::Replicated>(this: &mut rt::Server<S>, object: impl Into<rt::NetId>, client: rt::ClientId, class: impl Into<Option<rt::Priority>>) -> bool { <rt::Server<S>>::set_priority(this, object, client, class) }
    fn teleport<S: rt::Replicated>(this: &mut rt::Server<S>, object: impl Into<rt::NetId>) -> bool { <rt::Server<S>>::teleport(this, object) }
    fn save<S: rt::Replicated>(this: &rt::Server<S>) -> Result<Vec<u8>, rt::SaveError> { <rt::Server<S>>::save(this) }
    fn load<S: rt::Replicated>(this: &mut rt::Server<S>, bytes: &[u8]) -> Result<rt::LoadReport, rt::SaveError> { <rt::Server<S>>::load(this, bytes) }
    const fn is_stream_constant<S: rt::Replicated>() -> bool { <rt::Server<S>>::IS_STREAM }
    fn new<S: rt::Replicated>() -> rt::Server<S> { <rt::Server<S>>::new() }
    fn with_config<S: rt::Replicated>(config: rt::ServerConfig) -> rt::Server<S> { <rt::Server<S>>::with_config(config) }
    fn connect<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId) -> Result<(), rt::ConnectError> { <rt::Server<S>>::connect(this, client) }
    fn connect_with<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId, config: rt::ConnectionConfig) -> Result<(), rt::ConnectError> { <rt::Server<S>>::connect_with(this, client, config) }
    fn refusal<S: rt::Replicated>(this: &rt::Server<S>, reason: &rt::DisconnectReason) -> Vec<u8> { <rt::Server<S>>::refusal(this, reason) }
    fn packet_size<S: rt::Replicated>(this: &rt::Server<S>) -> usize { <rt::Server<S>>::packet_size(this) }
    fn disconnect_with<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId, reason: rt::DisconnectReason) { <rt::Server<S>>::disconnect_with(this, client, reason) }
    fn disconnect<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId) { <rt::Server<S>>::disconnect(this, client) }
    fn admit<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId) { <rt::Server<S>>::admit(this, client) }
    fn identify<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId, account: impl AsRef<[u8]>) -> bool { <rt::Server<S>>::identify(this, client, account) }
    fn kick<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId, reason: &str) { <rt::Server<S>>::kick(this, client, reason) }
    fn set_not_ready<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId) { <rt::Server<S>>::set_not_ready(this, client) }
    fn clients<S: rt::Replicated>(this: &rt::Server<S>) -> impl Iterator<Item = rt::ClientId> { <rt::Server<S>>::clients(this) }
    fn receive<S: rt::Replicated>(this: &mut rt::Server<S>, client: rt::ClientId, channel: rt::Channel, bytes: &[u8]) { <rt::Server<S>>::receive(this, client, channel, bytes) }
    fn poll_event<S: rt::Replicated>(this: &mut rt::Server<S>) -> Option<rt::ServerEvent<S>> { <rt::Server<S>>::poll_event(this) }
    fn answer<S: rt::Replicated, R: rt::Request>(this: &mut rt::Server<S>, reply: rt::Reply<R>, answer: R::Answer) -> Result<(), rt::CallError> { <rt::Server<S>>::answer::<R>(this, reply, answer) }
    fn tick<S: rt::Replicated>(this: &mut rt::Server<S>, now: std::time::Duration) -> rt::Outgoing<'_> { <rt::Server<S>>::tick(this, now) }
    fn outgoing<S: rt::Replicated>(this: &rt::Server<S>) -> rt::Outgoing<'_> { <rt::Server<S>>::outgoing(this) }
    fn bytes_sent<S: rt::Replicated>(this: &rt::Server<S>, client: rt::ClientId) -> Option<u64> { <rt::Server<S>>::bytes_sent(this, client) }
    fn bytes_by_type<S: rt::Replicated>(this: &rt::Server<S>) -> impl Iterator<Item = (&'static str, u64)> { <rt::Server<S>>::bytes_by_type(this) }
    fn traits_0<S: rt::Replicated>(it: rt::Server<S>) -> impl Default + std::fmt::Debug { it }
};

// rt::ServerConfig
const _: () = {
    fn has_fields(rt::ServerConfig { packet_size, unreliable, auto_admit, despawn_on_leave, max_clients, join_timeout, max_messages_per_tick, max_bytes_per_tick, max_message_bytes, request_timeout, grace, repair, .. }: rt::ServerConfig) { let _: Option<usize> = packet_size; let _: bool = unreliable; let _: bool = auto_admit; let _: bool = despawn_on_leave; let _: usize = max_clients; let _: std::time::Duration = join_timeout; let _: usize = max_messages_per_tick; let _: usize = max_bytes_per_tick; let _: usize = max_message_bytes; let _: std::time::Duration = request_timeout; let _: std::time::Duration = grace; let _: bool = repair; }
    fn packet_size(this: rt::ServerConfig, packet_size: usize) -> rt::ServerConfig { <rt::ServerConfig>::packet_size(this, packet_size) }
    fn unreliable(this: rt::ServerConfig, unreliable: bool) -> rt::ServerConfig { <rt::ServerConfig>::unreliable(this, unreliable) }
    fn auto_admit(this: rt::ServerConfig, auto_admit: bool) -> rt::ServerConfig { <rt::ServerConfig>::auto_admit(this, auto_admit) }
    fn despawn_on_leave(this: rt::ServerConfig, despawn_on_leave: bool) -> rt::ServerConfig { <rt::ServerConfig>::despawn_on_leave(this, despawn_on_leave) }
    fn max_clients(this: rt::ServerConfig, max_clients: usize) -> rt::ServerConfig { <rt::ServerConfig>::max_clients(this, max_clients) }
    fn join_timeout(this: rt::ServerConfig, join_timeout: std::time::Duration) -> rt::ServerConfig { <rt::ServerConfig>::join_timeout(this, join_timeout) }
    fn max_messages_per_tick(this: rt::ServerConfig, max_messages_per_tick: usize) -> rt::ServerConfig { <rt::ServerConfig>::max_messages_per_tick(this, max_messages_per_tick) }
    fn max_bytes_per_tick(this: rt::ServerConfig, max_bytes_per_tick: usize) -> rt::ServerConfig { <rt::ServerConfig>::max_bytes_per_tick(this, max_bytes_per_tick) }
    fn max_message_bytes(this: rt::ServerConfig, max_message_bytes: usize) -> rt::ServerConfig { <rt::ServerConfig>::max_message_bytes(this, max_message_bytes) }
    fn request_timeout(this: rt::ServerConfig, request_timeout: std::time::Duration) -> rt::ServerConfig { <rt::ServerConfig>::request_timeout(this, request_timeout) }
    fn grace(this: rt::ServerConfig, grace: std::time::Duration) -> rt::ServerConfig { <rt::ServerConfig>::grace(this, grace) }
    fn repair(this: rt::ServerConfig, repair: bool) -> rt::ServerConfig { <rt::ServerConfig>::repair(this, repair) }
    fn traits_0(it: rt::ServerConfig) -> impl Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::ServerEvent
const _: () = {
    fn has_variants<S: rt::Replicated>(it: rt::ServerEvent<S>) {
        match it {
            rt::ServerEvent::JoinRequest { client, credentials } => { let _: rt::ClientId = client; let _: Vec<u8> = credentials; }
            rt::ServerEvent::Ready { 0: _0 } => { let _: rt::ClientId = _0; }
            rt::ServerEvent::AddPlayer { 0: _0 } => { let _: rt::ClientId = _0; }
            rt::ServerEvent::Message { client, message } => { let _: rt::ClientId = client; let _: rt::mirror::Message = message; }
            rt::ServerEvent::Command { client, command } => { let _: rt::ClientId = client; let _: S::Command = command; }
            rt::ServerEvent::Request { client, request } => { let _: rt::ClientId = client; let _: rt::OpenRequest = request; }
            rt::ServerEvent::Changed { client, change } => { let _: rt::ClientId = client; let _: S::Change = change; }
            rt::ServerEvent::Written { client, object, behaviour, fields } => { let _: rt::ClientId = client; let _: rt::NetId = object; let _: &'static str = behaviour; let _: u64 = fields; }
            rt::ServerEvent::Rejected { client, object, reason } => { let _: rt::ClientId = client; let _: rt::NetId = object; let _: rt::Rejection = reason; }
            rt::ServerEvent::EncodeFailed { object, error } => { let _: rt::NetId = object; let _: rt::Error = error; }
            rt::ServerEvent::Left { client, reason } => { let _: rt::ClientId = client; let _: rt::DisconnectReason = reason; }
            rt::ServerEvent::GraceEnded { account, objects } => { let _: Vec<u8> = account; let _: Vec<rt::NetId> = objects; }
            _ => {}
        }
    }
    fn traits_0<S: Clone + rt::Replicated>(it: rt::ServerEvent<S>) -> impl Clone where S::Command: Clone, S::Change: Clone { it }
    fn traits_1<S: std::fmt::Debug + rt::Replicated>(it: rt::ServerEvent<S>) -> impl std::fmt::Debug where S::Command: std::fmt::Debug, S::Change: std::fmt::Debug { it }
    fn traits_2<S: PartialEq + rt::Replicated>(it: rt::ServerEvent<S>) -> impl PartialEq where S::Command: PartialEq, S::Change: PartialEq { it }
};

// rt::Set
const _: () = {
    fn is<T>(it: rt::Set<T>) -> std::collections::BTreeSet<T> { it }
};

// rt::SetChange
const _: () = {
    fn has_variants<T>(it: rt::SetChange<T>) {
        match it {
            rt::SetChange::Inserted { new } => { let _: T = new; }
            rt::SetChange::Removed { old } => { let _: T = old; }
            rt::SetChange::Cleared { old } => { let _: Vec<T> = old; }
        }
    }
    fn traits_0<T: Clone>(it: rt::SetChange<T>) -> impl Clone { it }
    fn traits_1<T: std::fmt::Debug>(it: rt::SetChange<T>) -> impl std::fmt::Debug { it }
    fn traits_2<T: PartialEq>(it: rt::SetChange<T>) -> impl PartialEq { it }
};

// rt::Sight
const _: () = {
    fn around(object: impl Into<rt::NetId>, radius: f32) -> rt::Sight { <rt::Sight>::around(object, radius) }
    fn at(center: impl rt::Point, radius: f32) -> rt::Sight { <rt::Sight>::at(center, radius) }
    fn margin(this: rt::Sight, margin: f32) -> rt::Sight { <rt::Sight>::margin(this, margin) }
    fn traits_0(it: rt::Sight) -> impl Clone + Copy + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::SyncDictionary
const _: () = {
    fn new<K, V>() -> rt::SyncDictionary<K, V> where K: rt::Value + std::hash::Hash + Eq, V: rt::Value { <rt::SyncDictionary<K, V>>::new() }
    fn len<K, V>(this: &rt::SyncDictionary<K, V>) -> usize where K: rt::Value + std::hash::Hash + Eq, V: rt::Value { <rt::SyncDictionary<K, V>>::len(this) }
    fn is_empty<K, V>(this: &rt::SyncDictionary<K, V>) -> bool where K: rt::Value + std::hash::Hash + Eq, V: rt::Value { <rt::SyncDictionary<K, V>>::is_empty(this) }
    fn clear<K, V>(this: &mut rt::SyncDictionary<K, V>) where K: rt::Value + std::hash::Hash + Eq, V: rt::Value { <rt::SyncDictionary<K, V>>::clear(this) }
    fn insert<K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(this: &mut rt::SyncDictionary<K, V>, key: K, value: V) -> Option<V> { <rt::SyncDictionary<K, V>>::insert(this, key, value) }
    fn remove<K: rt::Value + std::hash::Hash + Eq, V: rt::Value, Q: std::hash::Hash + Eq + ?Sized>(this: &mut rt::SyncDictionary<K, V>, key: &Q) -> Option<V> where K: std::borrow::Borrow<Q> { <rt::SyncDictionary<K, V>>::remove::<Q>(this, key) }
    fn get<'s, K: rt::Value + std::hash::Hash + Eq, V: rt::Value, Q: std::hash::Hash + Eq + ?Sized>(this: &'s rt::SyncDictionary<K, V>, key: &Q) -> Option<&'s V> where K: std::borrow::Borrow<Q> { <rt::SyncDictionary<K, V>>::get::<Q>(this, key) }
    fn get_mut<'s, K: rt::Value + std::hash::Hash + Eq, V: rt::Value, Q: std::hash::Hash + Eq + ?Sized>(this: &'s mut rt::SyncDictionary<K, V>, key: &Q) -> Option<&'s mut V> where K: std::borrow::Borrow<Q> { <rt::SyncDictionary<K, V>>::get_mut::<Q>(this, key) }
    fn contains_key<K: rt::Value + std::hash::Hash + Eq, V: rt::Value, Q: std::hash::Hash + Eq + ?Sized>(this: &rt::SyncDictionary<K, V>, key: &Q) -> bool where K: std::borrow::Borrow<Q> { <rt::SyncDictionary<K, V>>::contains_key::<Q>(this, key) }
    fn entry<K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(this: &mut rt::SyncDictionary<K, V>, key: K) -> rt::Entry<'_, K, V> { <rt::SyncDictionary<K, V>>::entry(this, key) }
    fn retain<K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(this: &mut rt::SyncDictionary<K, V>, keep: impl FnMut(&K, &mut V) -> bool) { <rt::SyncDictionary<K, V>>::retain(this, keep) }
    fn iter<K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(this: &rt::SyncDictionary<K, V>) -> impl DoubleEndedIterator<Item = (&K, &V)> + ExactSizeIterator + Clone { <rt::SyncDictionary<K, V>>::iter(this) }
    fn keys<K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(this: &rt::SyncDictionary<K, V>) -> impl DoubleEndedIterator<Item = &K> + ExactSizeIterator + Clone { <rt::SyncDictionary<K, V>>::keys(this) }
    fn values<K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(this: &rt::SyncDictionary<K, V>) -> impl DoubleEndedIterator<Item = &V> + ExactSizeIterator + Clone { <rt::SyncDictionary<K, V>>::values(this) }
    fn iter_mut<K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(this: &mut rt::SyncDictionary<K, V>) -> impl DoubleEndedIterator<Item = (&K, &mut V)> + ExactSizeIterator { <rt::SyncDictionary<K, V>>::iter_mut(this) }
    fn values_mut<K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(this: &mut rt::SyncDictionary<K, V>) -> impl DoubleEndedIterator<Item = &mut V> + ExactSizeIterator { <rt::SyncDictionary<K, V>>::values_mut(this) }
    fn traits_0<K, V>(it: rt::SyncDictionary<K, V>) -> impl Clone + Default + Extend<(K, V)> + FromIterator<(K, V)> + PartialEq where K: rt::Value + std::hash::Hash + Eq, V: rt::Value { it }
    fn traits_1<K, V, const N: usize>(it: rt::SyncDictionary<K, V>) -> impl From<[(K, V); N]> where K: rt::Value + std::hash::Hash + Eq, V: rt::Value { it }
    fn traits_2<'a, K: rt::Value + std::hash::Hash + Eq + std::borrow::Borrow<Q>, V: rt::Value, Q: std::hash::Hash + Eq + ?Sized + 'a>(it: rt::SyncDictionary<K, V>) -> impl std::ops::Index<&'a Q, Output = V> { it }
    fn traits_3<'a, K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(it: &'a rt::SyncDictionary<K, V>) -> impl IntoIterator<Item = (&'a K, &'a V)> { it }
    fn traits_4<'a, K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(it: &'a mut rt::SyncDictionary<K, V>) -> impl IntoIterator<Item = (&'a K, &'a mut V)> { it }
    fn traits_5<K: rt::Value + std::hash::Hash + Eq, V: rt::Value>(it: rt::SyncDictionary<K, V>) -> impl std::fmt::Debug { it }
    fn traits_6<K: rt::Value + std::hash::Hash + Eq + serde::Serialize, V: rt::Value + serde::Serialize>(it: rt::SyncDictionary<K, V>) -> impl serde::Serialize { it }
};

// rt::SyncHashSet
const _: () = {
    fn new<T>() -> rt::SyncHashSet<T> where T: rt::Value + std::hash::Hash + Eq { <rt::SyncHashSet<T>>::new() }
    fn len<T>(this: &rt::SyncHashSet<T>) -> usize where T: rt::Value + std::hash::Hash + Eq { <rt::SyncHashSet<T>>::len(this) }
    fn is_empty<T>(this: &rt::SyncHashSet<T>) -> bool where T: rt::Value + std::hash::Hash + Eq { <rt::SyncHashSet<T>>::is_empty(this) }
    fn clear<T>(this: &mut rt::SyncHashSet<T>) where T: rt::Value + std::hash::Hash + Eq { <rt::SyncHashSet<T>>::clear(this) }
    fn insert<T: rt::Value + std::hash::Hash + Eq>(this: &mut rt::SyncHashSet<T>, element: T) -> bool { <rt::SyncHashSet<T>>::insert(this, element) }
    fn remove<T: rt::Value + std::hash::Hash + Eq, Q: ?Sized + std::hash::Hash + Eq>(this: &mut rt::SyncHashSet<T>, element: &Q) -> bool where T: std::borrow::Borrow<Q> { <rt::SyncHashSet<T>>::remove::<Q>(this, element) }
    fn contains<T: rt::Value + std::hash::Hash + Eq, Q: ?Sized + std::hash::Hash + Eq>(this: &rt::SyncHashSet<T>, element: &Q) -> bool where T: std::borrow::Borrow<Q> { <rt::SyncHashSet<T>>::contains::<Q>(this, element) }
    fn retain<T: rt::Value + std::hash::Hash + Eq>(this: &mut rt::SyncHashSet<T>, keep: impl FnMut(&T) -> bool) { <rt::SyncHashSet<T>>::retain(this, keep) }
    fn iter<T: rt::Value + std::hash::Hash + Eq>(this: &rt::SyncHashSet<T>) -> impl DoubleEndedIterator<Item = &T> + ExactSizeIterator + Clone { <rt::SyncHashSet<T>>::iter(this) }
    fn first<T: rt::Value + std::hash::Hash + Eq>(this: &rt::SyncHashSet<T>) -> Option<&T> { <rt::SyncHashSet<T>>::first(this) }
    fn last<T: rt::Value + std::hash::Hash + Eq>(this: &rt::SyncHashSet<T>) -> Option<&T> { <rt::SyncHashSet<T>>::last(this) }
    fn is_subset<T: rt::Value + std::hash::Hash + Eq>(this: &rt::SyncHashSet<T>, other: &rt::SyncHashSet<T>) -> bool { <rt::SyncHashSet<T>>::is_subset(this, other) }
    fn is_disjoint<T: rt::Value + std::hash::Hash + Eq>(this: &rt::SyncHashSet<T>, other: &rt::SyncHashSet<T>) -> bool { <rt::SyncHashSet<T>>::is_disjoint(this, other) }
    fn get<'s, T: rt::Value + std::hash::Hash + Eq, Q: std::hash::Hash + Eq + ?Sized>(this: &'s rt::SyncHashSet<T>, element: &Q) -> Option<&'s T> where T: std::borrow::Borrow<Q> { <rt::SyncHashSet<T>>::get::<Q>(this, element) }
    fn take<T: rt::Value + std::hash::Hash + Eq, Q: std::hash::Hash + Eq + ?Sized>(this: &mut rt::SyncHashSet<T>, element: &Q) -> Option<T> where T: std::borrow::Borrow<Q> { <rt::SyncHashSet<T>>::take::<Q>(this, element) }
    fn traits_0<T: serde::Serialize + rt::Value + std::hash::Hash + Eq>(it: rt::SyncHashSet<T>) -> impl serde::Serialize { it }
    fn traits_1<T>(it: rt::SyncHashSet<T>) -> impl Clone + Default + Extend<T> + FromIterator<T> + PartialEq where T: rt::Value + std::hash::Hash + Eq { it }
    fn traits_2<T, const N: usize>(it: rt::SyncHashSet<T>) -> impl From<[T; N]> where T: rt::Value + std::hash::Hash + Eq { it }
    fn traits_3<'a, T: rt::Value + std::hash::Hash + Eq>(it: &'a rt::SyncHashSet<T>) -> impl IntoIterator<Item = &'a T> { it }
    fn traits_4<T: rt::Value + std::hash::Hash + Eq>(it: rt::SyncHashSet<T>) -> impl std::fmt::Debug { it }
};

// rt::SyncList
const _: () = {
    fn new<T>() -> rt::SyncList<T> where T: rt::Value { <rt::SyncList<T>>::new() }
    fn len<T>(this: &rt::SyncList<T>) -> usize where T: rt::Value { <rt::SyncList<T>>::len(this) }
    fn is_empty<T>(this: &rt::SyncList<T>) -> bool where T: rt::Value { <rt::SyncList<T>>::is_empty(this) }
    fn clear<T>(this: &mut rt::SyncList<T>) where T: rt::Value { <rt::SyncList<T>>::clear(this) }
    fn as_slice<T: rt::Value>(this: &rt::SyncList<T>) -> &[T] { <rt::SyncList<T>>::as_slice(this) }
    fn push<T: rt::Value>(this: &mut rt::SyncList<T>, item: T) { <rt::SyncList<T>>::push(this, item) }
    fn insert<T: rt::Value>(this: &mut rt::SyncList<T>, index: usize, item: T) { <rt::SyncList<T>>::insert(this, index, item) }
    fn set<T: rt::Value>(this: &mut rt::SyncList<T>, index: usize, item: T) -> T { <rt::SyncList<T>>::set(this, index, item) }
    fn remove<T: rt::Value>(this: &mut rt::SyncList<T>, index: usize) -> T { <rt::SyncList<T>>::remove(this, index) }
    fn pop<T: rt::Value>(this: &mut rt::SyncList<T>) -> Option<T> { <rt::SyncList<T>>::pop(this) }
    fn swap_remove<T: rt::Value>(this: &mut rt::SyncList<T>, index: usize) -> T { <rt::SyncList<T>>::swap_remove(this, index) }
    fn swap<T: rt::Value>(this: &mut rt::SyncList<T>, a: usize, b: usize) { <rt::SyncList<T>>::swap(this, a, b) }
    fn truncate<T: rt::Value>(this: &mut rt::SyncList<T>, len: usize) { <rt::SyncList<T>>::truncate(this, len) }
    fn resize<T: rt::Value>(this: &mut rt::SyncList<T>, len: usize, item: T) { <rt::SyncList<T>>::resize(this, len, item) }
    fn extend_from_slice<T: rt::Value>(this: &mut rt::SyncList<T>, items: &[T]) { <rt::SyncList<T>>::extend_from_slice(this, items) }
    fn append<T: rt::Value>(this: &mut rt::SyncList<T>, items: &mut Vec<T>) { <rt::SyncList<T>>::append(this, items) }
    fn split_off<T: rt::Value>(this: &mut rt::SyncList<T>, at: usize) -> Vec<T> { <rt::SyncList<T>>::split_off(this, at) }
    fn drain<T: rt::Value>(this: &mut rt::SyncList<T>, range: impl std::ops::RangeBounds<usize>) -> std::vec::IntoIter<T> { <rt::SyncList<T>>::drain(this, range) }
    fn retain<T: rt::Value>(this: &mut rt::SyncList<T>, keep: impl FnMut(&T) -> bool) { <rt::SyncList<T>>::retain(this, keep) }
    fn retain_mut<T: rt::Value>(this: &mut rt::SyncList<T>, keep: impl FnMut(&mut T) -> bool) { <rt::SyncList<T>>::retain_mut(this, keep) }
    fn dedup<T: rt::Value>(this: &mut rt::SyncList<T>) { <rt::SyncList<T>>::dedup(this) }
    fn get_mut<T: rt::Value>(this: &mut rt::SyncList<T>, index: usize) -> Option<&mut T> { <rt::SyncList<T>>::get_mut(this, index) }
    fn first_mut<T: rt::Value>(this: &mut rt::SyncList<T>) -> Option<&mut T> { <rt::SyncList<T>>::first_mut(this) }
    fn last_mut<T: rt::Value>(this: &mut rt::SyncList<T>) -> Option<&mut T> { <rt::SyncList<T>>::last_mut(this) }
    fn iter_mut<T: rt::Value>(this: &mut rt::SyncList<T>) -> std::slice::IterMut<'_, T> { <rt::SyncList<T>>::iter_mut(this) }
    fn as_mut_slice<T: rt::Value>(this: &mut rt::SyncList<T>) -> &mut [T] { <rt::SyncList<T>>::as_mut_slice(this) }
    fn sort_by<T: rt::Value>(this: &mut rt::SyncList<T>, compare: impl FnMut(&T, &T) -> std::cmp::Ordering) { <rt::SyncList<T>>::sort_by(this, compare) }
    fn sort_by_key<T: rt::Value, K: Ord>(this: &mut rt::SyncList<T>, key: impl FnMut(&T) -> K) { <rt::SyncList<T>>::sort_by_key::<K>(this, key) }
    fn sort<T: rt::Value>(this: &mut rt::SyncList<T>) where T: Ord { <rt::SyncList<T>>::sort(this) }
    fn reverse<T: rt::Value>(this: &mut rt::SyncList<T>) { <rt::SyncList<T>>::reverse(this) }
    fn traits_0<T>(it: rt::SyncList<T>) -> impl Clone + Default + Extend<T> + FromIterator<T> + PartialEq where T: rt::Value { it }
    fn traits_1<T, const N: usize>(it: rt::SyncList<T>) -> impl From<[T; N]> where T: rt::Value { it }
    fn traits_2<T: rt::Value>(it: rt::SyncList<T>) -> impl From<Vec<T>> + PartialEq<Vec<T>> + std::fmt::Debug + std::ops::Deref<Target = [T]> + std::ops::IndexMut<usize> { it }
    fn traits_3<T: rt::Value, I: std::slice::SliceIndex<[T]>>(it: rt::SyncList<T>) -> impl std::ops::Index<I, Output = I::Output> { it }
    fn traits_4<'a, T: rt::Value>(it: &'a rt::SyncList<T>) -> impl IntoIterator<Item = &'a T> { it }
    fn traits_5<'a, T: rt::Value>(it: &'a mut rt::SyncList<T>) -> impl IntoIterator<Item = &'a mut T> { it }
    fn traits_6<T: rt::Value, const N: usize>(it: rt::SyncList<T>) -> impl PartialEq<[T; N]> { it }
    fn traits_7<T: serde::Serialize + rt::Value>(it: rt::SyncList<T>) -> impl serde::Serialize { it }
};

// rt::SyncSortedSet
const _: () = {
    fn new<T>() -> rt::SyncSortedSet<T> where T: rt::Value + Ord { <rt::SyncSortedSet<T>>::new() }
    fn len<T>(this: &rt::SyncSortedSet<T>) -> usize where T: rt::Value + Ord { <rt::SyncSortedSet<T>>::len(this) }
    fn is_empty<T>(this: &rt::SyncSortedSet<T>) -> bool where T: rt::Value + Ord { <rt::SyncSortedSet<T>>::is_empty(this) }
    fn clear<T>(this: &mut rt::SyncSortedSet<T>) where T: rt::Value + Ord { <rt::SyncSortedSet<T>>::clear(this) }
    fn insert<T: rt::Value + Ord>(this: &mut rt::SyncSortedSet<T>, element: T) -> bool { <rt::SyncSortedSet<T>>::insert(this, element) }
    fn remove<T: rt::Value + Ord, Q: ?Sized + Ord>(this: &mut rt::SyncSortedSet<T>, element: &Q) -> bool where T: std::borrow::Borrow<Q> { <rt::SyncSortedSet<T>>::remove::<Q>(this, element) }
    fn contains<T: rt::Value + Ord, Q: ?Sized + Ord>(this: &rt::SyncSortedSet<T>, element: &Q) -> bool where T: std::borrow::Borrow<Q> { <rt::SyncSortedSet<T>>::contains::<Q>(this, element) }
    fn retain<T: rt::Value + Ord>(this: &mut rt::SyncSortedSet<T>, keep: impl FnMut(&T) -> bool) { <rt::SyncSortedSet<T>>::retain(this, keep) }
    fn iter<T: rt::Value + Ord>(this: &rt::SyncSortedSet<T>) -> impl DoubleEndedIterator<Item = &T> + ExactSizeIterator + Clone { <rt::SyncSortedSet<T>>::iter(this) }
    fn first<T: rt::Value + Ord>(this: &rt::SyncSortedSet<T>) -> Option<&T> { <rt::SyncSortedSet<T>>::first(this) }
    fn last<T: rt::Value + Ord>(this: &rt::SyncSortedSet<T>) -> Option<&T> { <rt::SyncSortedSet<T>>::last(this) }
    fn is_subset<T: rt::Value + Ord>(this: &rt::SyncSortedSet<T>, other: &rt::SyncSortedSet<T>) -> bool { <rt::SyncSortedSet<T>>::is_subset(this, other) }
    fn is_disjoint<T: rt::Value + Ord>(this: &rt::SyncSortedSet<T>, other: &rt::SyncSortedSet<T>) -> bool { <rt::SyncSortedSet<T>>::is_disjoint(this, other) }
    fn get<'s, T: rt::Value + Ord, Q: Ord + ?Sized>(this: &'s rt::SyncSortedSet<T>, element: &Q) -> Option<&'s T> where T: std::borrow::Borrow<Q> { <rt::SyncSortedSet<T>>::get::<Q>(this, element) }
    fn take<T: rt::Value + Ord, Q: Ord + ?Sized>(this: &mut rt::SyncSortedSet<T>, element: &Q) -> Option<T> where T: std::borrow::Borrow<Q> { <rt::SyncSortedSet<T>>::take::<Q>(this, element) }
    fn pop_first<T: rt::Value + Ord>(this: &mut rt::SyncSortedSet<T>) -> Option<T> { <rt::SyncSortedSet<T>>::pop_first(this) }
    fn pop_last<T: rt::Value + Ord>(this: &mut rt::SyncSortedSet<T>) -> Option<T> { <rt::SyncSortedSet<T>>::pop_last(this) }
    fn range<T: rt::Value + Ord, Q: Ord + ?Sized>(this: &rt::SyncSortedSet<T>, range: impl std::ops::RangeBounds<Q>) -> std::collections::btree_set::Range<'_, T> where T: std::borrow::Borrow<Q> { <rt::SyncSortedSet<T>>::range::<Q>(this, range) }
    fn traits_0<T: serde::Serialize + rt::Value + Ord>(it: rt::SyncSortedSet<T>) -> impl serde::Serialize { it }
    fn traits_1<T>(it: rt::SyncSortedSet<T>) -> impl Clone + Default + Extend<T> + FromIterator<T> + PartialEq where T: rt::Value + Ord { it }
    fn traits_2<T, const N: usize>(it: rt::SyncSortedSet<T>) -> impl From<[T; N]> where T: rt::Value + Ord { it }
    fn traits_3<'a, T: rt::Value + Ord>(it: &'a rt::SyncSortedSet<T>) -> impl IntoIterator<Item = &'a T> { it }
    fn traits_4<T: rt::Value + Ord>(it: rt::SyncSortedSet<T>) -> impl std::fmt::Debug { it }
};

// rt::SyncState
const _: () = {
    use rt::SyncState as _;
    fn change_type<This: rt::SyncState>(_: <This as rt::SyncState>::Change) {}
    fn serialize_initial<This: rt::SyncState>(this: &This, writer: &mut rt::Writer) -> Result<(), rt::Error> { <This as rt::SyncState>::serialize_initial(this, writer) }
    fn serialize_delta<This: rt::SyncState>(this: &This, writer: &mut rt::Writer) -> Result<bool, rt::Error> { <This as rt::SyncState>::serialize_delta(this, writer) }
    fn deserialize_initial<This: rt::SyncState>(this: &mut This, reader: &mut rt::Reader<'_>, on_change: impl FnMut(This::Change)) -> Result<(), rt::Error> { <This as rt::SyncState>::deserialize_initial(this, reader, on_change) }
    fn deserialize_delta<This: rt::SyncState>(this: &mut This, reader: &mut rt::Reader<'_>, on_change: impl FnMut(This::Change)) -> Result<(), rt::Error> { <This as rt::SyncState>::deserialize_delta(this, reader, on_change) }
    fn is_dirty<This: rt::SyncState>(this: &This) -> bool { <This as rt::SyncState>::is_dirty(this) }
    fn clear_dirty<This: rt::SyncState>(this: &mut This) { <This as rt::SyncState>::clear_dirty(this) }
    fn serialize_initial_for<This: rt::SyncState>(this: &This, audience: rt::Audience, writer: &mut rt::Writer) -> Result<(), rt::Error> { <This as rt::SyncState>::serialize_initial_for(this, audience, writer) }
    fn serialize_delta_for<This: rt::SyncState>(this: &This, audience: rt::Audience, writer: &mut rt::Writer) -> Result<bool, rt::Error> { <This as rt::SyncState>::serialize_delta_for(this, audience, writer) }
    fn deserialize_initial_for<This: rt::SyncState>(this: &mut This, audience: rt::Audience, reader: &mut rt::Reader<'_>, on_change: impl FnMut(This::Change)) -> Result<(), rt::Error> { <This as rt::SyncState>::deserialize_initial_for(this, audience, reader, on_change) }
    fn deserialize_delta_for<This: rt::SyncState>(this: &mut This, audience: rt::Audience, reader: &mut rt::Reader<'_>, on_change: impl FnMut(This::Change)) -> Result<(), rt::Error> { <This as rt::SyncState>::deserialize_delta_for(this, audience, reader, on_change) }
    fn is_dirty_for<This: rt::SyncState>(this: &This, audience: rt::Audience) -> bool { <This as rt::SyncState>::is_dirty_for(this, audience) }
    fn clear_dirty_for<This: rt::SyncState>(this: &mut This, audience: rt::Audience) { <This as rt::SyncState>::clear_dirty_for(this, audience) }
};

// rt::Value
const _: () = {
    use rt::Value as _;
    fn write<This: rt::Value>(this: &This, writer: &mut rt::Writer) -> Result<(), rt::Error> { <This as rt::Value>::write(this, writer) }
    fn read<This: rt::Value>(reader: &mut rt::Reader<'_>) -> Result<This, rt::Error> { <This as rt::Value>::read(reader) }
    fn same<This: rt::Value>(this: &This, other: &This) -> bool { <This as rt::Value>::same(this, other) }
    fn heap_bytes<This: rt::Value>(this: &This) -> usize { <This as rt::Value>::heap_bytes(this) }
    fn round<This: rt::Value>(this: &mut This) { <This as rt::Value>::round(this) }
};

// rt::Vec2
const _: () = {
    fn has_fields(rt::Vec2 { x, y }: rt::Vec2) { let _: f32 = x; let _: f32 = y; }
    const fn zero_constant() -> rt::Vec2 { <rt::Vec2>::ZERO }
    const fn splat(value: f32) -> rt::Vec2 { <rt::Vec2>::splat(value) }
    fn dot(this: rt::Vec2, other: rt::Vec2) -> f32 { <rt::Vec2>::dot(this, other) }
    fn length_squared(this: rt::Vec2) -> f32 { <rt::Vec2>::length_squared(this) }
    fn length(this: rt::Vec2) -> f32 { <rt::Vec2>::length(this) }
    fn distance(this: rt::Vec2, other: rt::Vec2) -> f32 { <rt::Vec2>::distance(this, other) }
    fn normalize_or_zero(this: rt::Vec2) -> rt::Vec2 { <rt::Vec2>::normalize_or_zero(this) }
    fn lerp(this: rt::Vec2, other: rt::Vec2, t: f32) -> rt::Vec2 { <rt::Vec2>::lerp(this, other, t) }
    const fn new(x: f32, y: f32) -> rt::Vec2 { <rt::Vec2>::new(x, y) }
    fn traits_0(it: rt::Vec2) -> impl Clone + Copy + Default + From<[f32; 2]> + From<glam::Vec2> + From<mint::Point2<f32>> + From<mint::Vector2<f32>> + PartialEq + Send + Sync + Unpin + rt::Point + rt::Value + serde::Serialize + std::fmt::Debug + std::ops::Add<Output = rt::Vec2> + std::ops::AddAssign + std::ops::Div<f32, Output = rt::Vec2> + std::ops::DivAssign<f32> + std::ops::Mul<f32, Output = rt::Vec2> + std::ops::MulAssign<f32> + std::ops::Neg<Output = rt::Vec2> + std::ops::Sub<Output = rt::Vec2> + std::ops::SubAssign + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: f32) -> impl std::ops::Mul<rt::Vec2, Output = rt::Vec2> { it }
    fn traits_2(it: glam::Vec2) -> impl From<rt::Vec2> { it }
    fn traits_3(it: mint::Vector2<f32>) -> impl From<rt::Vec2> { it }
    fn traits_4(it: mint::Point2<f32>) -> impl From<rt::Vec2> { it }
    fn traits_5(it: [f32; 2]) -> impl From<rt::Vec2> { it }
};

// rt::Vec3
const _: () = {
    fn has_fields(rt::Vec3 { x, y, z }: rt::Vec3) { let _: f32 = x; let _: f32 = y; let _: f32 = z; }
    const fn zero_constant() -> rt::Vec3 { <rt::Vec3>::ZERO }
    const fn splat(value: f32) -> rt::Vec3 { <rt::Vec3>::splat(value) }
    fn dot(this: rt::Vec3, other: rt::Vec3) -> f32 { <rt::Vec3>::dot(this, other) }
    fn length_squared(this: rt::Vec3) -> f32 { <rt::Vec3>::length_squared(this) }
    fn length(this: rt::Vec3) -> f32 { <rt::Vec3>::length(this) }
    fn distance(this: rt::Vec3, other: rt::Vec3) -> f32 { <rt::Vec3>::distance(this, other) }
    fn normalize_or_zero(this: rt::Vec3) -> rt::Vec3 { <rt::Vec3>::normalize_or_zero(this) }
    fn lerp(this: rt::Vec3, other: rt::Vec3, t: f32) -> rt::Vec3 { <rt::Vec3>::lerp(this, other, t) }
    fn cross(this: rt::Vec3, other: rt::Vec3) -> rt::Vec3 { <rt::Vec3>::cross(this, other) }
    const fn new(x: f32, y: f32, z: f32) -> rt::Vec3 { <rt::Vec3>::new(x, y, z) }
    fn traits_0(it: rt::Vec3) -> impl Clone + Copy + Default + From<[f32; 3]> + From<glam::Vec3> + From<glam::Vec3A> + From<mint::Point3<f32>> + From<mint::Vector3<f32>> + PartialEq + Send + Sync + Unpin + rt::Point + rt::Value + serde::Serialize + std::fmt::Debug + std::ops::Add<Output = rt::Vec3> + std::ops::AddAssign + std::ops::Div<f32, Output = rt::Vec3> + std::ops::DivAssign<f32> + std::ops::Mul<f32, Output = rt::Vec3> + std::ops::MulAssign<f32> + std::ops::Neg<Output = rt::Vec3> + std::ops::Sub<Output = rt::Vec3> + std::ops::SubAssign + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: f32) -> impl std::ops::Mul<rt::Vec3, Output = rt::Vec3> { it }
    fn traits_2(it: rt::Quat) -> impl std::ops::Mul<rt::Vec3, Output = rt::Vec3> { it }
    fn traits_3(it: glam::Vec3) -> impl From<rt::Vec3> { it }
    fn traits_4(it: glam::Vec3A) -> impl From<rt::Vec3> { it }
    fn traits_5(it: mint::Vector3<f32>) -> impl From<rt::Vec3> { it }
    fn traits_6(it: mint::Point3<f32>) -> impl From<rt::Vec3> { it }
    fn traits_7(it: [f32; 3]) -> impl From<rt::Vec3> { it }
};

// rt::Vec4
const _: () = {
    fn has_fields(rt::Vec4 { x, y, z, w }: rt::Vec4) { let _: f32 = x; let _: f32 = y; let _: f32 = z; let _: f32 = w; }
    const fn zero_constant() -> rt::Vec4 { <rt::Vec4>::ZERO }
    const fn splat(value: f32) -> rt::Vec4 { <rt::Vec4>::splat(value) }
    fn dot(this: rt::Vec4, other: rt::Vec4) -> f32 { <rt::Vec4>::dot(this, other) }
    fn length_squared(this: rt::Vec4) -> f32 { <rt::Vec4>::length_squared(this) }
    fn length(this: rt::Vec4) -> f32 { <rt::Vec4>::length(this) }
    fn distance(this: rt::Vec4, other: rt::Vec4) -> f32 { <rt::Vec4>::distance(this, other) }
    fn normalize_or_zero(this: rt::Vec4) -> rt::Vec4 { <rt::Vec4>::normalize_or_zero(this) }
    fn lerp(this: rt::Vec4, other: rt::Vec4, t: f32) -> rt::Vec4 { <rt::Vec4>::lerp(this, other, t) }
    const fn new(x: f32, y: f32, z: f32, w: f32) -> rt::Vec4 { <rt::Vec4>::new(x, y, z, w) }
    fn traits_0(it: rt::Vec4) -> impl Clone + Copy + Default + From<[f32; 4]> + From<glam::Vec4> + From<mint::Vector4<f32>> + PartialEq + Send + Sync + Unpin + rt::Value + serde::Serialize + std::fmt::Debug + std::ops::Add<Output = rt::Vec4> + std::ops::AddAssign + std::ops::Div<f32, Output = rt::Vec4> + std::ops::DivAssign<f32> + std::ops::Mul<f32, Output = rt::Vec4> + std::ops::MulAssign<f32> + std::ops::Neg<Output = rt::Vec4> + std::ops::Sub<Output = rt::Vec4> + std::ops::SubAssign + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
    fn traits_1(it: f32) -> impl std::ops::Mul<rt::Vec4, Output = rt::Vec4> { it }
    fn traits_2(it: glam::Vec4) -> impl From<rt::Vec4> { it }
    fn traits_3(it: mint::Vector4<f32>) -> impl From<rt::Vec4> { it }
    fn traits_4(it: [f32; 4]) -> impl From<rt::Vec4> { it }
};

// rt::Writer
const _: () = {
    fn write_packed(this: &mut rt::Writer, value: u64) { <rt::Writer>::write_packed(this, value) }
    const fn new() -> rt::Writer { <rt::Writer>::new() }
    fn as_bytes(this: &rt::Writer) -> &[u8] { <rt::Writer>::as_bytes(this) }
    fn into_bytes(this: rt::Writer) -> Vec<u8> { <rt::Writer>::into_bytes(this) }
    fn len(this: &rt::Writer) -> usize { <rt::Writer>::len(this) }
    fn is_empty(this: &rt::Writer) -> bool { <rt::Writer>::is_empty(this) }
    fn clear(this: &mut rt::Writer) { <rt::Writer>::clear(this) }
    fn write<T: rt::Value>(this: &mut rt::Writer, value: &T) -> Result<(), rt::Error> { <rt::Writer>::write::<T>(this, value) }
    fn write_bytes(this: &mut rt::Writer, bytes: &[u8]) { <rt::Writer>::write_bytes(this, bytes) }
    fn traits_0(it: rt::Writer) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::include_schemas
const _: () = {
    use rt::include_schemas;
};

// rt::load_object
const _: () = {
    fn load_object<T: rt::Object>(bytes: &[u8]) -> Result<(T, rt::LoadReport), rt::SaveError> { rt::load_object::<T>(bytes) }
};

// rt::mirror::AnimatorLayer
const _: () = {
    fn has_fields(rt::mirror::AnimatorLayer { state, time, weight, .. }: rt::mirror::AnimatorLayer) { let _: i32 = state; let _: f32 = time; let _: f32 = weight; }
    fn traits_0(it: rt::mirror::AnimatorLayer) -> impl Clone + Copy + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::mirror::BehaviourRef
const _: () = {
    const fn none_constant<B>() -> rt::mirror::BehaviourRef<B> { <rt::mirror::BehaviourRef<B>>::NONE }
    const fn new<B>(id: rt::NetId, member: u8) -> rt::mirror::BehaviourRef<B> { <rt::mirror::BehaviourRef<B>>::new(id, member) }
    fn id<B>(this: rt::mirror::BehaviourRef<B>) -> rt::NetId { <rt::mirror::BehaviourRef<B>>::id(this) }
    fn traits_0<B>(it: rt::NetId) -> impl From<rt::mirror::BehaviourRef<B>> { it }
    fn traits_1<B>(it: rt::mirror::BehaviourRef<B>) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + serde::Serialize + std::fmt::Debug + std::hash::Hash { it }
    fn traits_2<B: 'static>(it: rt::mirror::BehaviourRef<B>) -> impl rt::Value { it }
};

// rt::mirror::Message
const _: () = {
    fn of<M: rt::mirror::NetworkMessage>(this: &rt::mirror::Message) -> Option<M> { <rt::mirror::Message>::of::<M>(this) }
    fn is(this: &rt::mirror::Message, name: &str) -> bool { <rt::mirror::Message>::is(this, name) }
    fn read<T: rt::Value>(this: &rt::mirror::Message) -> Result<T, rt::Error> { <rt::mirror::Message>::read::<T>(this) }
    fn traits_0(it: rt::mirror::Message) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::mirror::NetworkMessage
const _: () = {
    use rt::mirror::NetworkMessage as _;
    const fn name_constant<This: rt::mirror::NetworkMessage>() -> &'static str { <This as rt::mirror::NetworkMessage>::NAME }
};

// rt::mirror::Placement
const _: () = {
    fn has_fields(rt::mirror::Placement { position, rotation, scale, scene_id, .. }: rt::mirror::Placement) { let _: rt::Vec3 = position; let _: rt::Quat = rotation; let _: rt::Vec3 = scale; let _: u64 = scene_id; }
    const fn at(position: rt::Vec3) -> rt::mirror::Placement { <rt::mirror::Placement>::at(position) }
    fn traits_0(it: rt::mirror::Placement) -> impl Clone + Copy + Default + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::mirror::Scene
const _: () = {
    fn has_fields(rt::mirror::Scene { name, operation, custom_handling, .. }: rt::mirror::Scene) { let _: String = name; let _: rt::mirror::SceneOperation = operation; let _: bool = custom_handling; }
    fn new(name: &str) -> rt::mirror::Scene { <rt::mirror::Scene>::new(name) }
    fn traits_0(it: rt::mirror::Scene) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::mirror::SceneOperation
const _: () = {
    fn has_variants(it: rt::mirror::SceneOperation) {
        match it {
            rt::mirror::SceneOperation::Replace {} => {}
            rt::mirror::SceneOperation::Add {} => {}
            rt::mirror::SceneOperation::Unload {} => {}
            _ => {}
        }
    }
    fn traits_0(it: rt::mirror::SceneOperation) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::mirror::animator_hash
const _: () = {
    const fn animator_hash(name: &str) -> i32 { rt::mirror::animator_hash(name) }
};

// rt::mirror::telepathy::DEFAULT_PORT
const _: () = {
    const _: u16 = rt::mirror::telepathy::DEFAULT_PORT;
};

// rt::mirror::telepathy::Deframer
const _: () = {
    const fn new(max_packet: usize) -> rt::mirror::telepathy::Deframer { <rt::mirror::telepathy::Deframer>::new(max_packet) }
    fn feed(this: &mut rt::mirror::telepathy::Deframer, bytes: &[u8], on_packet: impl FnMut(&[u8])) -> Result<(), rt::Error> { <rt::mirror::telepathy::Deframer>::feed(this, bytes, on_packet) }
    fn traits_0(it: rt::mirror::telepathy::Deframer) -> impl Clone + Default + Send + Sync + Unpin + std::fmt::Debug + std::panic::RefUnwindSafe + std::panic::UnwindSafe { it }
};

// rt::mirror::telepathy::write_frame
const _: () = {
    fn write_frame(packet: &[u8], stream: &mut Vec<u8>) { rt::mirror::telepathy::write_frame(packet, stream) }
};

// rt::save_object
const _: () = {
    fn save_object<T: rt::Object>(object: &T) -> Result<Vec<u8>, rt::SaveError> { rt::save_object::<T>(object) }
};
