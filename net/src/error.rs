//! The errors of setting up a server or a client.

use std::{fmt, io};

/// Why a server or a client could not start, or cannot go on. A connection that fails is no error: it
/// is a `Left` or a `Disconnected` event.
#[derive(Debug)]
#[non_exhaustive]
pub enum NetError {
    /// The URL cannot be used.
    Url {
        /// As it was given.
        url: String,
        /// What is wrong with it.
        problem: String,
    },
    /// A certificate or its key cannot be used, as described.
    Certificate(String),
    /// The system refused a socket or a thread, as when the port is taken.
    Io(io::Error),
}

impl From<io::Error> for NetError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl fmt::Display for NetError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Url { url, problem } => write!(f, "cannot use `{url}`: {problem}"),
            Self::Certificate(problem) => write!(f, "cannot use the certificate: {problem}"),
            Self::Io(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for NetError {}
