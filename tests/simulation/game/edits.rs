//! The moves that write to objects.

use super::{schema::*, things::Lent};
use crate::simulation::moves::{Part, Shift};
use fixtures::custom::{Odometer, Token};
use std::mem;
use syncgen_runtime::prelude::*;

/// Where parts wait while they are out of their objects.
#[derive(Default)]
pub struct Shelf {
    pub player: Player,
    pub rock: Rock,
    pub ball: Ball,
    pub chest: Chest,
    pub pilot: Pilot,
}

impl Shelf {
    /// The object that has this part.
    pub fn lend(&mut self, part: Part) -> Lent<'_> {
        match part {
            Part::Body => Lent::Ball(&mut self.ball),
            Part::Aim | Part::Path | Part::Tags | Part::Notes => Lent::Pilot(&mut self.pilot),
            Part::Secret => Lent::Chest(&mut self.chest),
            _ => Lent::Player(&mut self.player),
        }
    }
}

fn edit_list<T: Value + Ord>(list: &mut SyncList<T>, number: u16, item: fn(u16) -> T) {
    let (value, at) = (number / 16 % 6, usize::from(number / 96) % list.len().max(1));
    match number % 16 {
        _ if list.len() > 40 => list.truncate(at / 2),
        0 => list.extend((0..number / 16 % 24).map(item)),
        1 | 2 => list.insert(at, item(value)),
        3 => list.retain(|kept| *kept != item(value)),
        4 => *list = SyncList::from([item(value)]),
        5 => list.clear(),
        6 => list.sort(),
        7 | 8 if at < list.len() => list[at] = item(value),
        9 | 10 if at < list.len() => drop(list.remove(at)),
        11 if at < list.len() => drop(list.swap_remove(at)),
        _ => list.push(item(value)),
    }
}

fn edit_dictionary(dictionary: &mut SyncDictionary<u8, u32>, number: u16) {
    let key = (number / 4 % 6) as u8;
    match number % 4 {
        0 => _ = dictionary.remove(&key),
        1 => dictionary.retain(|&kept, _| kept % 3 != key),
        _ => _ = dictionary.insert(key, (number / 24 % 3).into()),
    }
}

fn turn(living: &mut Living, number: u16) {
    let (sin, cos) = f32::from(number / 4 % 50).sin_cos();
    living.set_facing([0.6 * sin, 0.0, 0.8 * sin, cos].into());
}

/// The same edits are made by owners and by the server.
pub fn edit_written(aim: &mut Aim, part: Part, number: u16) {
    match part {
        Part::Path => edit_list(aim.path_mut(), number, |item| item),
        Part::Tags => edit_dictionary(aim.tags_mut(), number),
        _ if number.is_multiple_of(4) => aim.set_plan((number / 4 % 6) as u8),
        _ => aim.set_yaw((number / 4 % 6) as u8),
    }
}

