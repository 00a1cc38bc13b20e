//! All that this game says about networking.

use crate::game::{Body, Schema};
use bevy::prelude::*;
use syncgen_bevy::prelude::*;

/// Returns the URL for clients.
pub fn serve(app: &mut App) -> Result<String> {
    let server = SyncServer::<Schema>::listen("quic://127.0.0.1:0")?;
    let url = server.url().to_owned();
    app.add_plugins(ServerPlugin::<Schema>::default().fixed_steps()).insert_resource(server);
    Ok(url)
}

pub fn join(app: &mut App, url: &str) -> Result {
    let plugin = ClientPlugin::<Schema>::default().interpolate(Body::place).hold_events();
    app.add_plugins(plugin).insert_resource(SyncClient::<Schema>::connect(url)?);
    Ok(())
}
