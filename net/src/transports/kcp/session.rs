//! One kcp2k connection, without I/O. Its times are milliseconds since it began.

use super::path::{Millis, Path};
use super::receiver::Receiver;
use super::segment::{
    Command, Datagram, MAX_RELIABLE, MAX_UNRELIABLE, Out, Packer, ReceiveWindow, Segment, kind,
};
use super::sender::Sender;
use crate::io::goodbye;
use syncgen_runtime::{Channel, DisconnectReason};

const PING_INTERVAL: Millis = 1000;
/// How many segments each side takes ahead of its game.
const SERVER_WINDOW: u16 = 256;
const CLIENT_WINDOW: u16 = 1024;
const GOODBYES: usize = 5;
const MAX_REASON: usize = 1000;

/// One end of a kcp2k connection.
#[derive(Debug)]
pub struct Session {
    /// A client has 0 until it hears from the server.
    cookie: u32,
    is_open: bool,
    sender: Sender,
    receiver: Receiver,
    pinged_at: Millis,
    heard_at: Millis,
    ended: Option<DisconnectReason>,
    is_at_fault: bool,
}

impl Session {
    /// A client, whose first flush says hello.
    #[must_use]
    pub fn client() -> Self {
        let mut client = Self::new(0, Sender::new(0), Receiver::new(CLIENT_WINDOW, 0));
        client.sender.push(kind::HELLO, &[]);
        client
    }

    /// If a stranger's datagram is a hello, answers it with one that has `cookie`. The server need
    /// remember nothing: should this be lost, the client says hello again.
    pub fn answer_hello(datagram: &[u8], cookie: u32, out: Out<'_>) -> bool {
        let first = Datagram::read(datagram).and_then(|datagram| datagram.segments().next());
        let Some((
            _,
            hello @ Segment {
                command: Command::Push,
                number: 0,
                more: 0,
                data: [kind::HELLO, ..],
                ..
            },
        )) = first
        else {
            return false;
        };
        let mut packer =
            Packer::new(cookie, ReceiveWindow { window: SERVER_WINDOW, expected: 1 }, out);
        packer.add(Segment::bare(Command::Ack, hello.time, 0));
        packer.add(Segment { data: &[kind::HELLO], ..Segment::bare(Command::Push, 0, 0) });
        packer.finish();
        true
    }

    /// A server's end, for a client that has shown this cookie and so has had that answer.
    #[must_use]
    pub fn server(cookie: u32) -> Self {
        Self { is_open: true, ..Self::new(cookie, Sender::new(1), Receiver::new(SERVER_WINDOW, 1)) }
    }

    fn new(cookie: u32, sender: Sender, receiver: Receiver) -> Self {
        Self {
            cookie,
            is_open: false,
            sender,
            receiver,
            pinged_at: 0,
            heard_at: 0,
            ended: None,
            is_at_fault: false,
        }
    }

    /// Whether the hellos are over.
    #[must_use]
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// Why the peer has left, or what it did wrong. There may still be packets to read.
    #[must_use]
    pub fn ended(&self) -> Option<&DisconnectReason> {
        self.ended.as_ref()
    }

    /// Whether the peer has all that was sent reliably.
    #[must_use]
    pub fn is_idle(&self) -> bool {
        self.sender.is_idle()
    }

    /// Whether it ended over bad bytes, and not with a goodbye.
    pub(super) fn is_at_fault(&self) -> bool {
        self.is_at_fault
    }

    pub(super) fn heard_at(&self) -> Millis {
        self.heard_at
    }

    pub(super) fn sender(&mut self) -> &mut Sender {
        &mut self.sender
    }

    pub(super) fn path(&self) -> &Path {
        &self.sender.path
    }

