//! kcp2k's datagrams, and the segments in those of its reliable channel.

use syncgen_runtime::Channel;

pub const MAX_DATAGRAM: usize = 1200;
const DATAGRAM_HEAD: usize = 5;
const SEGMENT_HEAD: usize = 24;
/// The most data in one segment, and the most segments in one message.
pub const MAX_SEGMENT_DATA: usize = MAX_DATAGRAM - DATAGRAM_HEAD - SEGMENT_HEAD;
pub const MAX_FRAGMENTS: usize = 254;
/// The greatest packets. Each follows a byte that gives its kind.
pub const MAX_RELIABLE: usize = MAX_SEGMENT_DATA * MAX_FRAGMENTS - 1;
pub const MAX_UNRELIABLE: usize = MAX_DATAGRAM - DATAGRAM_HEAD - 1;

/// The first byte of a message.
pub mod kind {
    pub const HELLO: u8 = 1;
    pub const PING: u8 = 2;
    pub const RELIABLE_DATA: u8 = 3;
    pub const UNRELIABLE_DATA: u8 = 4;
    pub const GOODBYE: u8 = 5;
}

#[derive(Clone, Copy, Debug)]
pub struct Datagram<'a> {
    pub channel: Channel,
    pub cookie: u32,
    /// Never empty.
    pub body: &'a [u8],
}

impl<'a> Datagram<'a> {
    pub fn read(bytes: &'a [u8]) -> Option<Self> {
        let (&[channel, a, b, c, d], body) = bytes.split_first_chunk()?;
        let channel = match channel {
            1 => Channel::Reliable,
            2 => Channel::Unreliable,
            _ => return None,
        };
        let cookie = u32::from_le_bytes([a, b, c, d]);
        (!body.is_empty() && bytes.len() <= MAX_DATAGRAM).then_some(Self { channel, cookie, body })
    }

    pub fn head(channel: Channel, cookie: u32) -> [u8; DATAGRAM_HEAD] {
        let [a, b, c, d] = cookie.to_le_bytes();
        [if channel == Channel::Reliable { 1 } else { 2 }, a, b, c, d]
    }

    /// Its segments, up to the first that makes no sense.
    pub fn segments(self) -> impl Iterator<Item = (ReceiveWindow, Segment<'a>)> {
        let mut rest = if self.channel == Channel::Reliable { self.body } else { &[] };
        std::iter::from_fn(move || {
            let (head, tail) = rest.split_first_chunk::<SEGMENT_HEAD>()?;
            let word = |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| head[at + byte]));
            let command = Command::ALL.into_iter().find(|&known| known as u8 == head[4]);
            let command = command.filter(|_| word(0) == 0)?;
            let data;
            (data, rest) = tail.split_at_checked(usize::try_from(word(20)).ok()?)?;
            let receive_window = ReceiveWindow {
                window: u16::from_le_bytes([head[6], head[7]]),
                expected: word(16),
            };
            Some((
                receive_window,
                Segment { command, more: head[5], time: word(8), number: word(12), data },
            ))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Push = 81,
    Ack,
    /// KCP's WASK and WINS: a request for the peer's window, and its answer.
    WindowProbe,
    WindowSize,
}

impl Command {
    const ALL: [Self; 4] = [Self::Push, Self::Ack, Self::WindowProbe, Self::WindowSize];
}

/// The receive window of a segment's sender: KCP's `wnd` and `una`.
#[derive(Clone, Copy, Debug)]
pub struct ReceiveWindow {
    /// It has all segments before the `expected` one, and takes so many from there.
    pub window: u16,
    pub expected: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Segment<'a> {
    pub command: Command,
    /// How many more segments its message has.
    pub more: u8,
    /// In milliseconds. An ack repeats these two from its push.
    pub time: u32,
    pub number: u32,
    pub data: &'a [u8],
}

impl Segment<'_> {
    pub const fn bare(command: Command, time: u32, number: u32) -> Self {
        Self { command, more: 0, time, number, data: &[] }
    }
}

/// Takes a datagram to be sent.
pub type Out<'a> = &'a mut dyn FnMut(&[u8]);

/// Fills datagrams with segments.
pub struct Packer<'a> {
    cookie: u32,
    receive_window: ReceiveWindow,
    datagram: Vec<u8>,
    out: Out<'a>,
}

impl<'a> Packer<'a> {
    pub fn new(cookie: u32, receive_window: ReceiveWindow, out: Out<'a>) -> Self {
        Self { cookie, receive_window, datagram: Vec::new(), out }
    }

    pub fn add(&mut self, segment: Segment<'_>) {
        if self.datagram.len() + SEGMENT_HEAD + segment.data.len() > MAX_DATAGRAM {
            self.finish();
        }
        if self.datagram.is_empty() {
            self.datagram.reserve(MAX_DATAGRAM);
            self.datagram.extend(Datagram::head(Channel::Reliable, self.cookie));
        }
        self.datagram.extend([0, 0, 0, 0, segment.command as u8, segment.more]);
        self.datagram.extend(self.receive_window.window.to_le_bytes());
        let words =
            [segment.time, segment.number, self.receive_window.expected, segment.data.len() as u32];
        self.datagram.extend(words.into_iter().flat_map(u32::to_le_bytes));
        self.datagram.extend_from_slice(segment.data);
    }

    pub fn finish(&mut self) {
        if !self.datagram.is_empty() {
            (self.out)(&self.datagram);
            self.datagram.clear();
        }
    }
}
