//! Makes a game from a seed. Each has its own leanings, so that rare moves meet.

use crate::simulation::moves::*;
use fastrand::Rng;
use syncgen_runtime::Priority;

pub const ALL: usize = usize::MAX;
/// The milliseconds between two ticks.
const PAUSES: [u64; 9] = [0, 1, 16, 17, 20, 33, 50, 99, 250];

pub struct Dealer {
    rng: Rng,
    /// How likely each group of moves is.
    weights: [u32; 14],
    /// The few parts that this game mostly touches.
    parts: [Part; 3],
    /// For each client and then the server: in how many frames out of 8 it keeps up.
    diligence: [u8; CLIENTS as usize + 1],
    /// In how many frames out of 8 a client's link is bad.
    roughness: u8,
    /// How many of the [`PAUSES`] occur.
    slowest: usize,
    /// Moves that undo or follow earlier ones, each with the frames until it is made.
    undoings: Vec<(u8, Move)>,
    /// The kind that most objects are of.
    usual_kind: Kind,
    moves: Vec<Move>,
}

impl Dealer {
    pub fn deal(seed: u64) -> (Settings, Vec<Move>) {
        let mut rng = Rng::with_seed(seed);
        let settings = Settings {
            packet_size: rng.usize(64..300),
            hosted: rng.bool(),
            unreliable: rng.u8(..4) > 0,
            auto_admit: rng.u8(..4) > 0,
            despawn_on_leave: rng.bool(),
            located: rng.u8(..3) == 0,
            sends_late: rng.u8(..4) == 0,
            // A host cannot ask.
            clocks: [0, u8::MAX, rng.u8(..)][rng.usize(..3)] & !(1 << TWIN),
            repairs: [0, u8::MAX, rng.u8(..)][rng.usize(..3)],
            streams: [0, 0, rng.u8(..)][rng.usize(..3)] & !(1 << TWIN),
        };
        let mut weights = [2, 2, 2, 3, 3, 8, 4, 2, 1, 3, 1, 2, 5, 3]
            .map(|weight| weight * [0, 1, 1, 4][rng.usize(..4)]);
        weights[5] += 1;
        let usual_kind = if rng.bool() { Kind::Player } else { Kind::Pilot };
        let usual_parts =
            if usual_kind == Kind::Pilot { &Part::ALL[13..] } else { &Part::ALL[..14] };
        let parts = [(); 3].map(|()| usual_parts[rng.usize(..usual_parts.len())]);
        let diligence = std::array::from_fn(|_| [1, 4, 8, 8][rng.usize(..4)]);
        let slowest = rng.usize(2..=PAUSES.len());
        let mut dealer = Self {
            roughness: [0, 1, 3, 8][rng.usize(..4)],
            rng,
            weights,
            parts,
            diligence,
            slowest,
            usual_kind,
            undoings: Vec::new(),
            moves: Vec::new(),
        };
        dealer.open();
        for _ in 0..dealer.rng.u8(8..30) {
            (0..dealer.rng.u8(..8)).for_each(|_| dealer.act());
            dealer.frame();
        }
        (settings, dealer.moves)
    }

    /// A game by distance in which thousands of objects come and go, while sights move among them.
    pub fn deal_crowds(seed: u64) -> (Settings, Vec<Move>) {
        let (settings, mut moves) = Self::deal(seed);
        let mut rng = Rng::with_seed(seed);
        // Under these budgets a crowd's first sync would outlast the game.
        moves.retain(|step| !matches!(step, Move::SetBudget(..)));
        let is_tick = |at: &usize| matches!(moves[*at], Move::Tick { .. });
        let ticks: Vec<_> = (0..moves.len()).filter(is_tick).collect();
        let spawned = rng.usize(1..ticks.len() - 5);
        let despawned = spawned + rng.usize(..4);
        let kind = [Kind::Ball, Kind::Chest, Kind::Pilot, Kind::Rock][rng.usize(..4)];
        let owner = Some(rng.u64(..2 * CLIENTS)).filter(|&who| who < SPECTATOR);
        let mut crowded = Vec::new();
        for (at, step) in moves.into_iter().enumerate() {
            let tick = ticks.binary_search(&at).ok();
            if tick == Some(spawned) {
                crowded.push(Move::SpawnCrowd { kind, owner, count: rng.u16(1100..2500) });
            }
            if tick == Some(despawned) {
                crowded.push(Move::DespawnCrowd { spared: rng.usize(10..500) });
            }
            for who in (0..CLIENTS).filter(|_| tick.is_some()) {
                let at = (rng.i8(-20..20), rng.i8(-20..20));
                crowded.push(Move::SetSight { who, eye: None, at, radius: rng.u8(3..12) });
            }
            crowded.push(step);
        }
        (Settings { located: true, ..settings }, crowded)
    }

