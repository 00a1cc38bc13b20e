//! Draws what one client holds. It has no other source.

use crate::TICK;
use crate::guest::Guest;
use crate::rules::{HEIGHT, SIGHT, WIDTH};
use crate::schema::{Crate, Loot, Match, Player};
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;
use ratatui::widgets::{Block, LineGauge, List, Paragraph, RenderDirection, Sparkline};
use syncgen_runtime::Vec2;

/// `traffic` is the bytes of each tick, newest first.
pub fn draw(frame: &mut Frame<'_>, guest: &Guest, traffic: &[u64]) {
    let Some(me) = guest.player() else {
        return frame.render_widget("Connecting... (q quits)", frame.area());
    };
    let [top, graph, keys] = Layout::vertical([Fill(1), Length(4), Length(1)]).areas(frame.area());
    let [field, side] = Layout::horizontal([Fill(1), Length(28)]).areas(top);
    let [health, bag, scores, log] =
        Layout::vertical([Length(3), Length(3), Fill(1), Fill(1)]).areas(side);
    let titled = |title: &str| Block::bordered().title(format!(" {title} "));

    let block = titled(&format!("What {}'s client holds", me.fighter.name()));
    draw_field(frame.buffer_mut(), block.inner(field), guest, me);
    frame.render_widget(block, field);

    let gauge = LineGauge::default().ratio(f64::from(me.fighter.health().clamp(0, 100)) / 100.0);
    frame.render_widget(
        gauge.filled_style(Color::Green).unfilled_style(Color::DarkGray).block(titled("Health")),
        health,
    );
    let items = me.bag.items().iter().flat_map(|&loot| [symbol(loot), Span::raw(" ")]);
    frame.render_widget(
        Paragraph::new(Line::from_iter(items)).block(titled("Bag (owner only)")),
        bag,
    );

    let mut points: Vec<_> =
        guest.client.iter::<Match>().flat_map(|(_, board)| board.scores.points()).collect();
    points.sort_by_key(|&(_, points)| std::cmp::Reverse(points));
    let rows = points.iter().map(|(name, points)| format!("{name:<20}{points:>5}"));
    frame.render_widget(List::new(rows).block(titled("Scores")), scores);
    frame.render_widget(
        List::new(guest.log.iter().map(String::as_str)).block(titled("Hooks and rpcs")),
        log,
    );

    let last_second: u64 = traffic.iter().take((1.0 / TICK.as_secs_f64()) as usize).sum();
    let title =
        format!("Received: {last_second} bytes a second, {} in all", guest.client.bytes_received());
    frame.render_widget(
        Sparkline::default()
            .data(traffic)
            .direction(RenderDirection::RightToLeft)
            .cyan()
            .block(titled(&title)),
        graph,
    );
    frame.render_widget(
        " arrows move (the opposite one stops)   space attacks   e uses an item   q quits",
        keys,
    );
}

fn symbol(loot: Loot) -> Span<'static> {
    match loot {
        Loot::Potion => "+".light_green(),
        Loot::Bomb => "*".light_yellow(),
    }
}

/// The player is in the middle. A cell is two columns wide, so that circles look round.
fn draw_field(buffer: &mut Buffer, area: Rect, guest: &Guest, me: &Player) {
    let eye = me.body.position();
    let mut put = |at: Vec2, span: Span<'_>| {
        let x = f32::from(area.x + area.width / 2) + 2.0 * (at.x - eye.x);
        let y = f32::from(area.y + area.height / 2) + at.y - eye.y;
        if x >= 0.0 && y >= 0.0 && area.contains(Position::new(x as u16, y as u16)) {
            buffer.set_span(x as u16, y as u16, &span, area.right() - x as u16);
        }
    };
    let cells = (0..WIDTH as u8)
        .flat_map(|x| (0..HEIGHT as u8).map(move |y| Vec2::new(x.into(), y.into())));
    cells.filter(|&cell| eye.distance(cell) <= SIGHT).for_each(|cell| put(cell, "·".dark_gray()));
    for (_, found) in guest.client.iter::<Crate>() {
        put(found.body.position(), symbol(found.contents.loot()));
    }
    let others = || guest.client.iter::<Player>().filter(|&(handle, _)| Some(handle) != guest.me);
    // Labels first, so that none hides a player.
    for (_, Player { body, fighter, .. }) in others() {
        let (Vec2 { x, y }, label) =
            (body.position(), format!("{} {}", fighter.name(), fighter.health()));
        let outwards = if x < eye.x { -0.5 - label.len() as f32 / 2.0 } else { 1.0 };
        put(Vec2::new(x + outwards, y), label.gray());
    }
    others().for_each(|(_, other)| put(other.body.position(), "@".light_red().bold()));
    put(eye, "@".light_cyan().bold());
}
