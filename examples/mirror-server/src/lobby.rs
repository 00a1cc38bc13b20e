//! The game, and its loop.

use crate::game::{AnyCommand, AvatarCommand, AvatarRpc, Player, Schema};
use crate::link::Link;
use std::collections::HashMap;
use std::io;
use std::net::{SocketAddr, TcpListener};
use std::time::Instant;
use syncgen_runtime::{CallError, mirror::Placement, prelude::*};

const HISTORY: usize = 10;

/// The server and its sockets.
pub struct Lobby {
    server: Server<Schema>,
    listener: TcpListener,
    links: HashMap<ClientId, Link>,
    connections: u64,
    started: Instant,
}

impl Lobby {
    /// Starts listening.
    pub fn bind(address: SocketAddr) -> io::Result<Self> {
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        Ok(Self {
            server: Server::new(),
            listener,
            links: HashMap::new(),
            connections: 0,
            started: Instant::now(),
        })
    }

    /// Where it listens.
    pub fn address(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    /// Runs one frame.
    pub fn step(&mut self) -> Result<(), CallError> {
        while let Ok((socket, _)) = self.listener.accept() {
            self.connections += 1;
            let client = ClientId(self.connections);
            let link = Link::new(socket).ok().filter(|_| self.server.connect(client).is_ok());
            self.links.extend(link.map(|link| (client, link)));
        }
        self.use_links(|server, client, link| {
            link.receive(|packet| server.receive(client, Channel::Reliable, packet))
        });
        while let Some(event) = self.server.poll_event() {
            self.handle(event)?;
        }
        let outgoing = self.server.tick(self.started.elapsed());
        for packet in outgoing {
            self.links.entry(packet.client).and_modify(|link| link.send(packet.bytes));
        }
        for mut link in outgoing.closed().iter().filter_map(|client| self.links.remove(client)) {
            // It is being closed either way.
            let _ = link.flush();
        }
        self.use_links(|_, _, link| link.flush());
        Ok(())
    }

    /// Drops the links on which `action` fails.
    fn use_links(
        &mut self,
        action: impl Fn(&mut Server<Schema>, ClientId, &mut Link) -> io::Result<()>,
    ) {
        let server = &mut self.server;
        self.links.retain(|&client, link| {
            action(server, client, link).inspect_err(|_| server.disconnect(client)).is_ok()
        });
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
