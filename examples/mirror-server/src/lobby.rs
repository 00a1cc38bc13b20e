//! The game, and its loop.

use crate::game::{AnyCommand, AvatarCommand, AvatarRpc, Player, Schema};
use std::net::SocketAddr;
use syncgen_net::{NetError, NetServer};
use syncgen_runtime::{CallError, mirror::Placement, prelude::*};

const HISTORY: usize = 10;

/// The server.
pub struct Lobby {
    server: NetServer<Schema>,
}

impl Lobby {
    /// Starts listening.
    pub fn bind(address: SocketAddr) -> Result<Self, NetError> {
        Ok(Self { server: NetServer::listen(&format!("tcp://{address}"))? })
    }

    /// Where it listens.
    pub fn url(&self) -> &str {
        self.server.url()
    }

    /// Runs one frame.
    pub fn step(&mut self) -> anyhow::Result<()> {
        self.server.receive_all()?;
        while let Some(event) = self.server.poll_event() {
            self.handle(event)?;
        }
        Ok(self.server.send_all()?)
    }

    fn handle(&mut self, event: ServerEvent<Schema>) -> Result<(), CallError> {
        match event {
            ServerEvent::AddPlayer(client) => {
                let mut player = Player::default();
                player.avatar.set_nickname(format!("Guest {}", client.0));
                self.server.spawn_player(client, player);
                println!("{client} joined");
            }
            ServerEvent::Command { command: AnyCommand::PlayerAvatar(player, command), .. } => {
                let avatar =
                    &mut self.server.get_mut(player).ok_or(CallError::NoSuchObject)?.avatar;
                match command {
                    AvatarCommand::Walk { to }
                        if [to.x, to.y, to.z].iter().all(|part| part.abs() < 1e4) =>
                    {
                        avatar.set_position(to);
                        // So that those who join later see it appear there.
                        self.server.set_placement(player, Placement::at(to));
                    }
                    AvatarCommand::Walk { .. } => {}
                    AvatarCommand::Say { text } => {
                        avatar.history_mut().push(text.clone());
                        if avatar.history().len() > HISTORY {
                            avatar.history_mut().remove(0);
                        }
                        // Too much chat in one tick is no reason to stop the server.
                        self.server
                            .rpc(player, AvatarRpc::Said { text })
                            .unwrap_or_else(|error| eprintln!("chat dropped: {error}"));
                    }
                }
            }
            ServerEvent::Left { client, reason } => println!("{client} left: {reason}"),
            ServerEvent::EncodeFailed { object, error } => {
                eprintln!("cannot send {object}: {error}")
            }
            _ => {}
        }
        Ok(())
    }
}
