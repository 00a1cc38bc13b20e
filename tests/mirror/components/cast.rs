//! The objects in the recordings of transforms, and the comments that say what became of them.

use crate::common::messages;
use crate::common::poses::{Pose, Posed};
use syncgen_runtime::mirror::{Mirror, Placement};
use syncgen_runtime::{Replicated, prelude::*};

/// A schema with the seven objects that each recording has.
pub trait Cast: Replicated<Wire = Mirror> {
    const RECORDING: &'static str;

    fn add_player(server: &mut Server<Self>, client: ClientId);
    fn spawn_asset(server: &mut Server<Self>, asset: u32) -> NetId;
    fn served(server: &mut Server<Self>, id: NetId) -> Option<&mut dyn Posed>;
    fn seen(client: &Client<Self>, id: NetId) -> Option<Pose>;
    fn owned(client: &mut Client<Self>, id: NetId) -> Option<&mut dyn Posed>;
}

macro_rules! cast {
    ($($module:ident)*) => {$(
        cast!(@ $module: 101 PlainThing Plain, 102 SlowThing Slow, 103 ExactThing Exact, 104 TunedThing Tuned,
            105 SlidingThing Sliding, 106 TurningThing Turning, 107 SteadyThing Steady);
    )*};
    (@ $module:ident: $($asset:literal $object:ident $body:ident),*) => {
        impl Cast for fixtures::$module::Schema {
            const RECORDING: &'static str =
                include_str!(concat!("../../recordings/mirror/components/", stringify!($module), ".txt"));

            fn add_player(server: &mut Server<Self>, client: ClientId) {
                server.spawn_player(client, fixtures::$module::Player::default());
            }

            fn spawn_asset(server: &mut Server<Self>, asset: u32) -> NetId {
                match asset {
                    $($asset => server.spawn(fixtures::$module::$object::default()).id(),)*
                    _ => panic!("asset {asset}"),
                }
            }

            fn served(server: &mut Server<Self>, id: NetId) -> Option<&mut dyn Posed> {
                $(if server.behaviour::<fixtures::$module::$body>(id).is_some() {
                    return Some(server.behaviour_mut::<fixtures::$module::$body>(id)?);
                })*
                None
            }

            fn seen(client: &Client<Self>, id: NetId) -> Option<Pose> {
                None$(.or(client.behaviour::<fixtures::$module::$body>(id).map(Posed::pose)))*
            }

            fn owned(client: &mut Client<Self>, id: NetId) -> Option<&mut dyn Posed> {
                $(if client.behaviour::<fixtures::$module::$body>(id).is_some() {
                    return Some(client.behaviour_mut::<fixtures::$module::$body>(id)?);
                })*
                None
            }
        }
    };
}

cast!(reliable_server reliable_client unreliable_server unreliable_client hybrid_server hybrid_client);

/// Such as `# client 1 wrote 3 delta: position (1, 2, 3)`. The server is peer 0.
#[derive(Clone, Copy, Debug)]
pub struct Note<'a> {
    pub peer: u64,
    pub verb: &'a str,
    pub id: NetId,
    /// The words between the id and the colon.
    pub detail: &'a str,
    pub pose: Pose,
}

pub fn notes(tick: &str) -> Vec<Note<'_>> {
    tick.lines().filter_map(Note::parse).collect()
}

impl<'a> Note<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (head, values) = line.split_once(": ").unwrap_or((line, ""));
        let (peer, head) = match head.strip_prefix("# server ") {
            Some(head) => ("0", head),
            None => head.strip_prefix("# client ")?.split_once(' ')?,
        };
        let (verb, head) = head.split_once(' ')?;
        let (id, detail) = head.split_once(' ').unwrap_or((head, ""));
        fn part<const N: usize, T: From<[f32; N]>>(values: &str, name: &str) -> Option<T> {
            let numbers = values.split_once(name)?.1.split_once(')')?.0.split(", ");
            let numbers: Vec<f32> = numbers.map(|number| number.parse().unwrap()).collect();
            Some(<[f32; N]>::try_from(numbers).unwrap().into())
        }
        let pose = Pose {
            position: part::<3, _>(values, "position ("),
            rotation: part::<4, _>(values, "rotation ("),
            scale: part::<3, _>(values, "scale ("),
        };
        Some(Self { peer: peer.parse().ok()?, verb, id: NetId(id.parse().ok()?), detail, pose })
    }

    /// The number that follows these words in the detail.
    pub fn number_after(&self, words: &str) -> Option<u32> {
        self.detail.split_once(words)?.1.split(' ').next()?.parse().ok()
    }

    /// Spawns the object as a `spawns` note has it.
    pub fn spawn<S: Cast>(&self, server: &mut Server<S>) -> NetId {
        let id = S::spawn_asset(server, self.number_after("assetId ").unwrap());
        let mut placement = Placement::at(self.pose.position.unwrap());
        (placement.rotation, placement.scale) =
            (self.pose.rotation.unwrap(), self.pose.scale.unwrap());
        server.set_placement(id, placement);
        server.set_owner(id, self.number_after("for client ").map(|owner| ClientId(owner.into())));
        id
    }
}

/// Does what the recorded server's game did: it spawns, moves and hands over.
pub fn direct<S: Cast>(server: &mut Server<S>, notes: &[Note<'_>]) {
    for note in notes.iter().filter(|note| note.peer == 0) {
        match note.verb {
            "spawns" => assert_eq!(note.spawn(server), note.id),
            "takes" => assert!(server.set_owner(note.id, Some(ClientId(2)))),
            "sets" => S::served(server, note.id).unwrap().set(note.pose),
            "teleports" => S::served(server, note.id).unwrap().jump(note.pose),
            _ => {}
        }
    }
}

/// Gives each client that asks a player, and expects nothing to go wrong.
pub fn attend<S: Cast>(server: &mut Server<S>) {
    while let Some(event) = server.poll_event() {
        match event {
            ServerEvent::AddPlayer(client) => S::add_player(server, client),
            ServerEvent::Ready(_) | ServerEvent::Written { .. } => {}
            ServerEvent::Rejected { client, object, reason } => {
                panic!("{client:?}, {object}: {reason:?}")
            }
            _ => panic!("an event that no recording causes"),
        }
    }
}

/// A batch for each of this one's messages, so that what each does can be seen.
pub fn one_by_one(batch: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    messages(batch).into_iter().map(|message| {
        let mut writer = Writer::new();
        writer.write_bytes(&batch[..8]);
        writer.write_packed(message.len() as u64);
        writer.write_bytes(&message);
        writer.into_bytes()
    })
}
