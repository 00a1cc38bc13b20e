//! The state of a NetworkAnimator.

use crate::encoding::Result;
use crate::state::Component;
use crate::{DirtyMask, Reader, Value, Writer};
use alloc::vec::Vec;

/// How many triggers are remembered as set, and how many events wait for a tick.
const MAX_TRIGGERS: usize = 64;

/// The number by which Unity knows a state or a trigger, as `Animator.StringToHash` gives it. A state's
/// name starts with that of its layer: `"Base Layer.Jump"`.
#[must_use]
pub const fn animator_hash(name: &str) -> i32 {
    // It is CRC-32, bit by bit so that it can be a constant.
    let bytes = name.as_bytes();
    let mut crc = u32::MAX;
    let mut bit = 0;
    while bit < 8 * bytes.len() {
        crc ^= (bytes[bit / 8] >> (bit % 8) & 1) as u32;
        crc = (crc >> 1) ^ (0xedb8_8320 * (crc & 1));
        bit += 1;
    }
    !crc as i32
}

/// One layer of an animator. syncgen runs no controller, so this is what was last set or received.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AnimatorLayer {
    /// The [hash](animator_hash) of the state that it was last told to play, or 0.
    pub state: i32,
    /// Where in that state it started, from 0 to 1.
    pub time: f32,
    /// How much it counts.
    pub weight: f32,
}

impl AnimatorLayer {
    pub(super) fn parts(self) -> (i32, f32, f32) {
        (self.state, self.time, self.weight)
    }
}

/// The value of one of a controller's parameters.
#[derive(Clone, Copy, Debug)]
pub enum Parameter {
    /// A float.
    Float(f32),
    /// An int.
    Int(i32),
    /// A bool.
    Bool(bool),
    /// A trigger, which has a place among them and no value.
    Trigger,
}

impl Parameter {
    /// Its type and its value.
    pub(super) fn bits(self) -> (u8, u32) {
        match self {
            Self::Float(value) => (0, value.to_bits()),
            Self::Int(value) => (1, value as u32),
            Self::Bool(value) => (2, value.into()),
            Self::Trigger => (3, 0),
        }
    }

    /// One of the same type with another value.
    pub(super) fn with_bits(self, bits: u32) -> Self {
        match self {
            Self::Float(_) => Self::Float(f32::from_bits(bits)),
            Self::Int(_) => Self::Int(bits as i32),
            Self::Bool(_) => Self::Bool(bits != 0),
            Self::Trigger => Self::Trigger,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AnimatorEvent {
    Played(usize),
    /// A trigger was set, or reset.
    Trigger(i32, bool),
}

/// The state of a NetworkAnimator.
#[derive(Clone, Debug, Default)]
pub struct Animator {
    /// The name and the default of each parameter.
    declared: &'static [(&'static str, Parameter)],
    pub(super) speed: f32,
    pub(super) layers: Vec<AnimatorLayer>,
    pub(super) parameters: Vec<Parameter>,
    triggers: Vec<i32>,
    pub(super) events: Vec<AnimatorEvent>,
    written: u64,
    dirty: DirtyMask,
}

impl Animator {
    /// The bit of the speed.
    pub const SPEED: u64 = 1;
    /// The bit of the layers.
    pub const LAYERS: u64 = 2;
    /// The bit of the parameters.
    pub const PARAMETERS: u64 = 4;
    /// The bit of the triggers.
    pub const TRIGGERS: u64 = 8;

