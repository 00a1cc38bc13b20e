//! The resource that holds a server.

use crate::schedule::{Stopwatch, SyncClock};
use crate::support::BevySchema;
use crate::vtables::EndpointResource;
use bevy_ecs::prelude::*;
use bevy_time::{Fixed, Time, Virtual};
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::time::Duration;
#[cfg(feature = "net")]
use syncgen_net::{NetError, NetServer};
use syncgen_runtime::bridge::Endpoint;
use syncgen_runtime::{ClientId, ConnectError, NetId, Server};

#[allow(clippy::large_enum_variant, reason = "an app has one")]
enum ServerTransport<S: BevySchema> {
    #[cfg(feature = "net")]
    Net(NetServer<S>),
    Own(Server<S>, Stopwatch),
}

/// What the plugin has to remember about one server.
#[derive(Default)]
pub(crate) struct ServerState {
    /// It has had its first frame, in which the ids and connections of an earlier server were
    /// removed.
    pub is_started: bool,
    /// No object with a later id has an entity.
    pub last_id: u32,
    pub connections: foldhash::HashMap<ClientId, Entity>,
    /// Clients that have just been identified, and so may have got objects and groups back.
    pub returned: Vec<ClientId>,
    /// With a host: the entities of the objects whose last events it has yet to poll.
    pub despawned: foldhash::HashMap<NetId, Entity>,
    /// Those among them whose despawn a tick has sent to the host.
    pub despawns_sent: Vec<NetId>,
    /// The clock of the host's frames.
    pub host_clock: Stopwatch,
}

/// A running server. Insert it to start one, and remove it to stop.
///
/// It derefs to a [`Server`], for `kick`, `save`, `set_budget` and the like. An object that you spawn or
/// load there gets an entity. But edit, give away and despawn objects only through their entities.
#[derive(Resource)]
pub struct SyncServer<S: BevySchema> {
    transport: ServerTransport<S>,
    pub(crate) state: ServerState,
}

impl<S: BevySchema> SyncServer<S> {
    /// Listens as [`NetServer::listen`] does. For other settings, make a `NetServer` and call `into`.
    ///
    /// # Errors
    /// If the URL cannot be listened on.
    #[cfg(feature = "net")]
    pub fn listen(url: &str) -> Result<Self, NetError> {
        NetServer::listen(url).map(Self::from)
    }

    /// As [`NetServer::url`]. It is empty on a transport of your own.
    #[cfg(feature = "net")]
    #[must_use]
    pub fn url(&self) -> &str {
        self.net().map_or("", NetServer::url)
    }

    /// The server with its sockets, for its `stats`. It is `None` on a transport of your own.
    #[cfg(feature = "net")]
    #[must_use]
    pub fn net(&self) -> Option<&NetServer<S>> {
        match &self.transport {
            ServerTransport::Net(server) => Some(server),
            ServerTransport::Own(..) => None,
        }
    }

    /// Adds a player in this app, which also needs the [`ClientPlugin`](crate::ClientPlugin). Its id is 0.
    ///
    /// # Errors
    /// If that id is in use, or the server is full.
    pub fn with_host(mut self) -> Result<Self, ConnectError> {
        self.connect_local(ClientId(0)).map(|()| self)
    }

    /// As [`Server::identify`]. The objects of a player who returns get their [`Owner`](crate::Owner) back.
    pub fn identify(&mut self, client: ClientId, account: impl AsRef<[u8]>) -> bool {
        self.state.returned.push(client);
        self.deref_mut().identify(client, account)
    }

    /// The entity with a client's [`Connection`](crate::Connection).
    #[must_use]
    pub fn connection(&self, client: ClientId) -> Option<Entity> {
        self.state.connections.get(&client).copied()
    }

    pub(super) fn receive_all(&mut self) -> Result {
        match &mut self.transport {
            #[cfg(feature = "net")]
            ServerTransport::Net(server) => Ok(server.receive_all()?),
            ServerTransport::Own(..) => Ok(()),
        }
    }
}

/// Borrows the server and an entity at once. `resource_scope` would do so by removing the server for a
/// moment, which the game's observers would take for a stop.
pub(super) fn server_and_entity<S: BevySchema>(
    world: &mut World,
    entity: Entity,
) -> Option<(&mut SyncServer<S>, EntityMut<'_>)> {
    let holder = world.resource_entities().get(world.component_id::<SyncServer<S>>()?)?;
    let [holder, entity] = world.get_entity_mut([holder, entity]).ok()?;
    Some((holder.into_mut::<SyncServer<S>>()?.into_inner(), entity))
}

/// A step's length is counted in real time, as the server's clock is.
pub(super) fn count_step<S: BevySchema>(
    mut server: If<ResMut<SyncServer<S>>>,
    fixed: If<Res<Time<Fixed>>>,
    game: If<Res<Time<Virtual>>>,
) {
    let seconds = fixed.delta_secs_f64() / game.effective_speed_f64();
    server.count_step(Duration::try_from_secs_f64(seconds).unwrap_or(fixed.delta()));
}

pub(super) fn tick<S: BevySchema>(
    mut server: If<ResMut<SyncServer<S>>>,
    clock: Option<Res<SyncClock>>,
) -> Result {
    let SyncServer { transport, state } = &mut **server;
    state.despawns_sent = state.despawned.keys().copied().collect();
    match transport {
        #[cfg(feature = "net")]
        ServerTransport::Net(server) => server.send_all()?,
        ServerTransport::Own(server, stopwatch) => _ = server.tick(stopwatch.now(clock.as_deref())),
    }
    Ok(())
}

/// For a transport of your own.
impl<S: BevySchema> From<Server<S>> for SyncServer<S> {
    fn from(server: Server<S>) -> Self {
        Self {
            transport: ServerTransport::Own(server, Stopwatch::default()),
            state: ServerState::default(),
        }
    }
}

#[cfg(feature = "net")]
impl<S: BevySchema> From<NetServer<S>> for SyncServer<S> {
    fn from(server: NetServer<S>) -> Self {
        Self { transport: ServerTransport::Net(server), state: ServerState::default() }
    }
}

impl<S: BevySchema> Deref for SyncServer<S> {
    type Target = Server<S>;

    fn deref(&self) -> &Server<S> {
        match &self.transport {
            #[cfg(feature = "net")]
            ServerTransport::Net(server) => server,
            ServerTransport::Own(server, _) => server,
        }
    }
}

impl<S: BevySchema> DerefMut for SyncServer<S> {
    fn deref_mut(&mut self) -> &mut Server<S> {
        match &mut self.transport {
            #[cfg(feature = "net")]
            ServerTransport::Net(server) => server,
            ServerTransport::Own(server, _) => server,
        }
    }
}

impl<S: BevySchema> EndpointResource<S> for SyncServer<S> {
    fn endpoint(&mut self) -> Endpoint<'_, S> {
        Endpoint::Server(self)
    }
}

impl<S: BevySchema> fmt::Debug for SyncServer<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SyncServer").field(&**self).finish()
    }
}
