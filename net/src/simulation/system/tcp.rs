//! TCP sockets in memory. They have buffers, a delay and a bandwidth. They lose nothing, and go on as soon
//! as an outage ends, which a kernel's do not.

use super::link::{OFFERED, Queue};
use super::{Registry, Token, Waker, next_number, now, wake};
use crate::NetConfig;
use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::{Duration, Instant};

const SEND_BUFFER: usize = 64 << 10;
const RECEIVE_WINDOW: usize = 512 << 10;
const SEGMENT: usize = 1400;

/// A socket, with the bytes that it writes.
#[derive(Default)]
struct End {
    peer: u16,
    waker: Option<Waker>,
    is_server: bool,
    unsent: VecDeque<u8>,
    queue: Queue,
    /// An empty segment ends the stream.
    in_flight: VecDeque<(Instant, Vec<u8>)>,
    arrived: VecDeque<u8>,
    /// How many bytes have left that the peer has not read.
    unread: usize,
    /// It will write no more; the end has left; the end has arrived.
    is_finished: bool,
    has_sent_end: bool,
    has_end_arrived: bool,
    is_closed: bool,
}

#[derive(Default)]
struct Network {
    listeners: BTreeMap<SocketAddr, (Option<Waker>, VecDeque<u16>)>,
    ends: BTreeMap<u16, End>,
}

thread_local! {
    static NETWORK: RefCell<Network> = RefCell::default();
}

fn with_end<T>(number: u16, act: impl FnOnce(&mut End) -> T) -> T {
    NETWORK.with_borrow_mut(|network| act(network.ends.get_mut(&number).unwrap()))
}

impl End {
    /// Returns whether anything has arrived.
    fn carry(&mut self) -> bool {
        while self.unread < RECEIVE_WINDOW
            && (!self.unsent.is_empty() || self.is_finished && !self.has_sent_end)
        {
            let len = self.unsent.len().min(SEGMENT);
            let Some(arrival) = self.queue.pass(len) else { break };
            OFFERED.set(OFFERED.get() + if self.is_server { len } else { 0 });
            self.in_flight.push_back((arrival, self.unsent.drain(..len).collect()));
            self.unread += len;
            self.has_sent_end = len == 0;
            wake(self.waker);
        }
        let count = self.in_flight.iter().take_while(|(arrival, _)| *arrival <= now()).count();
        for (_, segment) in self.in_flight.drain(..count) {
            self.has_end_arrived = segment.is_empty();
            self.arrived.extend(segment);
        }
        count > 0
    }
}

pub fn deliver() {
    NETWORK.with_borrow_mut(|network| {
        let readers = network.ends.values_mut().filter_map(|end| end.carry().then_some(end.peer));
        for reader in readers.collect::<Vec<_>>() {
            wake(network.ends[&reader].waker);
        }
    });
}

pub struct Listener(SocketAddr);

impl Listener {
    pub fn bind(mut address: SocketAddr) -> io::Result<Self> {
        if address.port() == 0 {
            address.set_port(next_number());
        }
        NETWORK.with_borrow_mut(|network| match network.listeners.contains_key(&address) {
            true => Err(ErrorKind::AddrInUse.into()),
            false => {
                network.listeners.insert(address, Default::default());
                Ok(Self(address))
            }
        })
    }

    pub fn local_address(&self) -> io::Result<SocketAddr> {
        Ok(self.0)
    }

    pub fn register(&mut self, registry: &Registry, token: Token) -> io::Result<()> {
        let waker = Some(Waker(*registry, token));
        NETWORK.with_borrow_mut(|network| network.listeners.get_mut(&self.0).unwrap().0 = waker);
        Ok(())
    }

    pub fn accept(&self) -> io::Result<(Stream, SocketAddr)> {
        let next =
            NETWORK.with_borrow_mut(|network| network.listeners.get_mut(&self.0)?.1.pop_front());
        let number = next.ok_or(ErrorKind::WouldBlock)?;
        Ok((Stream(number), (Ipv4Addr::LOCALHOST, number).into()))
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        NETWORK.with_borrow_mut(|network| network.listeners.remove(&self.0));
    }
}

pub struct Stream(u16);

impl Stream {
    pub fn connect(address: SocketAddr, _: Duration) -> io::Result<Self> {
        NETWORK.with_borrow_mut(|network| {
            let (waker, waiting) =
                network.listeners.get_mut(&address).ok_or(ErrorKind::ConnectionRefused)?;
            let ours = next_number();
            let theirs = next_number();
            waiting.push_back(theirs);
            wake(*waker);
            network.ends.insert(ours, End { peer: theirs, ..End::default() });
            network.ends.insert(theirs, End { peer: ours, is_server: true, ..End::default() });
            Ok(Self(ours))
        })
    }

    pub fn register(&mut self, registry: &Registry, token: Token) -> io::Result<()> {
        with_end(self.0, |end| end.waker.insert(Waker(*registry, token)).wake())
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        with_end(with_end(self.0, |end| end.peer), |peer| {
            if peer.arrived.is_empty() && !peer.has_end_arrived {
                return Err(ErrorKind::WouldBlock.into());
            }
            io::Read::read(&mut peer.arrived, buffer).inspect(|len| peer.unread -= len)
        })
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if with_end(with_end(self.0, |end| end.peer), |peer| peer.is_closed && peer.has_end_arrived)
        {
            return Err(ErrorKind::BrokenPipe.into());
        }
        with_end(self.0, |end| match bytes.len().min(SEND_BUFFER - end.unsent.len()) {
            0 => Err(ErrorKind::WouldBlock.into()),
            len => {
                end.unsent.extend(&bytes[..len]);
                Ok(len)
            }
        })
    }

    pub fn finish_writing(&self) -> io::Result<()> {
        with_end(self.0, |end| end.is_finished = true);
        Ok(())
    }

    pub fn tune(&self, _: &NetConfig) {}

    pub fn is_short_of_descriptors(&self) -> bool {
        false
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        with_end(self.0, |end| (end.is_finished, end.is_closed, end.waker) = (true, true, None));
    }
}
