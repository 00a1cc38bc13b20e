//! What `syncgen-net` needs beside the public API. It may change.

pub use crate::replication::client::closing::ClosingClient;
use crate::{Client, ClientId, Replicated, Server};

/// While it is held, a client ticks as usual, but its commands and writes wait.
pub fn hold_output<S: Replicated>(client: &mut Client<S>, is_held: bool) {
    client.core.is_held = is_held;
}

/// Takes over all that a client has yet to send.
#[must_use]
pub fn into_closing_client<S: Replicated>(client: Client<S>) -> ClosingClient {
    let Client { core, mut objects } = client;
    ClosingClient::new(core, &mut objects)
}

/// Has the next tick send reliably what repair has not yet got through. It must be the client's last.
pub fn finish_repair<S: Replicated>(server: &mut Server<S>, client: ClientId) {
    server.core.clients.outbox.finish_fec(client);
}
