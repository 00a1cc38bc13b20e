//! Rpcs, commands, and the server's events.

use super::schema::*;
use super::seat::{Promise, Seat};
use super::{Game, NATIVE};
use crate::simulation::moves::{Call, Which, Who};
use syncgen_runtime::{CallError, ClientSide, DisconnectReason, prelude::*};

/// Returns the kind of call that it made.
fn command(
    client: &mut impl ClientSide<Schema>,
    handle: AnyHandle,
    call: Call,
    serial: u32,
) -> (Result<(), CallError>, Call) {
    match (handle, call) {
        (AnyHandle::Player(player), Call::Special) => {
            (client.command(player, HeroCommand::Poke { serial }), call)
        }
        (AnyHandle::Player(player), Call::Unreliable) => {
            (client.send_command(AnyCommand::PlayerHero(player, HeroCommand::Aim { serial })), call)
        }
        _ => (client.command_by_id(handle, LivingCommand::Heal { serial }), Call::Plain),
    }
}

impl Game {
    pub(super) fn rpc(&mut self, which: Which, call: Call, to: Option<Who>) {
        let Some(wish) = self.wishes.pick(which) else { return };
        // An rpc for a client whose join is on its way waits for it, which `tests/game/calls.rs` covers.
        let is_joining = |seat: &Seat| seat.is_open && !seat.has_asked_to_join;
        if to.or(wish.owner).and_then(|who| self.seats.get(&who)).is_some_and(is_joining) {
            return;
        }
        self.serial += 1;
        let (serial, client) = (self.serial, to.map(ClientId));
        let living = if call == Call::NotForOwner {
            LivingRpc::Grunt { serial }
        } else {
            LivingRpc::Hit { serial }
        };
        let (server, padding) = (&mut self.server, "w".repeat(serial as usize % 4 * 30));
        let (result, call) = match (wish.handle, call, client) {
            (AnyHandle::Player(player), Call::Special, Some(client)) => {
                (server.rpc_to(client, player, HeroRpc::Whisper { serial }), call)
            }
            (AnyHandle::Player(player), Call::Special, None) => {
                (server.rpc(player, HeroRpc::Whisper { serial }), call)
            }
            (AnyHandle::Player(player), Call::Unreliable, _) => (
                server.send_rpc(
                    client,
                    AnyRpc::PlayerHero(player, HeroRpc::Sparkle { serial, padding }),
                ),
                call,
            ),
            (AnyHandle::Player(_) | AnyHandle::Rock(_), _, client) => {
                let result = match client {
                    Some(client) => server.rpc_by_id_to(client, wish.handle, living),
                    None => server.rpc_by_id(wish.handle, living),
                };
                (result, if call == Call::NotForOwner { call } else { Call::Plain })
            }
            _ => {
                return assert_eq!(
                    server.rpc_by_id(wish.handle, living),
                    Err(CallError::NoSuchObject)
                );
            }
        };
        let is_for_all = to.is_none() && call != Call::Special;
        let hearer = to.or(wish.owner).filter(|&who| {
            let is_skipped = call == Call::NotForOwner && wish.owner == Some(who);
            !is_for_all && !is_skipped && call != Call::Unreliable && self.wishes.shows(wish, who)
        });
        if to.is_some_and(|who| !self.is_open(who)) {
            return assert_eq!(result, Err(CallError::NotConnected));
        } else if hearer.is_some_and(|who| self.is_open(who) && !self.is_ready(who)) {
            return assert_eq!(result, Err(CallError::NotReady));
        }
        result.unwrap();
        for ClientId(who) in self.server.clients() {
            let is_skipped = call == Call::NotForOwner && wish.owner == Some(who);
            if self.wishes.shows(wish, who)
                && !is_skipped
                && (is_for_all || to.or(wish.owner) == Some(who))
            {
                let (object, is_reliable) = (wish.handle.id(), call != Call::Unreliable);
                let promise = Promise {
                    serial,
                    object,
                    is_reliable,
                    is_for_everyone: is_for_all && wish.everyone,
                    is_direct: hearer == Some(who),
                };
                self.seats.get_mut(&who).unwrap().promises.push(promise);
            }
        }
    }

