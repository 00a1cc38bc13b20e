//! Why a connection ended, or a call went nowhere.

use crate::Error;
use alloc::string::{String, ToString};
use core::fmt;

/// Why a connection ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DisconnectReason {
    /// The transport said so.
    Closed,
    /// The server's code refused or removed the client, with these words.
    Kicked(String),
    /// The client speaks another version of the protocol.
    VersionMismatch,
    /// The type with this name differs between the two sides, or one side lacks it.
    SchemaMismatch(String),
    /// The peer sent bytes that make no sense, as described.
    BadBytes(String),
    /// The peer sent more than the configuration allows.
    Flood,
    /// The client did not become ready in time.
    JoinTimeout,
    /// The server has as many clients as it takes.
    ServerFull,
    /// The client fell too far behind what the server sent it.
    TooSlow,
    /// The transport could not connect, or lost the connection without a goodbye, as described.
    Network(String),
}

impl DisconnectReason {
    /// Whether the connection was gone, and not ended by this side.
    pub(crate) fn is_loss(&self) -> bool {
        matches!(self, Self::Closed | Self::Network(_))
    }
}

impl From<Error> for DisconnectReason {
    #[cold]
    fn from(error: Error) -> Self {
        Self::BadBytes(error.to_string())
    }
}

impl fmt::Display for DisconnectReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Closed => f.write_str("the connection closed"),
            Self::Kicked(why) => write!(f, "removed by the server: {why}"),
            Self::VersionMismatch => f.write_str("the two sides speak different protocol versions"),
            Self::SchemaMismatch(name) => write!(f, "the two sides disagree about `{name}`"),
            Self::BadBytes(what) => write!(f, "bad bytes: {what}"),
            Self::Flood => f.write_str("too much was sent at once"),
            Self::JoinTimeout => f.write_str("the client did not become ready in time"),
            Self::ServerFull => f.write_str("the server is full"),
            Self::TooSlow => f.write_str("the connection is too slow"),
            Self::Network(what) => write!(f, "the connection failed: {what}"),
        }
    }
}

impl core::error::Error for DisconnectReason {}

/// Why the server dropped a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection {
    /// The sender is not ready, or has been sent to another level or has reconnected since.
    NotReady,
    /// The object is gone, or hidden from the sender.
    NotVisible,
    /// The sender does not own the object, and the command is not `#[anyone]`.
    NotOwner,
    /// The object has no such command.
    UnknownCommand,
    /// On Mirror's wire: an argument is one that C# can hold and the schema cannot, such as an enum
    /// value that it lacks, or a string over its `#[max_len]`.
    BadArgument,
    /// The sender has too many requests that are not yet answered.
    TooManyRequests,
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotReady => "the sender is not ready",
            Self::NotVisible => "the object is gone, or hidden from the sender",
            Self::NotOwner => "the sender does not own the object",
            Self::UnknownCommand => "the object has no such command",
            Self::BadArgument => "the schema does not allow one of the values",
            Self::TooManyRequests => "too many of the sender's requests are open",
        })
    }
}

impl core::error::Error for Rejection {}

/// Why a request ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoAnswer {
    /// It never reached the server's game.
    Rejected(Rejection),
    /// It was not answered within the `request_timeout`.
    TimedOut,
    /// The connection ended first.
    Disconnected,
}

impl fmt::Display for NoAnswer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected(why) => write!(f, "the server rejected the request: {why}"),
            Self::TimedOut => f.write_str("no answer came in time"),
            Self::Disconnected => f.write_str("the connection ended before the answer"),
        }
    }
}

impl core::error::Error for NoAnswer {}

/// Why a command, an rpc or a message was not queued.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallError {
    /// The object is despawned, is hidden from this client, or does not have that behaviour.
    NoSuchObject,
    /// The connection has ended, or never began.
    NotConnected,
    /// Too much is waiting for the next tick.
    QueueFull,
    /// The arguments are over a limit.
    Encode(Error),
    /// The request has been answered already, or has timed out.
    NotOpen,
    /// The rpc is for one client, which is not ready and so has no objects. Call it after `Ready`.
    NotReady,
}

impl From<Error> for CallError {
    fn from(error: Error) -> Self {
        Self::Encode(error)
    }
}

impl fmt::Display for CallError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoSuchObject => f.write_str(
                "there is no such object here: it is despawned or hidden, or lacks that behaviour",
            ),
            Self::NotReady => f.write_str("the client is not ready"),
            Self::NotConnected => f.write_str("there is no such connection"),
            Self::QueueFull => f.write_str("too much is waiting for the next tick"),
            Self::Encode(error) => error.fmt(f),
            Self::NotOpen => f.write_str("the request has been answered already, or has timed out"),
        }
    }
}

impl core::error::Error for CallError {}

/// Why the server did not take a connection. Close it in the transport.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConnectError {
    /// That id is connected already, or there is a local client already.
    AlreadyConnected,
    /// The server has its `max_clients`, or far too many events are waiting to be polled.
    Full,
}

impl fmt::Display for ConnectError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AlreadyConnected => "that client is connected already",
            Self::Full => "the server is full",
        })
    }
}

impl core::error::Error for ConnectError {}
