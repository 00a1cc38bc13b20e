//! Carries syncgen's packets over renet and UDP.
//!
//! These connections are not authenticated, so they are for loopback and trusted networks. For real
//! players, give the server `ServerAuthentication::Secure { private_key }`, have your login service
//! issue `ConnectToken`s with that key, and give each client `ClientAuthentication::Secure`.

use crate::schema::Schema;
use renet::{Bytes, ConnectionConfig, DefaultChannel, RenetClient, RenetServer};
use renet_netcode::{
    ClientAuthentication, NetcodeClientTransport, NetcodeServerTransport, ServerAuthentication,
    ServerConfig,
};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::time::{Duration, SystemTime};
use syncgen_runtime::prelude::*;

const PROTOCOL_ID: u64 = u64::from_be_bytes(*b"arena v1");

fn renet_channel(channel: Channel) -> DefaultChannel {
    match channel {
        Channel::Reliable => DefaultChannel::ReliableOrdered,
        Channel::Unreliable => DefaultChannel::Unreliable,
    }
}

pub struct ServerSocket {
    renet: RenetServer,
    udp: NetcodeServerTransport,
    pub address: SocketAddr,
}

impl ServerSocket {
    pub fn bind(address: SocketAddr) -> anyhow::Result<Self> {
        let socket = UdpSocket::bind(address)?;
        let address = socket.local_addr()?;
        let config = ServerConfig {
            current_time: SystemTime::UNIX_EPOCH.elapsed()?,
            max_clients: 64,
            protocol_id: PROTOCOL_ID,
            public_addresses: vec![address],
            authentication: ServerAuthentication::Unsecure,
        };
        Ok(Self {
            renet: RenetServer::new(ConnectionConfig::default()),
            udp: NetcodeServerTransport::new(config, socket)?,
            address,
        })
    }

    pub fn receive(
        &mut self,
        elapsed: Duration,
        server: &mut Server<Schema>,
    ) -> anyhow::Result<()> {
        self.renet.update(elapsed);
        self.udp.update(elapsed, &mut self.renet)?;
        while let Some(event) = self.renet.get_event() {
            match event {
                renet::ServerEvent::ClientConnected { client_id } => {
                    server
                        .connect(ClientId(client_id))
                        .unwrap_or_else(|_| self.renet.disconnect(client_id));
                }
                renet::ServerEvent::ClientDisconnected { client_id, .. } => {
                    server.disconnect(ClientId(client_id))
                }
            }
        }
        for id in self.renet.clients_id() {
            for channel in [Channel::Reliable, Channel::Unreliable] {
                while let Some(bytes) = self.renet.receive_message(id, renet_channel(channel)) {
                    server.receive(ClientId(id), channel, &bytes);
                }
            }
        }
        Ok(())
    }

    pub fn send(&mut self, now: Duration, server: &mut Server<Schema>) {
        let outgoing = server.tick(now);
        for packet in outgoing.multicasts() {
            let bytes = Bytes::copy_from_slice(packet.bytes);
            for client in packet.clients {
                self.renet.send_message(client.0, renet_channel(packet.channel), bytes.clone());
            }
        }
        self.udp.send_packets(&mut self.renet);
        outgoing.closed().iter().for_each(|client| self.renet.disconnect(client.0));
    }
}

pub struct ClientSocket {
    renet: RenetClient,
    udp: NetcodeClientTransport,
    pub id: ClientId,
}

impl ClientSocket {
    pub fn connect(server_addr: SocketAddr) -> anyhow::Result<Self> {
        let local: IpAddr = match server_addr.ip() {
            ip if ip.is_loopback() => ip,
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let client_id = fastrand::u64(..);
        let authentication = ClientAuthentication::Unsecure {
            protocol_id: PROTOCOL_ID,
            client_id,
            server_addr,
            user_data: None,
        };
        let udp = NetcodeClientTransport::new(
            SystemTime::UNIX_EPOCH.elapsed()?,
            authentication,
            UdpSocket::bind((local, 0))?,
        )?;
        Ok(Self {
            renet: RenetClient::new(ConnectionConfig::default()),
            udp,
            id: ClientId(client_id),
        })
    }

    pub fn receive(&mut self, elapsed: Duration, client: &mut Client<Schema>) {
        self.renet.update(elapsed);
        let updated = self.udp.update(elapsed, &mut self.renet);
        for channel in [Channel::Reliable, Channel::Unreliable] {
            while let Some(bytes) = self.renet.receive_message(renet_channel(channel)) {
                client.receive(channel, &bytes);
            }
        }
        if updated.is_err() {
            client.disconnect();
        }
    }

    pub fn send(&mut self, now: Duration, client: &mut Client<Schema>) {
        if self.renet.is_connected() {
            client.tick(now).for_each(|(channel, bytes)| {
                self.renet.send_message(renet_channel(channel), bytes.to_vec())
            });
            self.udp.send_packets(&mut self.renet).unwrap_or_else(|_| client.disconnect());
        }
    }
}

/// Says goodbye, so that the server need not wait for a timeout.
impl Drop for ClientSocket {
    fn drop(&mut self) {
        self.udp.disconnect();
    }
}
