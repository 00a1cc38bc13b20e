//! Plays a game's moves, and judges each step.

mod calls;
mod connections;
mod edits;
mod seat;
mod things;
mod wishes;
mod witness;

use super::{GARBAGE, NATIVE, schema};
use crate::dealer::ALL;
use crate::moves::{CLIENTS, Kind, Move, Part, Settings, TWIN, Who};
use edits::Shelf;
use schema::*;
use seat::Seat;
use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;
use syncgen_runtime::{DisconnectReason, ServerConfig, prelude::*};
use things::{Lent, Thing, copy_of, lend};
use wishes::Wishes;

/// Plays a game, and then pairs of plays that must not differ.
pub fn judge(settings: Settings, moves: &[Move]) -> usize {
    let play = |hosted, moves: &[Move]| Game::new(Settings { hosted, ..settings }).play_out(moves);
    play(settings.hosted, moves);

    // What fits a packet, and how many events a client has, differ between the plays.
    let whole = |&step| match step {
        Move::Download { who, .. } => Move::Download { who, most: ALL },
        Move::Poll { who, .. } => Move::Poll { who, most: ALL },
        step => step,
    };
    let mut moves: Vec<_> = moves.iter().map(whole).collect();
    let public: Vec<_> = moves.iter().copied().filter(|&step| !is_private(step)).collect();
    let [with, without] =
        [&moves, &public].map(|moves| play(settings.hosted, moves).spectator_packets);
    assert_eq!(with, without, "a spectator's packets with private changes, and without");

    // Nothing is encoded for a host but its hooked fields, so other values cannot fail for it.
    moves.retain(|step| !matches!(step, Move::Spoil(..)));
    let [remote, hosted] = [false, true].map(|hosted| play(hosted, &moves));
    assert_eq!(remote.twin_events, hosted.twin_events, "a remote client's events, and the host's");
    assert_eq!(
        remote.server_events, hosted.server_events,
        "the server's events without a host, and with one"
    );
    remote.twin_events.iter().map(Vec::len).sum::<usize>() + with.len()
}

fn is_private(step: Move) -> bool {
    let is_private = |part| {
        matches!(part, Part::Bag | Part::Items | Part::Keys | Part::Secret)
            || NATIVE && part == Part::Mana
    };
    step.part().is_some_and(is_private)
}

/// Mirror's messages cannot be split.
fn packet_size(settings: Settings) -> usize {
    settings.packet_size * if NATIVE { 1 } else { 20 }
}

/// What is compared between the plays of a game.
#[derive(Default)]
struct Record {
    /// A list for each of its connections.
    twin_events: Vec<Vec<ClientEvent<Schema>>>,
    server_events: Vec<ServerEvent<Schema>>,
    spectator_packets: Vec<(usize, (Channel, Vec<u8>))>,
}

pub struct Game {
    settings: Settings,
    pub server: Server<Schema>,
    /// Each id's latest connection.
    pub seats: BTreeMap<Who, Seat>,
    pub wishes: Wishes,
    shelf: Shelf,
    now: Duration,
    ticks: usize,
    /// It tells calls apart.
    serial: u32,
    /// The `Left` events that are due. There is no reason where any bad bytes will do.
    departures: VecDeque<(Who, Option<DisconnectReason>)>,
    has_spoiled: bool,
    record: Record,
}

impl Game {
    fn new(settings: Settings) -> Self {
        let mut config = ServerConfig::default();
        config.packet_size = Some(packet_size(settings));
        (config.unreliable, config.auto_admit, config.despawn_on_leave) =
            (settings.unreliable, settings.auto_admit, settings.despawn_on_leave);
        let (seats, wishes, shelf, now, ticks, serial, departures, has_spoiled, record) =
            Default::default();
        let server = Server::with_config(config);
        Self {
            settings,
            server,
            seats,
            wishes,
            shelf,
            now,
            ticks,
            serial,
            departures,
            has_spoiled,
            record,
        }
    }

