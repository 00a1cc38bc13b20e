//! The rpcs and answers that a game triggers.

use super::SyncServer;
use super::connections::Connection;
use crate::events::{Answer, CallFailed, ToClients};
use crate::objects::ObjectId;
use crate::support::{BevySchema, Shared};
use crate::unfiltered::Unfiltered;
use bevy_ecs::prelude::*;
use syncgen_runtime::support::{Call, Payload, Rpcs};
use syncgen_runtime::{CallError, Request};

pub(super) fn send_rpc<S: BevySchema, C: Payload<Kind = Rpcs> + Call + Shared>(
    call: On<ToClients<C>>,
    server: Option<ResMut<SyncServer<S>>>,
    (ids, connections): (Unfiltered<&ObjectId>, Unfiltered<&Connection>),
    mut commands: Commands,
) {
    // A game that is played alone has nobody to tell.
    let Some(mut server) = server else { return };
    let result = match (ids.get(call.entity), call.client.map(|client| connections.get(client))) {
        (Err(_), _) => Err(CallError::NoSuchObject),
        (Ok(id), None) => server.rpc_by_id(id, call.rpc.clone()),
        (Ok(id), Some(Ok(connection))) => {
            server.rpc_by_id_to(connection.id(), id, call.rpc.clone())
        }
        (_, Some(Err(_))) => Err(CallError::NotConnected),
    };
    result.unwrap_or_else(|error| commands.trigger(CallFailed::logged(call.entity, error)));
}

pub(super) fn send_answer<S: BevySchema, R: Request<Answer: Shared>>(
    answer: On<Answer<R>>,
    server: Option<ResMut<SyncServer<S>>>,
    mut commands: Commands,
) {
    if let Some(Err(error)) =
        server.map(|mut server| server.answer(answer.reply, answer.answer.clone()))
    {
        commands.trigger(CallFailed::logged(answer.entity, error));
    }
}
