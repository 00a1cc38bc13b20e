//! Plays a game's moves, and judges each step.

mod absences;
mod calls;
mod connections;
mod crowds;
mod edits;
mod interest;
mod pacing;
mod saves;
mod seat;
mod things;
mod wishes;
mod witness;
mod writes;

use super::{GARBAGE, MOTION, NATIVE, Replies, schema};
use crate::simulation::dealer::ALL;
use crate::simulation::moves::{CLIENTS, Kind, Move, Part, SPECTATOR, Settings, TWIN, Who};
use absences::{Absences, GRACE};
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

    // What fits a packet, and so what a loss hits, and how many events a client has, differ between the plays.
    let whole = |&step| match step {
        Move::Download { who, .. } => Move::Download { who, most: ALL },
        Move::Poll { who, .. } => Move::Poll { who, most: ALL },
        step => step,
    };
    let is_lossy = |step: &Move, but| matches!(*step, Move::Jumble(who, _) | Move::LoseUnreliable(who) if who != but && settings.repairs >> who & 1 != 0);
    let moves: Vec<_> = moves.iter().map(whole).filter(|step| !is_lossy(step, SPECTATOR)).collect();
    let without_secret = |&step| match step {
        Move::Write(who, ..) if is_private(step) => Some(Move::Poll { who, most: ALL }),
        step => Some(step).filter(|&step| !is_private(step)),
    };
    let public: Vec<_> = moves.iter().filter_map(without_secret).collect();
    let [with, without] =
        [&moves, &public].map(|moves| play(settings.hosted, moves).spectator_packets);
    assert_eq!(with, without, "a spectator's packets with private changes, and without");

    let moves: Vec<_> = moves
        .into_iter()
        .filter(|step| !is_lossy(step, CLIENTS))
        .flat_map(alike_for_a_host)
        .collect();
    let [remote, hosted] = [false, true].map(|hosted| play(hosted, &moves));
    assert_eq!(remote.twin_events, hosted.twin_events, "a remote client's events, and the host's");
    assert_eq!(
        remote.server_events, hosted.server_events,
        "the server's events without a host, and with one"
    );
    remote.twin_events.iter().map(Vec::len).sum::<usize>() + with.len()
}

fn alike_for_a_host(step: Move) -> Vec<Move> {
    match step {
        // Nothing is encoded for a host but the fields that it has copies of.
        Move::Spoil(..) => vec![],
        // A host takes no bandwidth.
        Move::SetBudget(TWIN, _) => vec![],
        // A host's writes leave when the server polls, and need no guess at whether they crossed.
        Move::Write(TWIN, Part::Notes, _) if NATIVE => {
            vec![step, Move::Send(TWIN), Move::Upload(TWIN), Move::PollServer { most: ALL }]
        }
        Move::Write(TWIN, ..) => vec![],
        step => vec![step],
    }
}

