//! One connection: its client, its link, and what it is owed.

use super::schema::*;
use super::things::View;
use super::witness::Witness;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use syncgen_runtime::{Answer, DisconnectReason, NoAnswer, RequestId, prelude::*};

type Payload = (Channel, Vec<u8>);

/// An rpc that was called in this frame while the client could see its object.
pub struct Promise {
    pub serial: u32,
    pub object: NetId,
    pub is_reliable: bool,
    /// It was for all who see the object, and they were not named one by one.
    pub is_for_everyone: bool,
    /// It is reliable, and for this client alone.
    pub is_direct: bool,
}

#[derive(Default)]
pub struct Seat {
    /// The host has none.
    pub client: Option<Client<Schema>>,
    pub up: Vec<(Channel, Vec<u8>)>,
    /// Each packet comes with the number of its tick. `None` closes the connection.
    pub down: VecDeque<(usize, Option<Payload>)>,
    /// The transport has not yet fetched the last tick's packets.
    pub is_behind: bool,

    pub has_repair: bool,
    /// A packet of repair has gone astray, so it may lack ticks until the game has settled.
    pub may_lag: bool,
    /// Such packets that will come later.
    pub late: Vec<(usize, Option<Payload>)>,

    pub is_open: bool,
    pub has_asked_to_join: bool,
    pub is_admitted: bool,
    /// The tick that last said `NotReady`, and whether the client has said `ready` since it heard it.
    pub told_at: usize,
    pub may_be_ready: bool,
    /// What it was to hold after the last tick, if it was ready then.
    pub allowed: Option<View>,
    /// Then its first sync and its motion may be late.
    pub has_had_budget: bool,

    pub promises: Vec<Promise>,
    pub reliable_rpcs: VecDeque<u32>,
    pub unreliable_rpcs: BTreeSet<u32>,
    /// Those before a kick, on objects that a budget may have kept back.
    pub possible_rpcs: BTreeSet<u32>,
    /// The commands that it took, and that have not come out of the server.
    pub reliable_commands: VecDeque<u32>,
    pub unreliable_commands: BTreeSet<u32>,
    /// The reliable commands that it took, less all the server's verdicts on its id since.
    pub unanswered: isize,

    /// Its open requests, each with the answer that the server has given, if any.
    pub requests: BTreeMap<u32, (RequestId, Option<u32>)>,
    /// The objects that it has owned, and so may have written to.
    pub has_owned: BTreeSet<NetId>,

    pub witness: Witness,
    pub events: Vec<ClientEvent<Schema>>,
}

impl Seat {
    pub fn hear(&mut self, event: ClientEvent<Schema>) {
        assert!(
            !matches!(self.events.last(), Some(ClientEvent::Disconnected(_))),
            "{event:?} after the end"
        );
        match &event {
            ClientEvent::Disconnected(reason) => {
                assert!(!self.is_open && self.requests.is_empty(), "dropped: {reason}");
                if matches!(reason, DisconnectReason::Kicked(_)) {
                    assert!(
                        self.reliable_rpcs.is_empty(),
                        "rpcs that were called before the kick: {:?}",
                        self.reliable_rpcs
                    );
                }
            }
            ClientEvent::EncodeFailed { error, .. } => {
                assert!(error.to_string().ends_with("unwritable"))
            }
            ClientEvent::Answered(answer) => self.hear_answer(answer),
            ClientEvent::Rpc(rpc) => match (rpc.of(), rpc.of()) {
                (Some((id, LivingRpc::Hit { serial } | LivingRpc::Grunt { serial })), _)
                | (_, Some((id, HeroRpc::Whisper { serial }))) => self.hear_rpc(id, serial),
                (_, Some((id, HeroRpc::Sparkle { serial, .. }))) => {
                    assert!(
                        self.witness.knows(id) && self.unreliable_rpcs.remove(&serial),
                        "{event:?} is not due"
                    );
                }
                _ => panic!("{event:?} is of no behaviour"),
            },
            _ => {}
        }
        self.witness.follow(event.clone());
        self.events.push(event);
    }

    /// A host hears of the frame in which its connection ends, and a remote client may not.
    pub fn into_events(mut self) -> Vec<ClientEvent<Schema>> {
        use ClientEvent::{Admitted, Answered, Disconnected, Message, Rpc, Scene, WriteDropped};
        let is_last_word = |event: &mut _| {
            matches!(
                event,
                Admitted
                    | Answered(_)
                    | Message(_)
                    | Scene(_)
                    | Disconnected(_)
                    | Rpc(_)
                    | WriteDropped { .. }
            )
        };
        while !self.is_open && self.events.pop_if(is_last_word).is_some() {}
        self.events
    }

    fn hear_answer(&mut self, answer: &Answer) {
        let (serial, outcome) = super::super::read_answer(answer);
        let (id, given) = self.requests.remove(&serial).expect("a request ends twice");
        assert_eq!(id, answer.id());
        match outcome {
            Err(NoAnswer::Disconnected) => assert!(!self.is_open),
            outcome => {
                assert_eq!(outcome.ok(), given, "the answer that came, and the one that was given")
            }
        }
    }

    fn hear_rpc(&mut self, object: NetId, serial: u32) {
        assert!(self.witness.knows(object), "an rpc on an unknown object");
        if self.possible_rpcs.remove(&serial) {
            return;
        }
        assert_eq!(
            Some(serial),
            self.reliable_rpcs.pop_front(),
            "the rpc that came, and the one that is due"
        );
    }

    /// Judges the view of a client that has heard all of the last tick. Once the game has `settled`,
    /// nothing may still be waiting.
    pub fn assert_holds(&self, held: &View, settled: bool) {
        let is_paced = self.has_had_budget && !settled;
        let mut allowed = self.allowed.clone().unwrap_or_default();
        if is_paced && !self.client.as_ref().is_some_and(|client| client.is_synced()) {
            allowed.retain(|id, (_, owned)| *owned || held.contains_key(id));
        }
        let outline =
            |view: &View| view.iter().map(|(id, (_, owned))| (*id, *owned)).collect::<Vec<_>>();
        assert_eq!(
            outline(held),
            outline(&allowed),
            "the objects that it holds and owns, and those that it should"
        );
        assert!(self.reliable_rpcs.is_empty(), "rpcs that never came: {:?}", self.reliable_rpcs);
        // The host reads the server's own objects, which may have changed since.
        if self.client.is_none() {
            return;
        }
        for ((id, (thing, owned)), (wanted, _)) in held.iter().zip(allowed.values()) {
            let mut wanted = wanted.clone();
            if !settled {
                wanted.excuse(thing, self.has_owned.contains(id));
            }
            if is_paced && super::MOTION {
                wanted.excuse_motion(thing, *owned);
            }
            if !owned {
                wanted.forget_private();
            }
            thing.assert_same(&wanted, "what it holds, and what it should");
        }
    }
}
