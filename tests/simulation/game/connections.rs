//! The moves that open, carry and close connections.

use super::schema::*;
use super::seat::Seat;
use super::things::{Thing, copy_of, view_of};
use super::{GARBAGE, Game, NATIVE, packet_size};
use crate::simulation::moves::{SPECTATOR, TWIN, Who};
use syncgen_runtime::{ClientConfig, ConnectError, ConnectionConfig, DisconnectReason, prelude::*};

fn is_of_repair(has_repair: bool, packet: &Option<(Channel, Vec<u8>)>) -> bool {
    has_repair && matches!(packet, Some((Channel::Unreliable, bytes)) if bytes[0] == 0)
}

impl Game {
    pub fn is_open(&self, who: Who) -> bool {
        self.seats.get(&who).is_some_and(|seat| seat.is_open)
    }

    pub(super) fn is_ready(&self, who: Who) -> bool {
        self.server.clients().any(|client| client.0 == who)
    }

    pub(super) fn connect(&mut self, who: Who, auto_ready: bool) {
        let is_host = who == TWIN && self.settings.hosted;
        let is_stream = self.settings.streams >> who & 1 != 0;
        let repair = NATIVE && self.settings.repairs >> who & 1 != 0;
        let result = if is_host {
            self.server.connect_local(ClientId(who))
        } else if is_stream {
            self.server.connect_with(ClientId(who), ConnectionConfig::default())
        } else {
            self.server.connect(ClientId(who))
        };
        if self.is_open(who) {
            return assert_eq!(result, Err(ConnectError::AlreadyConnected));
        }
        result.unwrap();
        self.absences.note_connection(who);
        let config = ClientConfig::default()
            .auto_ready(auto_ready)
            .clock(self.asks_for_clock(who))
            .unreliable(self.settings.unreliable && !is_stream)
            .repair(repair)
            .packet_size(packet_size(self.settings));
        let client = (!is_host).then(|| Client::with_config(config));
        let seat = Seat {
            client,
            is_open: true,
            has_repair: repair && self.settings.unreliable && !is_stream,
            is_behind: true,
            may_be_ready: auto_ready,
            ..Seat::default()
        };
        if let Some(old) = self.seats.insert(who, seat).filter(|_| who == TWIN) {
            self.record.twin_events.push(old.into_events());
        }
        if is_host || !NATIVE {
            self.note_join(who);
        }
    }

    fn note_join(&mut self, who: Who) {
        let seat = self.seats.get_mut(&who).unwrap();
        seat.has_asked_to_join = true;
        seat.is_admitted |= self.settings.auto_admit;
    }

    pub(super) fn admit(&mut self, who: Who) {
        self.server.admit(ClientId(who));
        self.seats
            .get_mut(&who)
            .into_iter()
            .for_each(|seat| seat.is_admitted = seat.has_asked_to_join);
    }

    pub(super) fn note_close(&mut self, who: Who, reason: Option<DisconnectReason>) {
        if self.seats.get_mut(&who).is_some_and(|seat| std::mem::take(&mut seat.is_open)) {
            self.note_absence(who);
            self.departures.push_back((who, reason));
        }
    }

    pub(super) fn disconnect(&mut self, who: Who) {
        self.server.disconnect(ClientId(who));
        self.note_close(who, Some(DisconnectReason::Closed));
        self.seats
            .get_mut(&who)
            .and_then(|seat| seat.client.as_mut())
            .into_iter()
            .for_each(Client::disconnect);
    }

    pub(super) fn kick(&mut self, who: Who) {
        self.server.kick(ClientId(who), "out");
        self.keep_last_promises(who);
        self.note_close(who, Some(DisconnectReason::Kicked("out".into())));
        self.deny_grace(who);
    }

    pub(super) fn garble(&mut self, who: Who) {
        if who != TWIN {
            self.server.receive(ClientId(who), Channel::Reliable, GARBAGE);
            self.note_close(who, None);
        }
    }

    pub(super) fn set_not_ready(&mut self, who: Who) {
        self.server.set_not_ready(ClientId(who));
        if let Some(seat) = self.seats.get_mut(&who).filter(|seat| seat.is_admitted) {
            (seat.told_at, seat.may_be_ready) = (self.ticks + 1, false);
        }
    }

    pub(super) fn ready(&mut self, who: Who) {
        let Some(seat) = self.seats.get_mut(&who) else { return };
        let is_in_flight = |&(tick, ref packet): &(usize, Option<(Channel, _)>)| {
            tick <= seat.told_at && matches!(packet, Some((Channel::Reliable, _)))
        };
        let is_unfetched = seat.told_at == self.ticks && seat.is_behind;
        seat.may_be_ready |= seat.told_at == 0
            || seat.told_at <= self.ticks && !is_unfetched && !seat.down.iter().any(is_in_flight);
        match &mut seat.client {
            Some(client) => client.ready(),
            None => self.server.local().unwrap().ready(),
        }
    }

    pub(super) fn send(&mut self, who: Who) {
        if let Some(Seat { client: Some(client), up, .. }) = self.seats.get_mut(&who) {
            up.extend(client.tick(self.now).map(|(channel, bytes)| (channel, bytes.to_vec())));
        }
    }