    fn play_out(mut self, moves: &[Move]) -> Record {
        moves.iter().for_each(|&step| self.play(step));
        self.settle();
        let mut record = self.record;
        record.twin_events.extend(self.seats.remove(&TWIN).map(Seat::into_events));
        record
    }

    /// Lets everything arrive, after which every client must hold all that it may see.
    fn settle(&mut self) {
        for handle in self.wishes.live().map(|wish| wish.handle) {
            lend(&mut self.server, handle).mend();
            lend(&mut self.server, handle).flush_meter();
        }
        for round in (0..5).rev() {
            for who in 0..CLIENTS {
                [Move::Ready(who), Move::Send(who), Move::Upload(who), Move::Admit(who)]
                    .into_iter()
                    .for_each(|step| self.play(step));
            }
            self.poll_server(ALL);
            self.tick(101);
            for who in 0..CLIENTS {
                self.download(who, ALL);
                self.poll(who, ALL, round == 0);
            }
        }
        for (who, seat) in self.seats.iter().filter(|(_, seat)| seat.is_open) {
            assert!(
                seat.allowed.is_some() && seat.unanswered <= 0,
                "client {who} is not ready, or a command is lost"
            );
        }
    }

    fn play(&mut self, step: Move) {
        match step {
            Move::Connect { who, auto_ready } => self.connect(who, auto_ready),
            Move::Disconnect(who) => self.disconnect(who),
            Move::Admit(who) => self.admit(who),
            Move::Kick(who) => self.kick(who),
            Move::Garble(who) => self.garble(who),
            Move::SetNotReady(who) => self.set_not_ready(who),
            Move::Ready(who) => self.ready(who),
            Move::Spawn { kind, owner, from_shelf } => self.spawn(kind, owner, from_shelf),
            Move::Rpc(which, call, to) => self.rpc(which, call, to),
            Move::Command(which, call, who) => self.command(which, call, who),
            Move::Edit(None, part, number) => self.shelf.lend(part).edit(part, number),
            Move::EditAll(Kind::Rock | Kind::Ball, ..) if is_private(step) => {}
            Move::EditAll(kind, part, number) => self.edit_all(kind, part, number),
            Move::Tick { millis } => self.tick(millis),
            Move::PollServer { most } => self.poll_server(most),
            Move::Send(who) => self.send(who),
            Move::Upload(who) => self.upload(who),
            Move::Download { who, most } => self.download(who, most),
            Move::LoseUnreliable(who) => self.lose_unreliable(who),
            Move::Poll { who, most } => self.poll(who, most, false),
            Move::Mirror(step) => self.play_mirror(step),
            Move::Despawn(which)
            | Move::SetOwner(which, _)
            | Move::SetVisible(which, ..)
            | Move::SetVisibleToAll(which, _)
            | Move::Edit(Some(which), ..)
            | Move::Spoil(which, _)
            | Move::Mend(which)
            | Move::Shift(which, ..) => self.play_on(which, step),
        }
        if matches!(step, Move::Connect { .. } | Move::Ready(TWIN) | Move::Command(.., TWIN)) {
            self.send(TWIN);
            self.upload(TWIN);
        }
        self.judge_readiness();
    }

