//! Bots alone, at many times the usual speed, and then a check of what each one holds.

use crate::TICK;
use crate::guest::Guest;
use crate::rules::{MARGIN, SIGHT};
use crate::schema::{Crate, Match, Player, Schema};
use crate::table::Table;
use anyhow::{Context, ensure};
use std::collections::BTreeMap;
use std::fmt::Debug;
use syncgen_net::Ticker;
use syncgen_runtime::{Holds, prelude::*};

const TICKS_PER_SECOND: u32 = 400;
/// Time enough for every handshake, interval and resend, on any link.
const SETTLING_TICKS: u32 = 60 * TICKS_PER_SECOND;

pub fn run(mut table: Table, ticks: u32) -> anyhow::Result<()> {
    let mut ticker = Ticker::new(TICKS_PER_SECOND);
    for tick in 0..ticks {
        ticker.wait();
        if tick == ticks / 3 {
            table.add_bot()?;
            println!("tick {tick}: a bot joins late");
        }
        if tick == ticks * 2 / 3 && table.bots.len() > 1 {
            table.bots.remove(0);
            println!("tick {tick}: a bot leaves");
        }
        table.step(true)?;
    }
    for _ in 0..SETTLING_TICKS {
        ticker.wait();
        table.step(false)?;
        if check_all(&table).is_ok() {
            break;
        }
    }
    check_all(&table)?;

    let (server, seconds) = (&table.game.server, (TICK * ticks).as_secs_f64());
    for (name, bytes) in server.bytes_by_type() {
        println!("{name:<8}{bytes:>9} bytes");
    }
    for bot in &table.bots {
        let me = bot.player().context("a bot has no player")?;
        let bytes = bot.client.bytes_received();
        println!(
            "{:<8}{bytes:>9} bytes, {:.0} a second",
            me.fighter.name(),
            bytes as f64 / seconds
        );
    }
    println!("all {} clients hold exactly what they should see", table.bots.len());
    Ok(())
}

fn check_all(Table { game, bots, .. }: &Table) -> anyhow::Result<()> {
    ensure!(
        game.server.iter::<Player>().count() == bots.len(),
        "the players are not those of the bots"
    );
    bots.iter().zip(1..).try_for_each(|(bot, number)| {
        check(&game.server, bot).with_context(|| format!("bot {number} is out of sync"))
    })
}

/// Works the view out from the rules, not from what the server says is visible.
fn check(server: &Server<Schema>, bot: &Guest) -> anyhow::Result<()> {
    let me = bot
        .me
        .filter(|&me| server.owner(me).is_some() && bot.client.owns(me))
        .context("it does not own its player")?;
    let eye = server.get(me).context("its player is gone")?.body.position();
    // What is in the margin is seen if it came from inside.
    let sees = |id: NetId, at: Vec2| {
        eye.distance(at) <= SIGHT + bot.client.find(id).map_or(0.0, |_| MARGIN)
    };
    compare(server, bot, |handle, player @ Player { body, fighter, .. }| {
        let public = Player { body: body.clone(), fighter: fighter.clone(), ..Player::default() };
        sees(handle.id(), body.position())
            .then(|| if handle == me { player.clone() } else { public })
    })?;
    compare(server, bot, |handle, found: &Crate| {
        sees(handle.id(), found.body.position()).then(|| found.clone())
    })?;
    compare(server, bot, |_, board: &Match| Some(board.clone()))
}

fn compare<T: Object + Clone + Debug + PartialEq>(
    server: &Server<Schema>,
    bot: &Guest,
    view: impl Fn(Handle<T>, &T) -> Option<T>,
) -> anyhow::Result<()>
where
    Schema: Holds<T>,
{
    let expected: BTreeMap<_, _> = server
        .iter()
        .filter_map(|(handle, object)| Some((handle, view(handle, object)?)))
        .collect();
    let held: BTreeMap<_, _> =
        bot.client.iter().map(|(handle, object)| (handle, T::clone(object))).collect();
    ensure!(held == expected, "it holds {held:#?}, and should hold {expected:#?}");
    Ok(())
}