    pub(super) fn upload(&mut self, who: Who) {
        let Some(seat) = self.seats.get_mut(&who).filter(|seat| !seat.up.is_empty()) else {
            return;
        };
        seat.up
            .drain(..)
            .for_each(|(channel, bytes)| self.server.receive(ClientId(who), channel, &bytes));
        self.note_join(who);
    }

    /// Takes the last tick's packets for one client from the server.
    pub(super) fn fetch(&mut self, who: Who) {
        let size = packet_size(self.settings);
        let Some(seat) = self.seats.get_mut(&who).filter(|seat| seat.is_behind) else { return };
        seat.is_behind = false;
        for packet in self.server.outgoing().into_iter().filter(|packet| packet.client.0 == who) {
            assert!(packet.bytes.len() <= size && seat.client.is_some());
            // Mirror's clock messages may go on either.
            let is_stream =
                !self.settings.unreliable || NATIVE && self.settings.streams >> who & 1 != 0;
            assert!(!is_stream || packet.channel == Channel::Reliable);
            let packet = (packet.channel, packet.bytes.to_vec());
            self.record.spectator_packets.extend(
                (who == SPECTATOR && !self.record.is_closed).then(|| (self.ticks, packet.clone())),
            );
            seat.down.push_back((self.ticks, Some(packet)));
        }
        if self.server.outgoing().closed().contains(&ClientId(who)) {
            assert!(!seat.is_open, "the transport is told to close an open connection");
            seat.down.push_back((self.ticks, None));
        }
    }

    pub(super) fn download(&mut self, who: Who, most: usize) {
        self.fetch(who);
        let Some(Seat { client: Some(client), down, .. }) = self.seats.get_mut(&who) else {
            return;
        };
        for (_, packet) in down.drain(..most.min(down.len())) {
            match packet {
                Some((channel, bytes)) => client.receive(channel, &bytes),
                None => client.disconnect(),
            }
        }
    }

    pub(super) fn lose_unreliable(&mut self, who: Who) {
        if let Some(seat) = self.seats.get_mut(&who) {
            seat.may_lag |=
                seat.down.iter().any(|(_, packet)| is_of_repair(seat.has_repair, packet));
            seat.down.retain(|(_, packet)| !matches!(packet, Some((Channel::Unreliable, _))));
        }
    }

    pub(super) fn jumble(&mut self, who: Who, number: u16) {
        self.fetch(who);
        let Some(seat) = self.seats.get_mut(&who).filter(|seat| seat.has_repair) else { return };
        let (mut rng, mut late) =
            (fastrand::Rng::with_seed(number.into()), std::mem::take(&mut seat.late));
        for (tick, packet) in std::mem::take(&mut seat.down) {
            let fate = if is_of_repair(true, &packet) { rng.u8(..8) } else { u8::MAX };
            seat.may_lag |= fate < 4;
            seat.late.extend((2..=4).contains(&fate).then(|| (tick, packet.clone())));
            seat.down.extend((fate >= 4).then_some((tick, packet)));
        }
        rng.shuffle(&mut late);
        seat.down.extend(late);
        // Acknowledgements are lost too.
        seat.up.retain(|(channel, _)| *channel == Channel::Reliable || rng.bool());
    }

    pub(super) fn poll(&mut self, who: Who, most: usize, settled: bool) {
        let Some(seat) = self.seats.get_mut(&who) else { return };
        for _ in 0..most {
            let event = match &mut seat.client {
                Some(client) => client.poll_event(),
                None => self.server.local().unwrap().poll_event(),
            };
            let Some(event) = event else { return self.judge_view(who, settled) };
            if let ClientEvent::Spawned(it)
            | ClientEvent::Despawned(it)
            | ClientEvent::OwnershipLost(it) = event
            {
                let copy = match &seat.client {
                    Some(client) => copy_of!(client, it),
                    None => copy_of!(self.server.local().unwrap(), it),
                };
                assert!(copy.is_some(), "the object of {event:?} cannot be read");
            }
            seat.hear(event);
        }
    }

    fn judge_view(&mut self, who: Who, settled: bool) {
        let seat = &self.seats[&who];
        if !seat.is_open {
            return;
        }
        let mut view = match &seat.client {
            Some(client) => view_of(client),
            None => view_of(&self.server.local().unwrap()),
        };
        self.judge_clock(who, &view, settled);
        if seat.down.is_empty() && !seat.is_behind && (settled || !seat.may_lag) {
            seat.assert_holds(&view, settled);
        }
        // On Mirror's wire, the events of a first sync wait for its last packet.
        let is_joining =
            !NATIVE && !seat.down.is_empty() && !view.keys().any(|&id| seat.witness.knows(id));
        if seat.client.is_some() && !is_joining || settled {
            let strangers = view.values_mut().filter(|(_, owned)| !owned && seat.client.is_none());
            strangers.for_each(|(thing, _)| thing.forget_private());
            seat.witness.assert_saw(&view);
        }
    }
}