    fn open(&mut self) {
        for who in 0..CLIENTS {
            if self.rng.u8(..4) > 0 {
                self.connect(who);
            }
        }
        (0..self.rng.u8(1..4)).for_each(|_| self.spawn());
        self.moves
            .extend(self.parts.map(|part| Move::EditAll(self.usual_kind, part, self.rng.u16(..))));
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn owner(&mut self) -> Option<Who> {
        Some(self.rng.u64(..CLIENTS)).filter(|&who| who != SPECTATOR)
    }

    fn kind(&mut self) -> Kind {
        let other = self.pick(&[Kind::Player, Kind::Rock, Kind::Ball, Kind::Chest, Kind::Pilot]);
        self.pick(&[self.usual_kind, other])
    }

    fn connect(&mut self, who: Who) {
        self.moves.push(Move::Connect { who, auto_ready: who == TWIN || self.rng.u8(..4) > 0 });
        if self.rng.u8(..4) > 0 {
            self.moves.extend([Move::Send(who), Move::Upload(who), Move::Admit(who)]);
        }
        if self.rng.u32(..12) < self.weights[13] {
            let budget = self.budget();
            self.moves.push(Move::SetBudget(who, budget));
        }
        if who != SPECTATOR && self.rng.u32(..6) < self.weights[10] {
            self.moves.push(Move::Identify(who, self.rng.u8(..3)));
        }
    }

    fn budget(&mut self) -> Option<u32> {
        self.pick(&[None, Some(200), Some(200), Some(600), Some(5000)])
    }

    fn spawn(&mut self) {
        let spawn = Move::Spawn {
            kind: self.kind(),
            owner: self.owner(),
            from_shelf: self.rng.u8(..4) == 0,
        };
        self.moves.push(spawn);
    }

    fn act(&mut self) {
        use {crate::simulation::moves::Shift::*, MirrorMove::*, Move::*};
        let (who, which, flag, number) =
            (self.rng.u64(..CLIENTS), self.rng.usize(..6), self.rng.bool(), self.rng.u16(..));
        let (owner, kind, parts) = (self.owner(), self.kind(), self.parts);
        let part = if self.rng.u8(..4) == 0 { self.pick(&Part::ALL) } else { self.pick(&parts) };
        let call = self.pick(&[Call::Plain, Call::Special, Call::Unreliable, Call::NotForOwner]);
        let (team, at, radius) = (
            self.rng.u64(..2),
            (self.rng.i8(-8..8), self.rng.i8(-8..8)),
            self.pick(&[0, 1, 5, 5, 6, 9, 200]),
        );
        let written =
            self.pick(&[Part::Aim, Part::Path, Part::Path, Part::Tags, Part::Notes, Part::Whole]);
        let shift = self.pick(&[Take, Take, PutBack, Swap, Swap, CloneOut, CloneIn, CloneFrom]);
        let mut draw = self.rng.u32(..self.weights.iter().sum::<u32>());
        let group = self
            .weights
            .iter()
            .position(|&weight| draw.checked_sub(weight).map(|rest| draw = rest).is_none());
        let choices: &[Move] = match group.unwrap() {
            0 if flag => return self.connect(who),
            0 => &[Disconnect(who), Disconnect(who), Kick(who), Kick(who), Garble(who)],
            1 => &[
                SetNotReady(who),
                Ready(who),
                Ready(who),
                Admit(who),
                Send(who),
                Upload(who),
                LoseUnreliable(who),
            ],
            2 if self.rng.u8(..3) > 0 => return self.spawn(),
            2 => &[Despawn(which), Despawn(which), Despawn(which), Save, Load],
            3 => &[
                SetOwner(which, owner),
                SetVisible(which, who, flag),
                SetVisible(which, who, true),
                SetVisibleToAll(which, flag),
            ],
            4 => &[
                Rpc(which, call, None),
                Rpc(which, call, None),
                Rpc(which, call, Some(who)),
                Command(which, call, who),
            ],
            5 if self.rng.u8(..4) > 0 => &[Edit(Some(which), part, number)],
            5 => &[
                Edit(None, part, number),
                EditAll(kind, part, number),
                EditPair(which, which / 2, number),
            ],
            6 => &[Shift(which, part, shift)],
            7 => &[Spoil(which, part), Mend(which)],
            9 => &[
                SetMember(who, team, flag),
                SetShown(which, team, flag),
                ResetVisible(which, who),
                SetSight { who, eye: flag.then_some(which), at, radius },
                SetSight { who, eye: Some(which), at, radius },
                Edit(Some(which), Part::Position, number),
                EditAll(kind, Part::Position, number),
            ],
            10 if flag => &[Identify(owner.unwrap_or(TWIN), number as u8 % 3)],
            10 => return self.absence(owner.unwrap_or(TWIN), which),
            11 => &[Request(which, call, who), Request(which, Call::Special, who), Answer(which)],
            13 => &[
                SetBudget(who, self.budget()),
                SetPriority(
                    which,
                    who,
                    self.pick(&[None, Some(Priority::Lowest), Some(Priority::High)]),
                ),
                Teleport(which),
                EditAll(kind, Part::Position, number),
                EditAll(kind, Part::Hero, number),
            ],
            12 => &[Write(owner.unwrap_or(TWIN), written, number)],
            _ => &[
                SpawnPlayer(owner.unwrap_or(TWIN)),
                PutInScene(which),
                ChangeScene,
                SendScene(who),
                ServerMessage(who),
                ClientMessage(who),
            ]
            .map(Mirror),
        };
        let chosen = self.pick(choices);
        self.moves.push(chosen);
        let undoing = match chosen {
            Shift(which, part, Take) => Some(Shift(which, part, PutBack)),
            Shift(.., Swap) => Some(chosen),
            SetVisible(which, who, false) => Some(SetVisible(which, who, true)),
            SetVisibleToAll(which, false) => Some(SetVisibleToAll(which, true)),
            Spoil(which, _) => Some(Mend(which)),
            _ => None,
        };
        self.undoings
            .extend(undoing.filter(|_| self.rng.u8(..4) > 0).map(|step| (self.rng.u8(..4), step)));
        // A snapshot while a part is away, or fails, is what goes wrong.
        if matches!(chosen, Shift(..) | Spoil(..)) && self.rng.u8(..3) == 0 {
            self.moves.push(Disconnect(who));
            self.connect(who);
        }
        if matches!(chosen, Disconnect(_) | Kick(_)) && self.rng.bool() {
            self.connect(who);
        }
    }

    /// A player leaves, things happen to it and its objects in the next frames, and perhaps it returns.
    fn absence(&mut self, who: Who, which: Which) {
        use Move::*;
        let (account, other) = (self.rng.u8(..3), self.owner());
        self.moves.extend([Identify(who, account), SetOwner(which, Some(who)), Disconnect(who)]);
        for _ in 0..self.rng.u8(..4) {
            let (flag, team) = (self.rng.bool(), self.rng.u64(..2));
            let happenings = [
                Spawn { kind: self.kind(), owner: Some(who), from_shelf: false },
                SetOwner(which, other),
                SetOwner(which + 1, Some(who)),
                Despawn(which),
                Kick(who),
                Disconnect(other.unwrap_or(TWIN)),
                SetVisible(which, who, flag),
                SetVisibleToAll(which, flag),
                ResetVisible(which, who),
                SetMember(who, team, flag),
                SetShown(which, team, flag),
                SetSight { who, eye: Some(which), at: (0, 0), radius: 5 },
                Rpc(which, Call::Special, None),
            ];
            let happening = (self.rng.u8(..4), self.pick(&happenings));
            self.undoings.push(happening);
        }
        let (wait, who) = (self.rng.u8(..6), other.unwrap_or(who));
        let coming = [Connect { who, auto_ready: true }, Identify(who, account), Admit(who)];
        self.undoings.extend(coming.map(|step| (wait, step)));
    }

    fn keeps_up(&mut self, index: Who) -> bool {
        self.rng.u8(..8) < self.diligence[index as usize]
    }

    fn frame(&mut self) {
        self.moves
            .extend(self.undoings.extract_if(.., |(wait, _)| *wait == 0).map(|(_, step)| step));
        self.undoings.iter_mut().for_each(|(wait, _)| *wait -= 1);
        let millis = self.pick(&PAUSES[..self.slowest]);
        self.moves.push(Move::Tick { millis });
        for who in 0..CLIENTS {
            if self.rng.u8(..8) < self.roughness {
                self.moves.push(Move::Jumble(who, self.rng.u16(..)));
            }
            let steps = [
                Move::Download { who, most: self.pick(&[1, 2, ALL, ALL, ALL]) },
                Move::Poll { who, most: self.pick(&[1, 3, ALL, ALL, ALL]) },
                Move::Send(who),
                Move::Upload(who),
            ];
            for step in steps {
                if self.keeps_up(who) {
                    self.moves.push(step);
                }
            }
            if self.rng.u8(..3) == 0 {
                self.moves.push(Move::Ready(who));
            }
        }
        if self.keeps_up(CLIENTS) {
            let most = self.pick(&[1, ALL, ALL]);
            self.moves.push(Move::PollServer { most });
        }
    }
}