    /// Works out which of this frame's rpcs the tick must bring to a client.
    pub(super) fn keep_promises(&mut self, who: Who) {
        let (is_ready, Some(seat)) = (self.is_ready(who), self.seats.get_mut(&who)) else { return };
        let was_ready = seat.allowed.is_some();
        let is_called = seat.promises.iter().any(|promise| promise.is_direct);
        let hears = seat.is_open && (is_ready || was_ready || is_called);
        for promise in seat.promises.drain(..).filter(|_| hears) {
            let wish = self.wishes.find(promise.object).unwrap();
            // Hiding in the frame of the spawn, or of the join, shows nothing.
            if promise.is_for_everyone
                && !self.wishes.shows(wish, who)
                && (wish.is_new || !was_ready)
            {
                continue;
            }
            if promise.is_reliable {
                seat.reliable_rpcs.push_back(promise.serial);
            } else {
                seat.unreliable_rpcs.insert(promise.serial);
            }
        }
    }

    /// A client that is kicked hears this frame's reliable rpcs on the objects that it has.
    pub(super) fn keep_last_promises(&mut self, who: Who) {
        let Some(seat) = self.seats.get_mut(&who).filter(|seat| seat.is_open) else { return };
        for promise in seat.promises.drain(..) {
            if !promise.is_reliable {
                // It may have had to go reliably.
                seat.unreliable_rpcs.insert(promise.serial);
            } else if seat.has_had_budget {
                seat.possible_rpcs.insert(promise.serial);
            } else if seat.allowed.as_ref().is_some_and(|view| view.contains_key(&promise.object)) {
                seat.reliable_rpcs.push_back(promise.serial);
            }
        }
    }

    pub(super) fn command(&mut self, which: Which, call: Call, who: Who) {
        let Some((wish, seat)) = self.wishes.pick(which).zip(self.seats.get_mut(&who)) else {
            return;
        };
        self.serial += 1;
        let serial = self.serial;
        let (result, call) = match &mut seat.client {
            Some(client) => command(client, wish.handle, call, serial),
            None => command(&mut self.server.local().unwrap(), wish.handle, call, serial),
        };
        if result.is_ok() && call == Call::Unreliable {
            seat.unreliable_commands.insert(serial);
        } else if result.is_ok() {
            seat.reliable_commands.push_back(serial);
            seat.unanswered += 1;
        }
    }

    pub(super) fn poll_server(&mut self, mut most: usize) {
        while most > 0 {
            let Some(event) = self.server.poll_event() else {
                return assert!(self.departures.is_empty() && self.absences.endings.is_empty());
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
                ServerEvent::Request { client, request } => self.note_request(client.0, request),
                ServerEvent::Written { client, object, .. } if self.is_open(client.0) => {
                    let wish = self.wishes.find(*object).unwrap();
                    assert!(
                        wish.owner == Some(client.0)
                            && self.wishes.shows(wish, client.0)
                            && self.is_ready(client.0),
                        "{event:?} counts"
                    );
                }
                ServerEvent::GraceEnded { account, objects } => {
                    assert_eq!(
                        self.absences.endings.pop_front(),
                        Some((account.clone(), objects.clone()))
                    );
                }
                ServerEvent::EncodeFailed { .. } => assert!(self.has_spoiled, "{event:?}"),
                _ => {}
            }
            // A write has been applied by its first event, so a game does not stop within those.
            // A failure may be of a private part, and must not change what else is polled.
            most -= usize::from(!matches!(
                event,
                ServerEvent::Changed { .. }
                    | ServerEvent::Written { .. }
                    | ServerEvent::EncodeFailed { .. }
            ));
            self.record.server_events.push(event);
        }
    }

    fn judge_command(&mut self, who: Who, command: &AnyCommand) {
        let (id, serial, call) = match (command.of(), command.of()) {
            (Some((id, LivingCommand::Heal { serial })), _) => (id, serial, Call::Plain),
            (_, Some((id, HeroCommand::Poke { serial }))) => (id, serial, Call::Special),
            (_, Some((id, HeroCommand::Aim { serial }))) => (id, serial, Call::Unreliable),
            _ => panic!("{command:?} is of no behaviour"),
        };
        // What a client said before it left still counts, but must not pass for its successor's.
        let Some(seat) = self.seats.get_mut(&who).filter(|seat| seat.is_open) else { return };
        let wish = self
            .wishes
            .live()
            .find(|wish| wish.handle.id() == id)
            .expect("a command for no object");
        assert!(
            self.wishes.shows(wish, who) && (call == Call::Special || wish.owner == Some(who)),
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
