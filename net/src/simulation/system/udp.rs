//! UDP sockets in memory.

use super::link::{OFFERED, Queue};
use super::{Registry, Token, Waker, next_number, now, wake};
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::io;
use std::io::ErrorKind;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::Instant;

#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub to: SocketAddr,
    pub from: Option<IpAddr>,
}

/// With its sender.
type Datagram = (SocketAddr, Vec<u8>);

#[derive(Default)]
struct Network {
    ports: HashMap<SocketAddr, (Option<Waker>, VecDeque<Datagram>)>,
    queues: HashMap<(SocketAddr, SocketAddr), Queue>,
    /// By when they arrive and when they were sent, each with its destination.
    in_flight: BTreeMap<(Instant, u64), (SocketAddr, Datagram)>,
    sent: u64,
}

thread_local! {
    static NETWORK: RefCell<Network> = RefCell::default();
}

pub fn deliver() {
    NETWORK.with_borrow_mut(|network| {
        while let Some(first) = network.in_flight.first_entry().filter(|it| it.key().0 <= now()) {
            let (to, datagram) = first.remove();
            if let Some((waker, arrived)) = network.ports.get_mut(&to) {
                arrived.push_back(datagram);
                wake(*waker);
            }
        }
    });
}

pub struct Socket {
    address: SocketAddr,
    is_server: bool,
}

impl Socket {
    pub fn bind(mut address: SocketAddr) -> io::Result<Self> {
        if address.port() == 0 {
            address.set_port(next_number());
        }
        NETWORK.with_borrow_mut(|network| match network.ports.contains_key(&address) {
            true => Err(ErrorKind::AddrInUse.into()),
            false => {
                network.ports.insert(address, Default::default());
                Ok(Self { address, is_server: true })
            }
        })
    }

    pub fn towards(_: SocketAddr) -> io::Result<Self> {
        let mut socket = Self::bind((Ipv4Addr::LOCALHOST, 0).into())?;
        socket.is_server = false;
        Ok(socket)
    }

    pub fn local_address(&self) -> io::Result<SocketAddr> {
        Ok(self.address)
    }

    pub fn register(&mut self, registry: &Registry, token: Token) -> io::Result<()> {
        let waker = Some(Waker(*registry, token));
        NETWORK.with_borrow_mut(|network| network.ports.get_mut(&self.address).unwrap().0 = waker);
        Ok(())
    }

    pub fn max_segments(&self) -> usize {
        16
    }

    pub fn send(&self, route: Route, bytes: &[u8], segment_size: Option<usize>) -> io::Result<()> {
        OFFERED.set(OFFERED.get() + if self.is_server { bytes.len() } else { 0 });
        let link = super::link::LINK.get();
        if self.is_server && link.mutes_server || !self.is_server && link.mutes_client {
            return Ok(());
        }
        NETWORK.with_borrow_mut(|network| {
            for datagram in bytes.chunks(segment_size.unwrap_or(bytes.len())) {
                let queue = network.queues.entry((self.address, route.to)).or_default();
                let Some(arrival) = queue.pass(datagram.len()) else { continue };
                network.sent += 1;
                let packet = (route.to, (self.address, datagram.to_vec()));
                network.in_flight.insert((arrival, network.sent), packet);
            }
        });
        Ok(())
    }

    pub fn receive(&self, _: &mut Vec<u8>, show: &mut dyn FnMut(Route, &[u8])) -> io::Result<()> {
        let take = |network: &mut Network| network.ports.get_mut(&self.address)?.1.pop_front();
        for _ in 0..256 {
            let (from, datagram) = NETWORK.with_borrow_mut(take).ok_or(ErrorKind::WouldBlock)?;
            show(Route { to: from, from: None }, &datagram);
        }
        Ok(())
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        NETWORK.with_borrow_mut(|network| network.ports.remove(&self.address));
    }
}