fn is_private(step: Move) -> bool {
    let is_private = |part| {
        matches!(part, Part::Bag | Part::Items | Part::Keys | Part::Secret)
            || NATIVE && matches!(part, Part::Mana | Part::Notes)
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
    is_closed: bool,
}

#[derive(Default)]
pub struct Game {
    settings: Settings,
    pub server: Server<Schema>,
    /// Each id's latest connection.
    pub seats: BTreeMap<Who, Seat>,
    pub wishes: Wishes,
    absences: Absences,
    pub replies: Replies,
    shelf: Shelf,
    now: Duration,
    ticks: usize,
    /// The time of each tick.
    times: Vec<Duration>,
    /// It tells calls apart.
    pub serial: u32,
    /// The `Left` events that are due. There is no reason where any bad bytes will do.
    departures: VecDeque<(Who, Option<DisconnectReason>)>,
    has_spoiled: bool,
    record: Record,
}

impl Game {
    fn new(settings: Settings) -> Self {
        let config = ServerConfig::default()
            .packet_size(packet_size(settings))
            .unreliable(settings.unreliable)
            .auto_admit(settings.auto_admit)
            .despawn_on_leave(settings.despawn_on_leave)
            .request_timeout(Duration::from_millis(150))
            .repair(true)
            .grace(GRACE);
        let mut server = Server::with_config(config);
        if settings.located {
            server.locate_by(Body::at);
        }
        Self { settings, server, ..Self::default() }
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
        for round in (0..8).rev() {
            if round == 3 && self.seats.values().any(|seat| seat.has_had_budget) {
                self.wait_for_budgets();
            }
            for who in 0..CLIENTS {
                [Move::Ready(who), Move::Send(who), Move::Upload(who), Move::Admit(who)]
                    .into_iter()
                    .for_each(|step| self.play(step));
            }
            self.poll_server(ALL);
            self.tick(1001);
            for who in 0..CLIENTS {
                self.download(who, ALL);
                self.poll(who, ALL, round == 0);
            }
        }
        for (who, seat) in self.seats.iter().filter(|(_, seat)| seat.is_open) {
            assert!(
                seat.allowed.is_some() && seat.unanswered <= 0 && seat.requests.is_empty(),
                "client {who} is not ready, or a call is lost"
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
            Move::SpawnCrowd { kind, owner, count } => self.spawn_crowd(kind, owner, count),
            Move::DespawnCrowd { spared } => self.despawn_crowd(spared),
            Move::Save => self.save(),
            Move::Load => self.load(),
            Move::SetMember(who, team, is_member) => self.set_member(who, team, is_member),
            Move::SetShown(which, team, is_shown) => self.set_shown(which, team, is_shown),
            Move::SetSight { who, eye, at, radius } => self.set_sight(who, eye, at, radius),
            Move::Identify(who, account) => self.identify(who, account),
            Move::SetBudget(who, budget) => self.set_budget(who, budget),
            Move::SetPriority(which, who, class) => self.set_priority(which, who, class),
            Move::Request(which, call, who) => self.request(which, call, who),
            Move::Answer(which) => self.answer(which),
            Move::Write(who, part, number) => self.write(who, part, number),
            Move::EditPair(first, second, number) => self.edit_pair(first, second, number),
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
            Move::Jumble(who, number) => self.jumble(who, number),
            Move::Poll { who, most } => self.poll(who, most, false),
            Move::Mirror(step) => self.play_mirror(step),
            Move::Despawn(which)
            | Move::SetOwner(which, _)
            | Move::SetVisible(which, ..)
            | Move::ResetVisible(which, _)
            | Move::SetVisibleToAll(which, _)
            | Move::Edit(Some(which), ..)
            | Move::Spoil(which, _)
            | Move::Mend(which)
            | Move::Teleport(which)
            | Move::Shift(which, ..) => self.play_on(which, step),
        }
        if matches!(
            step,
            Move::Connect { .. }
                | Move::Ready(TWIN)
                | Move::Command(.., TWIN)
                | Move::Request(.., TWIN)
        ) {
            self.send(TWIN);
            self.upload(TWIN);
        }
        self.judge_readiness();
    }

    fn play_on(&mut self, which: usize, step: Move) {
        self.note_positions();
        let names: Vec<_> = (0..CLIENTS).map(|who| self.named(who)).collect();
        let named = |who: Who| names[who as usize];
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
                let is_given = owner.is_none_or(|who| named(who).is_some());
                assert_eq!(server.set_owner(id, owner.map(ClientId)), is_given);
                if is_given {
                    wish.owner = owner.and_then(named);
                    let present = owner.filter(|_| owner == wish.owner);
                    assert!(present.is_none_or(|who| server.owned_by(ClientId(who)).contains(&id)));
                }
            }
            Move::SetVisible(_, who, visible) => {
                assert_eq!(server.set_visible(id, ClientId(who), visible), named(who).is_some());
                if let Some(name) = named(who) {
                    wish.set_visible(name, Some(visible));
                    assert_eq!(server.is_visible(id, ClientId(who)), visible && name == who);
                }
            }
            Move::ResetVisible(_, who) => {
                assert_eq!(server.reset_visible(id, ClientId(who)), named(who).is_some());
                wish.set_visible(named(who).unwrap_or(who), None);
            }
            Move::SetVisibleToAll(_, visible) => {
                assert!(server.set_visible_to_all(id, visible));
                (wish.everyone, wish.has_default, wish.forced) = (visible, true, BTreeMap::new());
                wish.is_restricted = true;
            }
            Move::Edit(_, Part::Living, number) if number.is_multiple_of(2) => {
                server
                    .behaviour_mut::<Living>(id)
                    .into_iter()
                    .for_each(|living| living.set_health((number % 5).into()));
            }
            Move::Edit(_, part, number) => lend(server, handle).edit(part, number),
            Move::Spoil(_, part) => {
                self.has_spoiled = true;
                lend(server, handle).spoil(part);
            }
            Move::Teleport(_) => assert!(server.teleport(id)),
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
        let shelved = match kind {
            Kind::Player | Kind::Rock => None,
            Kind::Ball => Some(self.shelf.ball.shadow.at()),
            Kind::Chest => Some(self.shelf.chest.body.at()),
            Kind::Pilot => Some(self.shelf.pilot.body.at()),
        };
        let position = shelved
            .filter(|_| self.settings.located)
            .map(|at| if from_shelf { at } else { Vec2::ZERO });
        let (server, shelf) = (&mut self.server, from_shelf.then_some(&mut self.shelf));
        let handle = match kind {
            Kind::Player => AnyHandle::Player(spawn(server, owner, shelf.map(|it| &mut it.player))),
            Kind::Pilot => AnyHandle::Pilot(spawn(server, owner, shelf.map(|it| &mut it.pilot))),
            Kind::Rock => AnyHandle::Rock(spawn(server, owner, shelf.map(|it| &mut it.rock))),
            Kind::Ball => AnyHandle::Ball(spawn(server, owner, shelf.map(|it| &mut it.ball))),
            Kind::Chest => AnyHandle::Chest(spawn(server, owner, shelf.map(|it| &mut it.chest))),
        };
        self.note_spawn(handle, owner, position);
    }

    pub fn note_spawn(&mut self, handle: AnyHandle, owner: Option<Who>, position: Option<Vec2>) {
        let heir = owner.and_then(|who| self.heir(who));
        self.wishes.add(
            handle,
            heir,
            position,
            heir.is_none() && owner.is_some() && self.settings.despawn_on_leave,
        );
    }

    fn edit_all(&mut self, kind: Kind, part: Part, number: u16) {
        let server = &mut self.server;
        match kind {
            Kind::Rock if part == Part::Living => server
                .behaviours_mut::<Living>()
                .for_each(|(_, it)| it.set_health((number % 5).into())),
            Kind::Pilot => server.iter_mut().for_each(|(_, it)| Lent::Pilot(it).edit(part, number)),
            Kind::Player => {
                server.iter_mut().for_each(|(_, it)| Lent::Player(it).edit(part, number))
            }
            Kind::Rock => server.iter_mut().for_each(|(_, it)| Lent::Rock(it).edit(part, number)),
            Kind::Ball => server.iter_mut().for_each(|(_, it)| Lent::Ball(it).edit(part, number)),
            Kind::Chest => server.iter_mut().for_each(|(_, it)| Lent::Chest(it).edit(part, number)),
        }
    }

    fn edit_pair(&mut self, first: usize, second: usize, number: u16) {
        let Some((first, second)) = self.wishes.pick(first).zip(self.wishes.pick(second)) else {
            return;
        };
        let AnyHandle::Player(attacker) = first.handle else { return };
        let pair = match second.handle {
            AnyHandle::Player(it) => {
                self.server.get_pair_mut(attacker, it).map(|(a, b)| (a, Lent::Player(b)))
            }
            AnyHandle::Rock(it) => {
                self.server.get_pair_mut(attacker, it).map(|(a, b)| (a, Lent::Rock(b)))
            }
            _ => return,
        };
        assert_eq!(pair.is_none(), first.handle == second.handle);
        pair.into_iter()
            .flat_map(|(a, b)| [Lent::Player(a), b])
            .for_each(|it| it.edit(Part::Log, number));
    }

    fn tick(&mut self, millis: u64) {
        (0..CLIENTS).for_each(|who| self.fetch(who));
        (self.now, self.ticks) = (self.now + Duration::from_millis(millis), self.ticks + 1);
        self.note_positions();
        self.settle_absences();
        self.wishes.look_around();
        (0..CLIENTS).for_each(|who| self.keep_promises(who));
        self.wishes.end_frame();
        let ready: Vec<_> = self.server.clients().collect();
        for (&who, seat) in &mut self.seats {
            seat.has_owned.extend(
                self.wishes
                    .live()
                    .filter(|wish| wish.owner == Some(who))
                    .map(|wish| wish.handle.id()),
            );
            let visible = self.wishes.live().filter(|wish| self.wishes.shows(wish, who));
            let view = visible.map(|wish| {
                (
                    wish.handle.id(),
                    (copy_of!(self.server, wish.handle).unwrap(), wish.owner == Some(who)),
                )
            });
            (seat.allowed, seat.is_behind) =
                (ready.contains(&ClientId(who)).then(|| view.collect()), true);
        }
        let _ = self.server.tick(self.now);
        self.times.push(self.now);
        assert_eq!(self.server.tick_number(), self.ticks as u64);
        self.download(TWIN, ALL);
        if !self.settings.sends_late {
            (0..CLIENTS).for_each(|who| self.fetch(who));
        }
    }
}