impl Lent<'_> {
    fn living(&mut self) -> Option<&mut Living> {
        match self {
            Self::Player(player) => Some(&mut player.hero),
            Self::Rock(rock) => Some(&mut rock.living),
            _ => None,
        }
    }

    fn body(&mut self) -> Option<&mut Body> {
        match self {
            Self::Ball(Ball { body, .. })
            | Self::Chest(Chest { body, .. })
            | Self::Pilot(Pilot { body, .. }) => Some(body),
            _ => None,
        }
    }

    pub fn edit(mut self, part: Part, number: u16) {
        let (small, choice) = ((number / 4 % 6) as u8, number % 4);
        match (&mut self, part) {
            (Self::Player(Player { hero, .. }), Part::Hero) if choice < 2 => turn(hero, number),
            (Self::Rock(Rock { living }), Part::Hero) => turn(living, number),
            (Self::Player(player), Part::Mana) if choice < 2 => {
                player.hero.set_stamina(f32::from(number % 101))
            }
            (Self::Player(player), Part::Bag) if choice < 2 => {
                player.bag.set_compass(f32::from(number % 360))
            }
            (Self::Player(player), Part::Hero) => player.hero.set_name(small.to_string()),
            (Self::Player(player), Part::Mana) => player.hero.set_mana(small.into()),
            (Self::Player(player), Part::Scores) => {
                edit_dictionary(player.hero.scores_mut(), number)
            }
            (Self::Player(player), Part::Slow) if choice == 0 => {
                player.slow.set_dirty_bit(small.into())
            }
            (Self::Player(player), Part::Slow) => player.slow.set_x(f32::from(number) / 999.0),
            (Self::Player(player), Part::Trail) => {
                edit_list(player.slow.trail_mut(), number, |item| item)
            }
            (Self::Player(player), Part::Marks) => {
                _ = player.slow.marks_mut().insert(small) || player.slow.marks_mut().remove(&small)
            }
            (Self::Player(player), Part::Bag) => player.bag.set_gold(small.into()),
            (Self::Player(player), Part::Items) => {
                edit_list(player.bag.items_mut(), number, |item| item)
            }
            (Self::Player(player), Part::Keys) => {
                _ = player.bag.keys_mut().insert(small) || player.bag.keys_mut().remove(&small)
            }
            (Self::Player(player), Part::Meter) => player.meter.advance(small.into()),
            (Self::Chest(chest), Part::Secret) => chest.secret.set_code(small.into()),
            (Self::Pilot(pilot), Part::Notes) => pilot.notes.set_pin(small),
            (Self::Pilot(pilot), Part::Aim | Part::Path | Part::Tags) => {
                edit_written(&mut pilot.aim, part, number)
            }
            (
                Self::Ball(Ball { shadow: body, .. })
                | Self::Chest(Chest { body, .. })
                | Self::Pilot(Pilot { body, .. }),
                Part::Position,
            ) => {
                let [x, y] = [number % 5, number / 5 % 5].map(|step| f32::from(step) - 2.0);
                body.set_at(if (number / 25).is_multiple_of(4) {
                    Vec2::new(x, y) * 5.0
                } else {
                    body.at() + Vec2::new(x, y)
                });
            }
            (_, Part::Mana | Part::Bag | Part::Items | Part::Keys | Part::Secret | Part::Notes) => {
            }
            (Self::Ball(ball), _) if choice == 0 => ball.shadow.set_spin(small),
            (
                Self::Ball(Ball { body, .. })
                | Self::Chest(Chest { body, .. })
                | Self::Pilot(Pilot { body, .. }),
                _,
            ) => match choice {
                1 => body.set_friend(NetId(small.into())),
                _ => body.set_spin(small),
            },
            (_, Part::Log) => edit_list(self.living().unwrap().log_mut(), number, Token),
            _ => self.living().unwrap().set_health(small.into()),
        }
    }

    pub fn spoil(mut self, part: Part) {
        match (&mut self, part) {
            (Self::Player(player), Part::Hero | Part::Scores) => {
                player.hero.set_name("far too long")
            }
            (Self::Player(player), Part::Slow | Part::Trail | Part::Marks) => {
                player.slow.set_token(Token::UNWRITABLE)
            }
            (Self::Player(player), Part::Bag | Part::Items | Part::Keys) => {
                player.bag.set_token(Token::UNWRITABLE)
            }
            (Self::Pilot(pilot), Part::Aim | Part::Path | Part::Tags) => {
                pilot.aim.set_token(Token::UNWRITABLE)
            }
            (_, Part::Mana | Part::Bag | Part::Items | Part::Keys | Part::Secret | Part::Notes) => {
            }
            (Self::Ball(_) | Self::Chest(_) | Self::Pilot(_), _) => {
                self.body().unwrap().set_token(Token::UNWRITABLE)
            }
            (_, Part::Log) => self.living().unwrap().log_mut().push(Token::UNWRITABLE),
            _ => self.living().unwrap().set_token(Token::UNWRITABLE),
        }
    }

    pub fn mend(mut self) {
        if let Self::Player(player) = &mut self {
            if player.hero.name().len() > 8 {
                player.hero.set_name("short");
            }
            player.slow.set_token(Token(0));
            player.bag.set_token(Token(0));
        }
        if let Self::Pilot(pilot) = &mut self {
            pilot.aim.set_token(Token(0));
        }
        if let Some(living) = self.living() {
            living.set_token(Token(0));
            living.log_mut().retain(|token| *token != Token::UNWRITABLE);
        }
        self.body().into_iter().for_each(|body| body.set_token(Token(0)));
    }

    /// Moves the odometer far enough for it to be sent.
    pub fn flush_meter(self) {
        if let Self::Player(player) = self {
            player.meter.advance(Odometer::STRIDE);
        }
    }

    pub fn shift(mut self, part: Part, how: Shift, shelf: &mut Shelf) {
        let away = &mut shelf.player;
        match (&mut self, part) {
            (Self::Player(live), Part::Whole) => shift(how, *live, away),
            (Self::Rock(live), Part::Whole) => shift(how, *live, &mut shelf.rock),
            (Self::Ball(live), Part::Whole) => shift(how, *live, &mut shelf.ball),
            (Self::Chest(live), Part::Whole) => shift(how, *live, &mut shelf.chest),
            (Self::Player(live), Part::Hero) => shift(how, &mut live.hero, &mut away.hero),
            (Self::Player(live), Part::Scores) => {
                shift(how, live.hero.scores_mut(), away.hero.scores_mut())
            }
            (Self::Player(live), Part::Slow) => shift(how, &mut live.slow, &mut away.slow),
            (Self::Player(live), Part::Trail) => {
                shift(how, live.slow.trail_mut(), away.slow.trail_mut())
            }
            (Self::Player(live), Part::Marks) => {
                shift(how, live.slow.marks_mut(), away.slow.marks_mut())
            }
            (Self::Player(live), Part::Bag) => shift(how, &mut live.bag, &mut away.bag),
            (Self::Player(live), Part::Items) => {
                shift(how, live.bag.items_mut(), away.bag.items_mut())
            }
            (Self::Player(live), Part::Keys) => {
                shift(how, live.bag.keys_mut(), away.bag.keys_mut())
            }
            (Self::Player(live), Part::Meter) => shift(how, &mut live.meter, &mut away.meter),
            (Self::Chest(live), Part::Secret) => {
                shift(how, &mut live.secret, &mut shelf.chest.secret)
            }
            (Self::Pilot(live), Part::Whole) => shift(how, *live, &mut shelf.pilot),
            (Self::Pilot(live), Part::Aim) => shift(how, &mut live.aim, &mut shelf.pilot.aim),
            (Self::Pilot(live), Part::Path) => {
                shift(how, live.aim.path_mut(), shelf.pilot.aim.path_mut())
            }
            (Self::Pilot(live), Part::Tags) => {
                shift(how, live.aim.tags_mut(), shelf.pilot.aim.tags_mut())
            }
            (Self::Pilot(live), Part::Notes) => shift(how, &mut live.notes, &mut shelf.pilot.notes),
            (_, Part::Mana | Part::Bag | Part::Items | Part::Keys | Part::Secret | Part::Notes) => {
            }
            (Self::Ball(_) | Self::Chest(_) | Self::Pilot(_), _) => {
                shift(how, self.body().unwrap(), &mut shelf.ball.body)
            }
            (_, Part::Log) => shift(how, self.living().unwrap().log_mut(), away.hero.log_mut()),
            _ => shift(how, self.living().unwrap(), &mut away.hero),
        }
    }
}

fn shift<T: Clone + Default>(how: Shift, live: &mut T, away: &mut T) {
    match how {
        Shift::Take => *away = mem::take(live),
        Shift::PutBack => *live = mem::take(away),
        Shift::Swap => mem::swap(live, away),
        Shift::CloneOut => *away = live.clone(),
        Shift::CloneIn => *live = away.clone(),
        Shift::CloneFrom => live.clone_from(away),
    }
}
