//! All that can happen in a game. Every move is allowed in every state, if only to do nothing, so a
//! failing game can be shortened by leaving moves out.

use syncgen_runtime::Priority;

/// A client's id.
pub type Who = u64;
/// The host in one play of a game, and a remote client with no delay in the other.
pub const TWIN: Who = 0;
/// It never owns anything, so no private change may show in its packets.
pub const SPECTATOR: Who = 3;
pub const CLIENTS: Who = 4;

/// An object, by its place among those that exist, counted round and round.
pub type Which = usize;

pub type Team = u64;
pub type Account = u8;

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub packet_size: usize,
    /// Whether the twin is the host.
    pub hosted: bool,
    pub unreliable: bool,
    pub auto_admit: bool,
    pub despawn_on_leave: bool,
    /// Whether objects with a body are seen by distance.
    pub located: bool,
    /// The transport fetches a tick's packets from `outgoing` as late as it can.
    pub sends_late: bool,
    /// A bit for each client that asks for the clock.
    pub clocks: u8,
    /// The same for repair, and for those whose transport has no unreliable channel.
    pub repairs: u8,
    pub streams: u8,
}

#[derive(Clone, Copy, Debug)]
pub enum Move {
    Connect {
        who: Who,
        auto_ready: bool,
    },
    /// The transport tells both ends that the connection is lost.
    Disconnect(Who),
    Admit(Who),
    Kick(Who),
    Garble(Who),
    SetNotReady(Who),
    Ready(Who),

    Spawn {
        kind: Kind,
        owner: Option<Who>,
        from_shelf: bool,
    },
    SpawnCrowd {
        kind: Kind,
        owner: Option<Who>,
        count: u16,
    },
    /// Despawns all but one in every `spared`.
    DespawnCrowd {
        spared: usize,
    },
    /// Saves the server, and loads that into a new one. The game's own server refuses it.
    Save,
    /// Loads a rock, which was saved by a server with later ids.
    Load,
    Despawn(Which),
    SetOwner(Which, Option<Who>),
    SetVisible(Which, Who, bool),
    SetVisibleToAll(Which, bool),
    ResetVisible(Which, Who),
    SetMember(Who, Team, bool),
    SetShown(Which, Team, bool),
    /// Follows an object, or stays at a point. A radius of 0 takes the sight away.
    SetSight {
        who: Who,
        eye: Option<Which>,
        at: (i8, i8),
        radius: u8,
    },
    Identify(Who, Account),
    SetBudget(Who, Option<u32>),
    SetPriority(Which, Who, Option<Priority>),
    Teleport(Which),

    Rpc(Which, Call, Option<Who>),
    Command(Which, Call, Who),
    Request(Which, Call, Who),
    /// Answers one of the requests that the server has seen.
    Answer(usize),
    /// A client edits a part of the pilots that it owns.
    Write(Who, Part, u16),
    /// Edits two objects at once.
    EditPair(Which, Which, u16),

    /// Edits a part, with a number that says how. Without an object it is the part on the shelf.
    Edit(Option<Which>, Part, u16),
    /// The same for all objects of a kind, through `iter_mut`.
    EditAll(Kind, Part, u16),
    /// Gives a part a value that fails to encode.
    Spoil(Which, Part),
    Mend(Which),
    Shift(Which, Part, Shift),

    Tick {
        millis: u64,
    },
    PollServer {
        most: usize,
    },
    /// The client's tick.
    Send(Who),
    /// All that the client has sent reaches the server.
    Upload(Who),
    Download {
        who: Who,
        most: usize,
    },
    LoseUnreliable(Who),
    /// Loses, doubles and reorders the packets of repair that are on their way, as the number says.
    Jumble(Who, u16),
    Poll {
        who: Who,
        most: usize,
    },

    Mirror(MirrorMove),
}

#[derive(Clone, Copy, Debug)]
pub enum MirrorMove {
    SpawnPlayer(Who),
    PutInScene(Which),
    ChangeScene,
    SendScene(Who),
    ServerMessage(Who),
    ClientMessage(Who),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Player,
    Rock,
    Ball,
    Chest,
    Pilot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    Plain,
    /// A `#[target]` rpc, or an `#[anyone]` command.
    Special,
    Unreliable,
    /// A `#[skip_owner]` rpc.
    NotForOwner,
}

/// Everything that can be assigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Whole,
    Hero,
    Mana,
    Scores,
    Living,
    Log,
    Slow,
    Trail,
    Marks,
    Bag,
    Items,
    Keys,
    Meter,
    Body,
    Secret,
    Position,
    Aim,
    Path,
    Tags,
    Notes,
}

/// What happens between a part of an object and the like part on the shelf.
#[derive(Clone, Copy, Debug)]
pub enum Shift {
    Take,
    PutBack,
    Swap,
    CloneOut,
    CloneIn,
    CloneFrom,
}

impl Part {
    pub const ALL: [Self; 20] = {
        use Part::*;
        [
            Whole, Hero, Mana, Scores, Living, Log, Slow, Trail, Marks, Bag, Items, Keys, Meter,
            Body, Secret, Position, Aim, Path, Tags, Notes,
        ]
    };
}

impl Move {
    /// The part that the move writes to.
    pub fn part(self) -> Option<Part> {
        match self {
            Self::Edit(_, part, _)
            | Self::EditAll(_, part, _)
            | Self::Write(_, part, _)
            | Self::Spoil(_, part)
            | Self::Shift(_, part, _) => Some(part),
            _ => None,
        }
    }
}
