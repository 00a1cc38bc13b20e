//! When the plugins run, and by which clock.

use bevy_app::{App, PreUpdate};
use bevy_ecs::prelude::*;
use bevy_ecs::schedule::InternedScheduleLabel;
use std::time::{Duration, Instant};

/// The plugins' systems, in the order in which they run.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SyncSystems {
    /// In `PreUpdate`, and empty. A transport of your own calls `receive` here.
    ReceivePackets,
    /// In `PreUpdate`. Entities are brought up to date, and events are triggered.
    Receive,
    /// In `PreUpdate`. What a client [interpolates](crate::ClientPlugin::interpolate) is set.
    Interpolate,
    /// In `PostUpdate`, unless the plugin was given another schedule. Changes and calls become packets.
    Send,
    /// After `Send`, and empty. A transport of your own takes `outgoing` here.
    SendPackets,
}

/// The steps within [`SyncSystems::Receive`] and [`SyncSystems::Send`]. A host has those of both sides.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum InnerSet {
    ClientReceives,
    ServerReceives,
    Prepare,
    /// One system for each behaviour, in any order.
    Gather,
    ClientTicks,
    ServerTicks,
    CopyBack,
}

pub fn configure(app: &mut App, send_in: InternedScheduleLabel) {
    use {InnerSet::*, SyncSystems::*};
    app.configure_sets(PreUpdate, (ReceivePackets, Receive, Interpolate).chain())
        .configure_sets(PreUpdate, (ClientReceives, ServerReceives).chain().in_set(Receive))
        .configure_sets(send_in, (Send, SendPackets).chain())
        .configure_sets(
            send_in,
            (Prepare, Gather, ClientTicks, ServerTicks, CopyBack).chain().in_set(Send),
        );
}

/// The time for a server or a client on a transport of your own. Without this resource it is the real
/// time. A test inserts it and counts it up, so that it plays the same way each time.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SyncClock(pub Duration);

/// The real time since it was first asked for, unless a [`SyncClock`] says otherwise.
#[derive(Debug, Default)]
pub struct Stopwatch(Option<Instant>);

impl Stopwatch {
    pub fn now(&mut self, clock: Option<&SyncClock>) -> Duration {
        clock.map_or_else(|| self.0.get_or_insert_with(Instant::now).elapsed(), |clock| clock.0)
    }
}
