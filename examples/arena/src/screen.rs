//! Draws what one client holds. It has no other source.

use crate::TICK;
use crate::guest::Guest;
use crate::rules::{HEIGHT, SIGHT, WIDTH};
use crate::schema::{Body, Crate, Loot, Match, Player};
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;
use ratatui::widgets::{Block, LineGauge, List, Paragraph, RenderDirection, Sparkline};
use syncgen_runtime::{ClientSide, Vec2};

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
    // Everything is drawn as it was at one moment, a little in the past.
    let time = guest.client.playback_time().unwrap_or_default();
    let others: Vec<_> = guest
        .client
        .iter_at::<Player>(time)
        .filter(|&(handle, _)| Some(handle) != guest.me)
        .collect();
    let my_body = guest.me.and_then(|me| guest.client.sample_behaviour::<Body>(me, time));
    let eye = my_body.as_ref().unwrap_or(&me.body).position();
    let cell = |at: Vec2| {
        let x = f32::from(area.x + area.width / 2) + 2.0 * (at.x - eye.x);
        let y = f32::from(area.y + area.height / 2) + at.y - eye.y;
        Some(Position::new(x as u16, y as u16))
            .filter(|&cell| x >= 0.0 && y >= 0.0 && area.contains(cell))
    };
    let ground = (0..WIDTH as u8)
        .flat_map(|x| (0..HEIGHT as u8).map(move |y| Vec2::new(x.into(), y.into())));
    for Position { x, y } in ground.filter(|&at| eye.distance(at) <= SIGHT).filter_map(cell) {
        buffer.set_span(x, y, &"·".dark_gray(), 1);
    }
    let crates = guest
        .client
        .iter_at::<Crate>(time)
        .map(|(_, it)| (it.body.position(), symbol(it.contents.loot())));
    let players = others.iter().map(|(_, other)| (other.body.position(), "@".light_red().bold()));
    let mut taken = Vec::new();
    for (at, mark) in crates.chain(players).chain([(eye, "@".light_cyan().bold())]) {
        let Some(Position { x, y }) = cell(at) else { continue };
        buffer.set_span(x, y, &mark, 1);
        taken.push(Rect::new(x, y, 1, 1));
    }
    for (_, Player { body, fighter, .. }) in &others {
        let label = format!("{} {}", fighter.name(), fighter.health()).gray();
        let place = cell(body.position())
            .and_then(|mark| place_label(mark, label.width() as u16, area, &taken));
        if let Some(place) = place {
            buffer.set_span(place.x, place.y, &label, place.width);
            taken.push(place);
        }
    }
}

/// A place beside, above or below a mark that is clear of all that is `taken`, if there is one.
fn place_label(mark: Position, width: u16, area: Rect, taken: &[Rect]) -> Option<Rect> {
    let (right, left, middle) =
        (Some(mark.x + 2), mark.x.checked_sub(width + 1), mark.x.checked_sub(width / 2));
    let (outwards, inwards) =
        if mark.x < area.x + area.width / 2 { (left, right) } else { (right, left) };
    let corners = [
        (outwards, Some(mark.y)),
        (inwards, Some(mark.y)),
        (middle, mark.y.checked_sub(1)),
        (middle, Some(mark.y + 1)),
    ];
    let mut places = corners.into_iter().filter_map(|(x, y)| Some(Rect::new(x?, y?, width, 1)));
    places.find(|&place| {
        let with_gaps = Rect::new(place.x.saturating_sub(1), place.y, width + 2, 1);
        area.intersection(place) == place && taken.iter().all(|other| !other.intersects(with_gaps))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_in_a_huddle_cover_nothing() {
        let (area, marks) = (Rect::new(0, 0, 60, 9), [30, 32, 34, 36].map(|x| Position::new(x, 4)));
        let mut taken = marks.map(|mark| Rect::new(mark.x, mark.y, 1, 1)).to_vec();
        for mark in marks {
            let place = place_label(mark, 9, area, &taken).unwrap();
            assert!(taken.iter().all(|other| !other.intersects(place)));
            taken.push(place);
        }
        assert_eq!(place_label(marks[1], 9, area, &taken), None);
    }
}
