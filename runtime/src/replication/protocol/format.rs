//! How a wire lays out its packets and ticks.

use crate::descriptor::{View, ViewMasks};
use crate::encoding::Mode;

/// The constants of a wire.
#[derive(Debug)]
pub struct WireFormat {
    /// The packet size if the user sets none.
    pub packet_size: usize,
    /// What a packet takes beside its messages.
    pub packet_overhead: usize,
    /// The reliable channel is one stream of bytes, which may be cut anywhere, and so can be repaired.
    pub is_stream: bool,
    /// The order in which the parts of a tick are sent.
    pub order: [TickPart; 4],
    /// The stages in which messages for different clients may change places, so that more packets are shared.
    pub unordered: &'static [Stage],
    /// The views that an owner gets in messages of its own, and where those go.
    pub owner_views: ViewMasks,
    pub owner_queue: Queue,
    /// The form in which a new owner gets the owner-only fields.
    pub owner_state_mode: Mode,
    /// Where `NotReady` and the message for the next level go.
    pub level_queue: Queue,
}

impl WireFormat {
    /// Whether an owner gets the public view in the same messages as everyone else.
    #[inline]
    pub fn owner_shares_public(&self) -> bool {
        self.owner_views[View::Public] == 0
    }
}

/// Where a message for one client waits for the end of the tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Queue {
    /// In that client's [`TickPart::Private`].
    Private,
    Stage(Stage),
}

/// The parts of a tick. Clients with the same messages in a part share its packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TickPart {
    /// Spawns, and updates of objects that not everyone sees.
    View,
    /// What is for one client alone.
    Private,
    /// Updates of objects that everyone sees.
    Shared,
    /// Calls, then hides and despawns.
    Tail,
}

/// The lists that a tick's messages are collected in, in the order in which they are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Spawns,
    States,
    Motion,
    Calls,
    Removals,
    /// All about a built-in object whose place another leaves in this tick.
    Respawns,
    /// What must be a client's last of the tick.
    Closing,
    Unreliable,
}

impl Stage {
    pub const ALL: [Self; 8] = [
        Self::Spawns,
        Self::States,
        Self::Motion,
        Self::Calls,
        Self::Removals,
        Self::Respawns,
        Self::Closing,
        Self::Unreliable,
    ];

    pub fn part(self) -> Option<TickPart> {
        match self {
            Self::Spawns | Self::States => Some(TickPart::View),
            Self::Motion | Self::Calls | Self::Removals | Self::Respawns | Self::Closing => {
                Some(TickPart::Tail)
            }
            Self::Unreliable => None,
        }
    }
}

/// What kind of messages a server is making into packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Batch {
    /// Reliable messages: how many bytes, and whether they are the recipient's last of the tick.
    Records {
        len: usize,
        last: bool,
    },
    Unreliable,
}