    fn play_on(&mut self, which: usize, step: Move) {
        let is_open = |who| self.seats.get(&who).is_some_and(|seat: &Seat| seat.is_open);
        let Some(wish) = self.wishes.pick_mut(which) else { return };
        let (server, handle, id) = (&mut self.server, wish.handle, wish.handle.id());
        match step {
            // These have nothing private, and lending them may change the order of public updates.
            _ if is_private(step) && matches!(handle, AnyHandle::Rock(_) | AnyHandle::Ball(_)) => {}
            Move::Despawn(_) => {
                assert!(server.despawn(id) && !server.despawn(id) && server.find(id).is_none());
                wish.is_despawned = true;
            }
            Move::SetOwner(_, owner) => {
                assert_eq!(server.set_owner(id, owner.map(ClientId)), owner.is_none_or(is_open));
                if owner.is_none_or(is_open) {
                    (wish.owner, wish.is_orphan) = (owner, false);
                }
            }
            Move::SetVisible(_, who, visible) => {
                assert_eq!(server.set_visible(id, ClientId(who), visible), is_open(who));
                if is_open(who) {
                    wish.set_visible(who, visible);
                    assert_eq!(server.is_visible(id, ClientId(who)), visible);
                }
            }
            Move::SetVisibleToAll(_, visible) => {
                assert!(server.set_visible_to_all(id, visible));
                (wish.everyone, wish.exceptions) = (visible, Default::default());
            }
            Move::Edit(_, part, number) => lend(server, handle).edit(part, number),
            Move::Spoil(_, part) => {
                self.has_spoiled = true;
                lend(server, handle).spoil(part);
            }
            Move::Mend(_) => lend(server, handle).mend(),
            Move::Shift(_, part, how) => lend(server, handle).shift(part, how, &mut self.shelf),
            _ => unreachable!("{step:?} is not about one object"),
        }
    }

    fn spawn(&mut self, kind: Kind, owner: Option<Who>, from_shelf: bool) {
        fn spawn<T: Object + Default>(
            server: &mut Server<Schema>,
            owner: Option<Who>,
            shelved: Option<&mut T>,
        ) -> Handle<T>
        where
            Schema: syncgen_runtime::Holds<T>,
        {
            let object = shelved.map(std::mem::take).unwrap_or_default();
            match owner {
                Some(who) => server.spawn_owned(ClientId(who), object),
                None => server.spawn(object),
            }
        }
        let (server, shelf) = (&mut self.server, from_shelf.then_some(&mut self.shelf));
        let handle = match kind {
            Kind::Player => AnyHandle::Player(spawn(server, owner, shelf.map(|it| &mut it.player))),
            Kind::Rock => AnyHandle::Rock(spawn(server, owner, shelf.map(|it| &mut it.rock))),
            Kind::Ball => AnyHandle::Ball(spawn(server, owner, shelf.map(|it| &mut it.ball))),
            Kind::Chest => AnyHandle::Chest(spawn(server, owner, shelf.map(|it| &mut it.chest))),
        };
        self.note_spawn(handle, owner);
    }

    pub fn note_spawn(&mut self, handle: AnyHandle, owner: Option<Who>) {
        let present = owner.filter(|&who| self.is_open(who));
        self.wishes.add(handle, present, present != owner && self.settings.despawn_on_leave);
    }

    fn edit_all(&mut self, kind: Kind, part: Part, number: u16) {
        let server = &mut self.server;
        match kind {
            Kind::Player => {
                server.iter_mut().for_each(|(_, it)| Lent::Player(it).edit(part, number))
            }
            Kind::Rock => server.iter_mut().for_each(|(_, it)| Lent::Rock(it).edit(part, number)),
            Kind::Ball => server.iter_mut().for_each(|(_, it)| Lent::Ball(it).edit(part, number)),
            Kind::Chest => server.iter_mut().for_each(|(_, it)| Lent::Chest(it).edit(part, number)),
        }
    }

    fn tick(&mut self, millis: u64) {
        for who in 0..CLIENTS {
            self.fetch(who);
            self.keep_promises(who);
        }
        self.wishes.end_frame(self.settings.despawn_on_leave);
        let ready: Vec<_> = self.server.clients().collect();
        for (&who, seat) in &mut self.seats {
            let visible = self.wishes.live().filter(|wish| wish.shows(who));
            let view = visible.map(|wish| {
                (
                    wish.handle.id(),
                    (copy_of!(self.server, wish.handle).unwrap(), wish.owner == Some(who)),
                )
            });
            (seat.allowed, seat.is_behind) =
                (ready.contains(&ClientId(who)).then(|| view.collect()), true);
        }
        (self.now, self.ticks) = (self.now + Duration::from_millis(millis), self.ticks + 1);
        let _ = self.server.tick(self.now);
        self.download(TWIN, ALL);
        if !self.settings.sends_late {
            (0..CLIENTS).for_each(|who| self.fetch(who));
        }
    }
}
