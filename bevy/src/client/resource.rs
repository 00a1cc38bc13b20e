//! The resource that holds a client.

use super::changes::PendingChanges;
use crate::schedule::{Stopwatch, SyncClock};
use crate::support::BevySchema;
use crate::vtables::EndpointResource;
use bevy_ecs::prelude::*;
use std::fmt;
use std::ops::{Deref, DerefMut};
#[cfg(feature = "net")]
use syncgen_net::{NetClient, NetError};
use syncgen_runtime::bridge::{Endpoint, take_changes};
use syncgen_runtime::{Channel, Client, ClientSide};

#[allow(clippy::large_enum_variant, reason = "an app has one")]
enum ClientTransport<S: BevySchema> {
    #[cfg(feature = "net")]
    Net(NetClient<S>),
    Own(Client<S>, Stopwatch),
}

/// One connection to a server. Insert it to connect, remove it to leave, and insert another to reconnect.
/// The server's entities go with it.
///
/// It derefs to a [`Client`], for `ready`, `round_trip` and the like.
#[derive(Resource)]
pub struct SyncClient<S: BevySchema> {
    transport: ClientTransport<S>,
    outgoing: Vec<(Channel, Vec<u8>)>,
    /// It has had its first frame, in which the entities of an earlier connection were despawned.
    pub(super) is_started: bool,
}

impl<S: BevySchema> SyncClient<S> {
    /// Starts to connect as [`NetClient::connect`] does. For other settings, make a `NetClient` and call
    /// `into`. If connecting fails, [`Disconnected`](crate::Disconnected) says why.
    ///
    /// # Errors
    /// If the URL cannot be used.
    #[cfg(feature = "net")]
    pub fn connect(url: &str) -> Result<Self, NetError> {
        NetClient::connect(url).map(Self::from)
    }

    /// The client with its socket, for its `stats`. It is `None` on a transport of your own.
    #[cfg(feature = "net")]
    #[must_use]
    pub fn net(&self) -> Option<&NetClient<S>> {
        match &self.transport {
            ClientTransport::Net(client) => Some(client),
            ClientTransport::Own(..) => None,
        }
    }

    /// On a transport of your own: takes the packets that wait to be sent, in order.
    pub fn outgoing(&mut self) -> impl Iterator<Item = (Channel, Vec<u8>)> {
        self.outgoing.drain(..)
    }

    fn new(transport: ClientTransport<S>) -> Self {
        let mut this = Self { transport, outgoing: Vec::new(), is_started: false };
        this.deref_mut().track_changes(true);
        this
    }

    pub(super) fn receive_all(&mut self) -> Result {
        match &mut self.transport {
            #[cfg(feature = "net")]
            ClientTransport::Net(client) => Ok(client.receive_all()?),
            ClientTransport::Own(..) => Ok(()),
        }
    }
}

pub(super) fn tick<S: BevySchema>(
    mut client: If<ResMut<SyncClient<S>>>,
    clock: Option<Res<SyncClock>>,
    mut pending: ResMut<PendingChanges<S>>,
) -> Result {
    let SyncClient { transport, outgoing, .. } = &mut **client;
    match transport {
        #[cfg(feature = "net")]
        ClientTransport::Net(client) => client.send_all()?,
        ClientTransport::Own(client, stopwatch) => {
            // A tick forgets what has changed, and a transport may have received since `Receive`.
            take_changes(client, &mut pending.changes);
            outgoing.extend(
                client
                    .tick(stopwatch.now(clock.as_deref()))
                    .map(|(channel, bytes)| (channel, bytes.to_vec())),
            );
        }
    }
    Ok(())
}

/// For a transport of your own.
impl<S: BevySchema> From<Client<S>> for SyncClient<S> {
    fn from(client: Client<S>) -> Self {
        Self::new(ClientTransport::Own(client, Stopwatch::default()))
    }
}

#[cfg(feature = "net")]
impl<S: BevySchema> From<NetClient<S>> for SyncClient<S> {
    fn from(client: NetClient<S>) -> Self {
        Self::new(ClientTransport::Net(client))
    }
}

impl<S: BevySchema> Deref for SyncClient<S> {
    type Target = Client<S>;

    fn deref(&self) -> &Client<S> {
        match &self.transport {
            #[cfg(feature = "net")]
            ClientTransport::Net(client) => client,
            ClientTransport::Own(client, _) => client,
        }
    }
}

impl<S: BevySchema> DerefMut for SyncClient<S> {
    fn deref_mut(&mut self) -> &mut Client<S> {
        match &mut self.transport {
            #[cfg(feature = "net")]
            ClientTransport::Net(client) => client,
            ClientTransport::Own(client, _) => client,
        }
    }
}

impl<S: BevySchema> EndpointResource<S> for SyncClient<S> {
    fn endpoint(&mut self) -> Endpoint<'_, S> {
        Endpoint::Client(self)
    }
}

impl<S: BevySchema> fmt::Debug for SyncClient<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SyncClient").field(&**self).finish()
    }
}
