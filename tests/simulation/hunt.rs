//! Plays many games, and shortens the first that fails.

use crate::simulation::dealer::Dealer;
use crate::simulation::moves::{Move, Settings};
use std::cell::RefCell;
use std::{env, ops::Range, panic, sync::Once};

/// Plays and judges a game, and returns how many events it compared. It panics at a fault.
pub type Judge = fn(Settings, &[Move]) -> usize;

thread_local! {
    /// While it is set, a panic goes here and is not printed.
    static CAUGHT: RefCell<Option<String>> = const { RefCell::new(None) };
}

fn attempt(judge: Judge, settings: Settings, moves: &[Move]) -> Result<usize, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            CAUGHT.with_borrow_mut(|caught| match caught {
                Some(text) => *text = info.to_string(),
                None => print(info),
            });
        }));
    });
    CAUGHT.set(Some(String::new()));
    let result = panic::catch_unwind(|| judge(settings, moves));
    let text = CAUGHT.take().unwrap_or_default();
    result.map_err(|_| text)
}

/// Leaves out ever smaller runs of moves, for as long as the game still fails.
fn shorten(judge: Judge, settings: Settings, moves: &mut Vec<Move>, fault: &mut String) {
    let mut run = moves.len();
    while run > 0 {
        let before = moves.len();
        for start in (0..before).step_by(run).rev() {
            let mut shorter = moves.clone();
            shorter.drain(start..(start + run).min(shorter.len()));
            if let Err(text) = attempt(judge, settings, &shorter) {
                (*moves, *fault) = (shorter, text);
            }
        }
        if run > 1 || moves.len() == before {
            run /= 2;
        }
    }
}

/// Those of the games to play, unless the environment says otherwise.
pub fn seeds(games: u64) -> Range<u64> {
    let setting = |name, default| env::var(name).map_or(default, |text| text.parse().unwrap());
    let first = setting("SYNCGEN_SEED", 0);
    first..first + setting("SYNCGEN_GAMES", games)
}

/// How many games the quick tests play, and how many the long ones.
pub const QUICK: u64 = 300;
pub const LONG: u64 = 3000;

pub fn hunt(judge: Judge, games: u64) {
    play_all(judge, seeds(games), Dealer::deal);
}

/// A game with crowds takes as long as hundreds of the others.
pub fn hunt_crowds(judge: Judge, games: u64) {
    let seeds = seeds(games);
    play_all(judge, seeds.start..seeds.start + seeds.count() as u64 / 150, Dealer::deal_crowds);
}

fn play_all(judge: Judge, seeds: Range<u64>, deal: fn(u64) -> (Settings, Vec<Move>)) {
    let (games, mut events) = (seeds.clone().count(), 0);
    for seed in seeds {
        let (settings, mut moves) = deal(seed);
        events += attempt(judge, settings, &moves).unwrap_or_else(|mut fault| {
            shorten(judge, settings, &mut moves, &mut fault);
            let list: String = moves.iter().map(|step| format!("  {step:?}\n")).collect();
            panic!("seed {seed} fails, with {settings:?} and these moves:\n{list}{fault}")
        });
    }
    println!("{games} games, {events} events");
    assert!(games < 100 || events > 20 * games, "too little happened");
}
