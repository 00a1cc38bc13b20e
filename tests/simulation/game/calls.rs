//! Rpcs, commands, and the server's events.

use super::schema::*;
use super::seat::Promise;
use super::{Game, NATIVE};
use crate::moves::{Call, Which, Who};
use syncgen_runtime::{DisconnectReason, prelude::*};

impl Game {
    pub(super) fn rpc(&mut self, which: Which, call: Call, to: Option<Who>) {
        let Some(wish) = self.wishes.pick(which) else { return };
        self.serial += 1;
        let (serial, client) = (self.serial, to.map(ClientId));
        let (result, call) = match wish.handle {
            AnyHandle::Player(player) => {
                let rpc = match call {
                    Call::Plain => HeroRpc::Hit { serial },
                    Call::Special => HeroRpc::Whisper { serial },
                    Call::Unreliable => {
                        HeroRpc::Sparkle { serial, padding: "w".repeat(serial as usize % 4 * 30) }
                    }
                };
                match client {
                    Some(client) => (self.server.rpc_to(client, player, rpc), call),
                    None => (self.server.rpc(player, rpc), call),
                }
            }
            AnyHandle::Rock(rock) => (
                self.server.send_rpc(client, AnyRpc::RockLiving(rock, LivingRpc::Hit { serial })),
                Call::Plain,
            ),
            _ => return,
        };
        assert_eq!(result.is_ok(), to.is_none_or(|who| self.is_open(who)));
        let is_for_all = to.is_none() && call != Call::Special;
        for ClientId(who) in self.server.clients() {
            if wish.shows(who) && (is_for_all || to.or(wish.owner) == Some(who)) {
                let (object, is_reliable) = (wish.handle.id(), call != Call::Unreliable);
                let promise = Promise {
                    serial,
                    object,
                    is_reliable,
                    is_for_everyone: is_for_all && wish.everyone,
                };
                self.seats.get_mut(&who).unwrap().promises.push(promise);
            }
        }
    }

    /// Works out which of this frame's rpcs the tick must bring to a client.
    pub(super) fn keep_promises(&mut self, who: Who) {
        let (is_ready, Some(seat)) = (self.is_ready(who), self.seats.get_mut(&who)) else { return };
        let was_ready = seat.allowed.is_some();
        for promise in seat.promises.drain(..).filter(|_| seat.is_open && (is_ready || was_ready)) {
            let wish = self.wishes.find(promise.object).unwrap();
            // Hiding in the frame of the spawn, or of the join, shows nothing.
            if promise.is_for_everyone && !wish.shows(who) && (wish.is_new || !was_ready) {
                continue;
            }
            if promise.is_reliable {
                seat.reliable_rpcs.push_back(promise.serial);
            } else {
                seat.unreliable_rpcs.insert(promise.serial);
            }
        }
    }

    pub(super) fn command(&mut self, which: Which, call: Call, who: Who) {
        let Some((wish, seat)) = self.wishes.pick(which).zip(self.seats.get_mut(&who)) else {
            return;
        };
        self.serial += 1;
        let serial = self.serial;
        let (result, call) = match (wish.handle, &mut seat.client) {
            (AnyHandle::Player(player), client) => {
                let command = match call {
                    Call::Plain => HeroCommand::Heal { serial },
                    Call::Special => HeroCommand::Poke { serial },
                    Call::Unreliable => HeroCommand::Aim { serial },
                };
                match client {
                    Some(client) => (client.command(player, command), call),
                    None => (self.server.local().unwrap().command(player, command), call),
                }
            }
            (AnyHandle::Rock(rock), client) => {
                let command = AnyCommand::RockLiving(rock, LivingCommand::Heal { serial });
                match client {
                    Some(client) => (client.send_command(command), Call::Plain),
                    None => (self.server.local().unwrap().send_command(command), Call::Plain),
                }
            }
            _ => return,
        };
        if result.is_ok() && call == Call::Unreliable {
            seat.unreliable_commands.insert(serial);
        } else if result.is_ok() {
            seat.reliable_commands.push_back(serial);
            seat.unanswered += 1;
        }
    }

    pub(super) fn poll_server(&mut self, most: usize) {
        for _ in 0..most {
            let Some(event) = self.server.poll_event() else {
                return assert_eq!(self.departures, []);
            };
            match &event {
                ServerEvent::Ready(ClientId(who)) => {
                    assert!(!self.is_open(*who) || self.is_ready(*who), "{event:?} is stale");
                }
                ServerEvent::JoinRequest { client, .. } => {
                    assert!(
                        !self.is_open(client.0) || self.seats[&client.0].has_asked_to_join,
                        "{event:?} is stale"
                    )
                }
                ServerEvent::Left { client, reason } => {
                    let (who, expected) =
                        self.departures.pop_front().unwrap_or_else(|| panic!("{event:?}"));
                    assert_eq!(
                        (who, expected.as_ref()),
                        (
                            client.0,
                            Some(reason).filter(|it| !matches!(it, DisconnectReason::BadBytes(_)))
                        )
                    );
                }
                ServerEvent::Command { client, command } => self.judge_command(client.0, command),
                ServerEvent::Rejected { client, .. } => {
                    self.seats.get_mut(&client.0).unwrap().unanswered -= 1
                }
                ServerEvent::EncodeFailed { .. } => assert!(self.has_spoiled, "{event:?}"),
                _ => {}
            }
            self.record.server_events.push(event);
        }
    }

    fn judge_command(&mut self, who: Who, command: &AnyCommand) {
        let (id, serial, call) = match *command {
            AnyCommand::PlayerHero(it, HeroCommand::Heal { serial }) => {
                (it.id(), serial, Call::Plain)
            }
            AnyCommand::PlayerHero(it, HeroCommand::Poke { serial }) => {
                (it.id(), serial, Call::Special)
            }
            AnyCommand::PlayerHero(it, HeroCommand::Aim { serial }) => {
                (it.id(), serial, Call::Unreliable)
            }
            AnyCommand::RockLiving(it, LivingCommand::Heal { serial }) => {
                (it.id(), serial, Call::Plain)
            }
        };
        // What a client said before it left still counts, but must not pass for its successor's.
        let Some(seat) = self.seats.get_mut(&who).filter(|seat| seat.is_open) else { return };
        let wish = self
            .wishes
            .live()
            .find(|wish| wish.handle.id() == id)
            .expect("a command for no object");
        assert!(
            wish.shows(who) && (call == Call::Special || wish.owner == Some(who)),
            "{command:?} is not allowed"
        );
        if call == Call::Unreliable {
            assert!(seat.unreliable_commands.remove(&serial), "{command:?} is stale");
        } else {
            let index = seat.reliable_commands.iter().position(|&sent| sent == serial);
            seat.reliable_commands
                .drain(..=index.unwrap_or_else(|| panic!("{command:?} is stale, or out of order")));
            seat.unanswered -= 1;
        }
        assert!(self.is_ready(who), "{command:?} from a client that is not ready");
    }

    /// Mirror's Ready has no number, so one that is on its way cannot be told from a new one.
    pub(super) fn judge_readiness(&self) {
        for ClientId(who) in self.server.clients() {
            let seat = &self.seats[&who];
            assert!(
                seat.is_open && seat.is_admitted && (seat.may_be_ready || !NATIVE),
                "client {who} passes for ready"
            );
        }
    }
}
