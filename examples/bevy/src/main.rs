//! Runs a server and some bots, each in a Bevy app of its own.

mod bot;
mod check;
mod game;
mod network;
mod rules;

use bevy::prelude::*;
use clap::Parser;
use std::time::{Duration, Instant};

const FRAME: Duration = Duration::from_millis(10);
const PATIENCE: Duration = Duration::from_secs(20);

/// Plays a headless Bevy game over QUIC on this machine, and checks what each client ends with.
#[derive(Parser)]
struct Options {
    /// How long to play, in frames of 10 ms
    #[arg(long, default_value_t = 300)]
    ticks: u32,
    /// How many bots
    #[arg(long, default_value_t = 3)]
    clients: usize,
}

/// Without it the game stands still.
#[derive(Resource)]
struct Playing;

fn main() -> Result {
    let Options { ticks, clients } = Options::parse();
    let mut apps = vec![App::new()];
    let url = network::serve(apps[0].add_plugins(rules::plugin))?;
    for _ in 0..clients {
        let mut app = App::new();
        network::join(app.add_plugins(bot::plugin), &url)?;
        apps.push(app);
    }

    let players = |app: &mut App| app.world_mut().query::<&game::Purse>().iter(app.world()).count();
    run_until(&mut apps, "the clients did not all join", |apps| {
        apps.iter_mut().all(|app| players(app) == clients)
    })?;
    apps.iter_mut().for_each(|app| _ = app.insert_resource(Playing));
    (0..ticks).for_each(|_| frame(&mut apps));
    apps.iter_mut().for_each(|app| _ = app.world_mut().remove_resource::<Playing>());

    let mut truth = check::Census::new();
    run_until(&mut apps, "a client's world is not the server's", |apps| {
        truth = check::census(apps[0].world_mut());
        apps[1..].iter_mut().all(|app| check::agrees(app.world_mut(), &truth))
    })?;
    let purses = || truth.values().filter_map(|(.., purse)| purse.as_ref());
    let (coins, shouts): (u32, usize) =
        (purses().map(game::Purse::coins).sum(), purses().map(|purse| purse.shouts().len()).sum());
    println!(
        "{ticks} ticks, {coins} coins, {shouts} shouts: all {clients} clients have the server's {} objects",
        truth.len()
    );
    Ok(())
}

fn frame(apps: &mut [App]) {
    apps.iter_mut().for_each(App::update);
    std::thread::sleep(FRAME);
}

fn run_until(
    apps: &mut [App],
    failure: &str,
    mut is_done: impl FnMut(&mut [App]) -> bool,
) -> Result {
    let deadline = Instant::now() + PATIENCE;
    while !is_done(apps) {
        if Instant::now() > deadline {
            return Err(failure.into());
        }
        frame(apps);
    }
    Ok(())
}
