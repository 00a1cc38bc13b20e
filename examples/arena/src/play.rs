//! The keyboard, and the loop around the screen.

use crate::guest::{Guest, Intent};
use crate::table::Table;
use crate::{TICK, screen};
use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{self, Event, KeyCode, KeyModifiers};
use std::collections::VecDeque;
use std::io::IsTerminal;
use std::time::Instant;
use syncgen_runtime::Vec2;

const HISTORY_TICKS: usize = 120;

/// Plays as `guest`, and runs `table` too if the server is in this process.
pub fn run(guest: Guest, table: Option<Table>) -> anyhow::Result<()> {
    anyhow::ensure!(
        std::io::stdout().is_terminal(),
        "the game needs a terminal; --headless does not"
    );
    let result = play(&mut ratatui::try_init()?, guest, table);
    ratatui::restore();
    result
}

fn play(
    terminal: &mut DefaultTerminal,
    mut guest: Guest,
    mut table: Option<Table>,
) -> anyhow::Result<()> {
    let (mut intent, mut traffic) = (Intent::default(), VecDeque::new());
    loop {
        let deadline = Instant::now() + TICK;
        table.iter_mut().try_for_each(|table| table.step(true))?;
        let before = guest.client.bytes_received();
        guest.step(intent)?;
        if let Some(reason) = guest.client.disconnect_reason() {
            anyhow::bail!("disconnected: {reason}");
        }
        traffic.push_front(guest.client.bytes_received() - before);
        traffic.truncate(HISTORY_TICKS);
        terminal.draw(|frame| screen::draw(frame, &guest, traffic.make_contiguous()))?;

        intent = Intent { heading: intent.heading, ..Intent::default() };
        while event::poll(deadline.saturating_duration_since(Instant::now()))? {
            let Some(key) = Event::as_key_press_event(&event::read()?) else { continue };
            // Terminals do not say when a key is released, so a heading holds until the next.
            let mut turn = |x: f32, y: f32| {
                let to = Vec2::new(x, y);
                intent.heading = if intent.heading == -to { Vec2::ZERO } else { to }
            };
            match key.code {
                KeyCode::Char('c') if key.modifiers == KeyModifiers::CONTROL => return Ok(()),
                KeyCode::Char('q') | KeyCode::Esc => return Ok(()),
                KeyCode::Left | KeyCode::Char('a') => turn(-1.0, 0.0),
                KeyCode::Right | KeyCode::Char('d') => turn(1.0, 0.0),
                KeyCode::Up | KeyCode::Char('w') => turn(0.0, -1.0),
                KeyCode::Down | KeyCode::Char('s') => turn(0.0, 1.0),
                KeyCode::Char(' ') => intent.attack = true,
                KeyCode::Char('e') => intent.use_item = true,
                _ => {}
            }
        }
    }
}
