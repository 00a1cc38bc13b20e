//! The resource that holds a server.

use crate::catalog::Keeper;
use crate::schedule::{Stopwatch, SyncClock};
use crate::support::BevySchema;
use bevy_ecs::prelude::*;
use std::fmt;
use std::ops::{Deref, DerefMut};
#[cfg(feature = "net")]
use syncgen_net::{NetError, NetServer};
use syncgen_runtime::{ClientId, ConnectError, NetId, Server, bridge::End};

#[allow(clippy::large_enum_variant, reason = "an app has one")]
enum Transport<S: BevySchema> {
    #[cfg(feature = "net")]
    Net(NetServer<S>),
    Own(Server<S>, Stopwatch),
}

/// What the plugin has to remember about one server.
#[derive(Default)]
pub(crate) struct Books {
    /// The entities of an earlier server, or of none, have been seen to.
    pub is_started: bool,
    /// No object with a later id has an entity.
    pub last_id: u32,
    pub connections: foldhash::HashMap<ClientId, Entity>,
    /// Clients that have just been identified, and so may have got objects and groups back.
    pub returned: Vec<ClientId>,
    /// With a host: the entities of the objects whose last events it has yet to poll.
    pub departed: foldhash::HashMap<NetId, Entity>,
    /// Those among them that a tick has told it of.
    pub announced: Vec<NetId>,
}

/// A running server. Insert it to start one, and remove it to stop.
///
/// It derefs to a [`Server`], for `kick`, `save`, `set_budget` and the like. An object that you spawn or
/// load there gets an entity. But edit, give away and despawn objects only through their entities.
#[derive(Resource)]
pub struct SyncServer<S: BevySchema> {
    transport: Transport<S>,
    pub(crate) books: Books,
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
            Transport::Net(server) => Some(server),
            Transport::Own(..) => None,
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
        self.books.returned.push(client);
        self.deref_mut().identify(client, account)
    }

    /// The entity with a client's [`Connection`](crate::Connection).
    #[must_use]
    pub fn connection(&self, client: ClientId) -> Option<Entity> {
        self.books.connections.get(&client).copied()
    }

    pub(super) fn receive_all(&mut self) -> Result {
        match &mut self.transport {
            #[cfg(feature = "net")]
            Transport::Net(server) => Ok(server.receive_all()?),
            Transport::Own(..) => Ok(()),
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

pub(super) fn tick<S: BevySchema>(
    mut server: If<ResMut<SyncServer<S>>>,
    clock: Option<Res<SyncClock>>,
) -> Result {
    let SyncServer { transport, books } = &mut **server;
    books.announced = books.departed.keys().copied().collect();
    match transport {
        #[cfg(feature = "net")]
        Transport::Net(server) => server.send_all()?,
        Transport::Own(server, stopwatch) => _ = server.tick(stopwatch.now(clock.as_deref())),
    }
    Ok(())
}

/// For a transport of your own.
impl<S: BevySchema> From<Server<S>> for SyncServer<S> {
    fn from(server: Server<S>) -> Self {
        Self { transport: Transport::Own(server, Stopwatch::default()), books: Books::default() }
    }
}

#[cfg(feature = "net")]
impl<S: BevySchema> From<NetServer<S>> for SyncServer<S> {
    fn from(server: NetServer<S>) -> Self {
        Self { transport: Transport::Net(server), books: Books::default() }
    }
}

impl<S: BevySchema> Deref for SyncServer<S> {
    type Target = Server<S>;

    fn deref(&self) -> &Server<S> {
        match &self.transport {
            #[cfg(feature = "net")]
            Transport::Net(server) => server,
            Transport::Own(server, _) => server,
        }
    }
}

impl<S: BevySchema> DerefMut for SyncServer<S> {
    fn deref_mut(&mut self) -> &mut Server<S> {
        match &mut self.transport {
            #[cfg(feature = "net")]
            Transport::Net(server) => server,
            Transport::Own(server, _) => server,
        }
    }
}

impl<S: BevySchema> Keeper<S> for SyncServer<S> {
    fn end(&mut self) -> End<'_, S> {
        End::Server(self)
    }
}

impl<S: BevySchema> fmt::Debug for SyncServer<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SyncServer").field(&**self).finish()
    }
}