    /// Takes a datagram in, and returns its packet if that is an unreliable one.
    pub fn receive<'a>(&mut self, datagram: &'a [u8], now: Millis) -> Option<&'a [u8]> {
        let datagram = Datagram::read(datagram).filter(|_| self.ended.is_none())?;
        if self.cookie == 0 {
            self.cookie = datagram.cookie;
        } else if datagram.cookie != self.cookie {
            return None;
        }
        self.heard_at = now;
        match (datagram.channel, datagram.body) {
            (Channel::Reliable, _) => self.take_segments(datagram, now),
            (_, [kind::UNRELIABLE_DATA, packet @ ..]) => {
                return Some(packet).filter(|_| self.is_open && !packet.is_empty());
            }
            (_, [kind::GOODBYE, code, text @ ..]) => {
                self.ended = Some(goodbye::decode((*code).into(), text))
            }
            (_, [kind::GOODBYE]) => self.ended = Some(DisconnectReason::Closed),
            _ => self.fail("an unreliable message of an unknown kind"),
        }
        None
    }

    fn take_segments(&mut self, datagram: Datagram<'_>, now: Millis) {
        for (receive_window, segment) in datagram.segments() {
            match segment.command {
                Command::Push => self.receiver.take(segment),
                Command::Ack => self.sender.take_ack(segment, now),
                Command::WindowProbe => self.receiver.must_send_window = true,
                Command::WindowSize => {}
            }
            self.sender.take_window(receive_window);
        }
    }

    /// The next reliable packet. Until it is read, it takes room in the window.
    pub fn read(&mut self) -> Option<Vec<u8>> {
        let problem = loop {
            let mut message = match self.receiver.read() {
                Ok(message) => message?,
                Err(problem) => break problem,
            };
            match (&message[..], self.is_open) {
                ([kind::HELLO, ..], false) => self.is_open = true,
                ([kind::PING, ..], _) => {}
                ([kind::RELIABLE_DATA, _, ..], true) => {
                    message.remove(0);
                    return Some(message);
                }
                _ => break "a reliable message that is empty, unknown or out of turn",
            }
        };
        // Nothing after it may be read.
        self.receiver = Receiver::new(0, 0);
        self.fail(problem);
        None
    }

    fn fail(&mut self, problem: &str) {
        self.ended = Some(DisconnectReason::BadBytes(problem.into()));
        self.is_at_fault = true;
    }

    /// An unreliable packet leaves at once, and a reliable one at a flush. Returns false, and sends
    /// nothing, for a packet that is empty or too large for the reliable channel.
    pub fn send(&mut self, channel: Channel, packet: &[u8], out: Out<'_>) -> bool {
        if packet.is_empty() || packet.len() > MAX_RELIABLE {
            return false;
        }
        if channel == Channel::Unreliable && packet.len() <= MAX_UNRELIABLE {
            out(&[&Datagram::head(channel, self.cookie)[..], &[kind::UNRELIABLE_DATA], packet]
                .concat());
        } else {
            self.sender.push(kind::RELIABLE_DATA, packet);
        }
        true
    }

    /// Sends what is due, and returns when to flush again if nothing arrives.
    pub fn flush(&mut self, now: Millis, out: Out<'_>) -> Millis {
        if now >= self.pinged_at + PING_INTERVAL {
            self.pinged_at = now;
            if self.is_open && !self.sender.has_queue() {
                self.sender.push(kind::PING, &[]);
            }
        }
        let mut packer = Packer::new(self.cookie, self.receiver.receive_window(), out);
        self.receiver.flush(&mut packer);
        let next = self.sender.flush(now, &mut packer);
        packer.finish();
        next.unwrap_or(Millis::MAX).min(self.pinged_at + PING_INTERVAL)
    }

    /// kcp2k ignores what follows a goodbye, so the reason goes there for our own clients.
    pub fn say_goodbye(&self, reason: &DisconnectReason, out: Out<'_>) {
        let mut datagram =
            [&Datagram::head(Channel::Unreliable, self.cookie)[..], &[kind::GOODBYE]].concat();
        if let (code @ 1.., text) = goodbye::encode(reason, MAX_REASON) {
            datagram.push(code as u8);
            datagram.extend_from_slice(text.as_bytes());
        }
        for _ in 0..GOODBYES {
            out(&datagram);
        }
    }
}
