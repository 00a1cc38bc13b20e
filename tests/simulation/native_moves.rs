//! The moves that only the native wire has.

use super::schema::{AnyHandle, HeroBeg, LivingAsk, Schema};
use crate::simulation::moves::{Call, MirrorMove, Which, Who};
use syncgen_runtime::{Answer, CallError, ClientSide, NoAnswer, OpenRequest, Reply, RequestId};

pub const NATIVE: bool = true;
/// An unknown message.
pub const GARBAGE: &[u8] = &[1, 77];

/// The requests that the server has seen, each with its client and its serial. Some have ended.
pub type Replies = Vec<(Who, u32, Result<Reply<LivingAsk>, Reply<HeroBeg>>)>;

pub fn read_answer(answer: &Answer) -> (u32, Result<u32, NoAnswer>) {
    match (answer.of::<LivingAsk>(), answer.of::<HeroBeg>()) {
        (Some((ask, outcome)), None) => (ask.serial, outcome.map(|answer| answer.unwrap())),
        (None, Some((beg, outcome))) => (beg.serial, outcome),
        _ => panic!("{answer:?}"),
    }
}

fn request(
    client: &mut impl ClientSide<Schema>,
    handle: AnyHandle,
    call: Call,
    serial: u32,
) -> Result<RequestId, CallError> {
    if call == Call::Special {
        client.request(handle, HeroBeg { serial })
    } else {
        client.request(handle, LivingAsk { serial })
    }
}

impl super::game::Game {
    pub fn request(&mut self, which: Which, call: Call, who: Who) {
        let Some((wish, seat)) = self.wishes.pick(which).zip(self.seats.get_mut(&who)) else {
            return;
        };
        self.serial += 1;
        let made = match &mut seat.client {
            Some(client) => request(client, wish.handle, call, self.serial),
            None => request(&mut self.server.local().unwrap(), wish.handle, call, self.serial),
        };
        seat.requests.extend(made.map(|id| (self.serial, (id, None))));
    }

    pub fn note_request(&mut self, who: Who, request: &OpenRequest) {
        let (id, serial, reply) = match (request.of::<LivingAsk>(), request.of::<HeroBeg>()) {
            (Some((id, ask, reply)), None) => (id, ask.serial, Ok(reply)),
            (None, Some((id, beg, reply))) => (id, beg.serial, Err(reply)),
            _ => panic!("{request:?}"),
        };
        let wish = self.wishes.find(id).unwrap();
        let is_allowed =
            self.wishes.shows(wish, who) && (reply.is_err() || wish.owner == Some(who));
        assert!(
            !self.is_open(who) || is_allowed && self.seats[&who].requests.contains_key(&serial),
            "{request:?}"
        );
        self.replies.push((who, serial, reply));
    }

    pub fn answer(&mut self, which: usize) {
        let Some(&(who, serial, reply)) = self.replies.iter().rev().cycle().nth(which) else {
            return;
        };
        self.serial += 1;
        let given = match reply {
            Ok(reply) => self.server.answer(reply, Ok(self.serial)),
            Err(reply) => self.server.answer(reply, self.serial),
        };
        if given.is_ok() {
            let open =
                self.seats.get_mut(&who).unwrap().requests.get_mut(&serial).expect("it has ended");
            assert_eq!(open.1.replace(self.serial), None, "it is answered twice");
        }
    }

    pub fn play_mirror(&mut self, _: MirrorMove) {}
}