    /// With a layer for each weight.
    #[must_use]
    pub fn new(weights: &[f32], declared: &'static [(&'static str, Parameter)]) -> Self {
        let layers =
            weights.iter().map(|&weight| AnimatorLayer { state: 0, time: 0.0, weight }).collect();
        let parameters = declared.iter().map(|&(_, default)| default).collect();
        Self { declared, speed: 1.0, layers, parameters, ..Self::default() }
    }

    /// The speed.
    #[must_use]
    pub fn speed(&self) -> f32 {
        self.speed
    }

    /// Sets the speed.
    pub fn set_speed(&mut self, speed: f32) {
        self.note(Self::SPEED, !speed.same(&self.speed));
        self.speed = speed;
    }

    /// The layers.
    #[must_use]
    pub fn layers(&self) -> &[AnimatorLayer] {
        &self.layers
    }

    /// Starts a state. False if there is no such layer.
    pub fn play(&mut self, layer: usize, state: i32, time: f32) -> bool {
        let Some(own) = self.layers.get_mut(layer) else { return false };
        own.state = state;
        own.time = time;
        self.queue_event(AnimatorEvent::Played(layer));
        self.note(Self::LAYERS, true);
        true
    }

    /// Sets a layer's weight. False if there is no such layer.
    pub fn set_weight(&mut self, layer: usize, weight: f32) -> bool {
        let Some(own) = self.layers.get_mut(layer) else { return false };
        let old = core::mem::replace(&mut own.weight, weight);
        self.note(Self::LAYERS, !old.same(&weight));
        true
    }

    /// The value of a float parameter.
    #[must_use]
    pub fn float(&self, index: usize) -> f32 {
        f32::from_bits(self.parameters[index].bits().1)
    }

    /// The value of an int parameter.
    #[must_use]
    pub fn int(&self, index: usize) -> i32 {
        self.parameters[index].bits().1 as i32
    }

    /// The value of a bool parameter.
    #[must_use]
    pub fn bool(&self, index: usize) -> bool {
        self.parameters[index].bits().1 != 0
    }

    /// Sets a parameter.
    pub fn set(&mut self, index: usize, value: Parameter) {
        let old = core::mem::replace(&mut self.parameters[index], value);
        self.note(Self::PARAMETERS, old.bits() != value.bits());
    }

    /// The triggers that were set and not reset, the latest last.
    #[must_use]
    pub fn triggers(&self) -> &[i32] {
        &self.triggers
    }

    /// Sets or resets a trigger.
    pub fn set_trigger(&mut self, hash: i32, is_set: bool) {
        self.triggers.retain(|&other| other != hash);
        self.triggers.extend(is_set.then_some(hash));
        self.triggers.drain(..self.triggers.len().saturating_sub(MAX_TRIGGERS));
        self.queue_event(AnimatorEvent::Trigger(hash, is_set));
        self.note(Self::TRIGGERS, true);
    }

    /// Queues an event. Of equal ones, only the last is kept.
    fn queue_event(&mut self, event: AnimatorEvent) {
        self.events.retain(|&other| other != event);
        self.events.push(event);
        self.events.drain(..self.events.len().saturating_sub(MAX_TRIGGERS));
    }

    fn note(&mut self, part: u64, has_changed: bool) {
        self.dirty.mark(part * u64::from(has_changed));
    }

    /// Runs `take`, whose changes are a peer's and so are not dirty.
    pub(super) fn accept<T>(&mut self, take: impl FnOnce(&mut Self) -> T) -> T {
        let own = core::mem::take(&mut self.dirty);
        let result = take(self);
        self.written |= core::mem::replace(&mut self.dirty, own).bits();
        result
    }

    fn read_whole(&mut self, with_events: bool, reader: &mut Reader<'_>) -> Result {
        self.set_speed(reader.read()?);
        let layers: Vec<(i32, f32, f32)> = reader.read()?;
        for (index, (state, time, weight)) in layers.into_iter().enumerate() {
            if let Some(layer) = self.layers.get_mut(index) {
                layer.state = state;
                layer.time = time;
            }
            self.set_weight(index, weight);
        }
        // They go by name and type, so a save outlasts changes to the controller.
        for (hash, kind, bits) in reader.read::<Vec<(i32, u8, u32)>>()? {
            let is_it = |(name, default): &(&str, Parameter)| {
                (animator_hash(name), default.bits().0) == (hash, kind)
            };
            if let Some(index) = self.declared.iter().position(is_it) {
                self.set(index, self.parameters[index].with_bits(bits));
            }
        }
        let events: Vec<(i32, Option<bool>)> =
            if with_events { reader.read()? } else { Vec::new() };
        for (number, is_set) in events {
            match (is_set, self.layers.get(number as usize)) {
                (Some(is_set), _) => self.set_trigger(number, is_set),
                (None, Some(layer)) => _ = self.play(number as usize, layer.state, layer.time),
                (None, None) => {}
            }
        }
        Ok(())
    }
}

/// Triggers are events and not state, so they do not count.
impl PartialEq for Animator {
    fn eq(&self, other: &Self) -> bool {
        self.speed.same(&other.speed)
            && self.layers.iter().zip(&other.layers).all(|(a, b)| a.parts().same(&b.parts()))
            && self.parameters.iter().zip(&other.parameters).all(|(a, b)| a.bits() == b.bits())
    }
}

impl Component for Animator {
    fn mask(&self) -> &DirtyMask {
        &self.dirty
    }

    fn mask_mut(&mut self) -> &mut DirtyMask {
        &mut self.dirty
    }

    fn write(&self, with_events: bool, writer: &mut Writer) -> Result {
        let layers: Vec<_> = self.layers.iter().map(|layer| layer.parts()).collect();
        let named = self.declared.iter().zip(&self.parameters);
        let parameters: Vec<_> = named
            .map(|((name, _), value)| (animator_hash(name), value.bits().0, value.bits().1))
            .collect();
        writer.write(&(self.speed, layers, parameters))?;
        let events = self.events.iter().map(|&events| match events {
            AnimatorEvent::Played(layer) => (layer as i32, None),
            AnimatorEvent::Trigger(hash, is_set) => (hash, Some(is_set)),
        });
        if with_events { writer.write(&events.collect::<Vec<_>>()) } else { Ok(()) }
    }

    fn read(&mut self, with_events: bool, reader: &mut Reader<'_>) -> Result {
        self.accept(|this| this.read_whole(with_events, reader))?;
        self.written *= u64::from(with_events);
        Ok(())
    }

    fn forget_events(&mut self) {
        self.events.clear();
    }

    fn take_written(&mut self) -> u64 {
        core::mem::take(&mut self.written)
    }
}
