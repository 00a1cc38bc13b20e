//! One animator on its way to and from the other end.

use super::sender::{ComponentCall, ComponentSender, SendInterval, SendTiming, put};
use crate::encoding::{Codec, Error, Fixed, Result, Zigzag};
use crate::replication::clock::TickTimes;
use crate::replication::protocol::Recipient;
use crate::wire::mirror::animator::{Animator, AnimatorEvent, Parameter};
use crate::wire::mirror::protocol::messages::{read_payload, write_payload};
use crate::{Channel, Reader, Value, Writer};
use alloc::vec::Vec;
use core::time::Duration;

/// One thing that a peer says of an animator.
#[derive(Clone, Copy, Debug)]
pub enum AnimatorAction {
    Speed(f32),
    /// A state of 0 leaves the layer's as it is.
    Layer {
        index: usize,
        state: i32,
        time: f32,
        weight: f32,
    },
    Parameter(usize, Parameter),
    Trigger(i32, bool),
}

impl AnimatorAction {
    /// Returns false, and does nothing, if it makes no sense.
    pub fn apply(self, animator: &mut Animator) -> bool {
        let numbers = match self {
            Self::Speed(number) | Self::Parameter(_, Parameter::Float(number)) => [number; 2],
            Self::Layer { time, weight, .. } => [time, weight],
            _ => [0.0; 2],
        };
        numbers.iter().all(|number| number.is_finite())
            && animator.accept(|animator| {
                match self {
                    Self::Speed(speed) => animator.set_speed(speed),
                    Self::Layer { index, state, time, weight } => {
                        return animator.set_weight(index, weight)
                            && (state == 0 || animator.play(index, state, time));
                    }
                    Self::Parameter(index, value) => animator.set(index, value),
                    Self::Trigger(hash, is_set) => animator.set_trigger(hash, is_set),
                }
                true
            })
    }
}

/// Takes each action that is read.
pub type OnAction<'a> = &'a mut dyn FnMut(AnimatorAction);

#[derive(Debug)]
pub struct AnimatorSync {
    pub member: usize,
    pub from_owner: bool,
    /// What the other end has.
    pub sent: Animator,
    send_interval: SendInterval,
}

fn write_parameters(parameters: &[Parameter], mask: u64, writer: &mut Writer) {
    writer.write_byte(parameters.len() as u8);
    writer.write_bytes(&mask.to_le_bytes());
    for (_, &parameter) in parameters.iter().enumerate().filter(|(index, _)| mask >> index & 1 == 1)
    {
        match parameter {
            Parameter::Float(_) | Parameter::Int(_) => {
                writer.write_bytes(&parameter.bits().1.to_le_bytes())
            }
            Parameter::Bool(value) => put(value, writer),
            Parameter::Trigger => {}
        }
    }
}

pub fn write_initial(animator: &Animator, writer: &mut Writer) {
    put((animator.speed, animator.layers.len() as u8), writer);
    for layer in &animator.layers {
        writer.write_bytes(&layer.state.to_le_bytes());
        put((layer.time, layer.weight), writer);
    }
    write_parameters(&animator.parameters, u64::MAX, writer);
}

impl AnimatorSync {
    pub fn new(member: usize, animator: &Animator, interval: Duration, from_owner: bool) -> Self {
        Self {
            member,
            from_owner,
            sent: animator.clone(),
            send_interval: SendInterval::new(interval),
        }
    }

    fn read_parameters(&self, reader: &mut Reader<'_>, on_action: OnAction<'_>) -> Result {
        if usize::from(reader.read_byte()?) != self.sent.parameters.len() {
            return Err(Error::invalid(
                "the animator has another number of parameters than the schema says",
            ));
        }
        let mask: u64 = Fixed.read(reader)?;
        for (index, parameter) in
            self.sent.parameters.iter().enumerate().filter(|(index, _)| mask >> index & 1 == 1)
        {
            let bits = match parameter {
                Parameter::Float(_) | Parameter::Int(_) => Fixed.read(reader)?,
                Parameter::Bool(_) => reader.read_byte()?.into(),
                Parameter::Trigger => continue,
            };
            on_action(AnimatorAction::Parameter(index, parameter.with_bits(bits)));
        }
        Ok(())
    }

    pub fn read_initial(&self, reader: &mut Reader<'_>, on_action: OnAction<'_>) -> Result {
        on_action(AnimatorAction::Speed(reader.read()?));
        for index in 0..reader.read_byte()?.into() {
            let state = Fixed.read(reader)?;
            let (time, weight) = reader.read()?;
            on_action(AnimatorAction::Layer { index, state, time, weight });
        }
        self.read_parameters(reader, on_action)
    }

    /// Its one SyncVar is the speed.
    pub fn read_delta(reader: &mut Reader<'_>, on_action: OnAction<'_>) -> Result {
        let _collections: u64 = Fixed.read(reader)?;
        if reader.read_packed()? & 1 == 1 {
            on_action(AnimatorAction::Speed(reader.read()?));
        }
        Ok(())
    }

    pub fn read_call(
        &self,
        call: ComponentCall,
        reader: &mut Reader<'_>,
        on_action: OnAction<'_>,
    ) -> Result {
        match call {
            ComponentCall::Layer => {
                let state = Zigzag.read(reader)?;
                let time = reader.read()?;
                let index: i32 = Zigzag.read(reader)?;
                let weight = reader.read()?;
                on_action(AnimatorAction::Layer { index: index as usize, state, time, weight });
                self.read_parameters(&mut read_payload(reader)?, on_action)?;
            }
            ComponentCall::Parameters => {
                self.read_parameters(&mut read_payload(reader)?, on_action)?
            }
            ComponentCall::SetTrigger | ComponentCall::ResetTrigger => on_action(
                AnimatorAction::Trigger(Zigzag.read(reader)?, call == ComponentCall::SetTrigger),
            ),
            ComponentCall::Speed => on_action(AnimatorAction::Speed(reader.read()?)),
            _ => {}
        }
        Ok(())
    }

    /// Sends what is due, and returns when more will be. Events do not wait for the interval.
    pub fn send(
        &mut self,
        animator: &mut Animator,
        (timing, times): (SendTiming, TickTimes),
        to: Recipient,
        sender: &mut ComponentSender<'_>,
    ) -> Option<Duration> {
        if animator.events.is_empty() {
            if *animator == self.sent {
                return None;
            } else if !self.send_interval.is_due(timing, times) {
                return Some(self.send_interval.due);
            }
        }
        self.send_interval.restart(times);
        let mut events = core::mem::take(&mut animator.events);
        let sender = &mut AnimatorSender { animator, member: self.member, to, sender };
        let old = &self.sent;
        let pairs = animator.parameters.iter().zip(&old.parameters).enumerate();
        sender.parameters(
            pairs.map(|(index, (new, old))| u64::from(new.bits() != old.bits()) << index).sum(),
        );
        for (index, (new, old)) in animator.layers.iter().zip(&old.layers).enumerate() {
            if !events.contains(&AnimatorEvent::Played(index)) && !new.parts().same(&old.parts()) {
                sender.layer(index, !(new.state, new.time).same(&(old.state, old.time)));
            }
        }
        for events in events.drain(..) {
            match events {
                AnimatorEvent::Played(index) => sender.layer(index, true),
                AnimatorEvent::Trigger(hash, is_set) => sender.trigger(hash, is_set),
            }
        }
        if !animator.speed.same(&old.speed) {
            sender.speed();
        }
        self.note_sent(animator);
        animator.events = events;
        None
    }

    /// The other end has all of it.
    pub fn note_sent(&mut self, animator: &Animator) {
        self.sent.speed = animator.speed;
        Vec::clone_from(&mut self.sent.layers, &animator.layers);
        Vec::clone_from(&mut self.sent.parameters, &animator.parameters);
    }

    /// Sends all of it to a client whose copy may hold anything.
    pub fn send_whole(&self, to: Recipient, sender: &mut ComponentSender<'_>) {
        let sender = &mut AnimatorSender { animator: &self.sent, member: self.member, to, sender };
        sender.parameters(u64::MAX);
        for index in 0..self.sent.layers.len() {
            sender.layer(index, true);
        }
        sender.speed();
    }
}

struct AnimatorSender<'a, 'b> {
    animator: &'a Animator,
    member: usize,
    to: Recipient,
    sender: &'a mut ComponentSender<'b>,
}

impl AnimatorSender<'_, '_> {
    fn call(&mut self, call: ComponentCall, arguments: impl FnOnce(&Animator, &mut Writer)) {
        self.sender.call((self.to, Channel::Reliable), self.member, call, |writer| {
            arguments(self.animator, writer)
        });
    }

    fn parameters(&mut self, mask: u64) {
        if mask != 0 {
            self.call(ComponentCall::Parameters, |animator, writer| {
                write_payload(writer, |writer| {
                    write_parameters(&animator.parameters, mask, writer)
                });
            });
        }
    }

    fn layer(&mut self, index: usize, jumps: bool) {
        self.call(ComponentCall::Layer, |animator, writer| {
            let layer = animator.layers[index];
            let (state, time) = if jumps { (layer.state, layer.time) } else { (0, 0.0) };
            _ = Zigzag.write(&state, writer);
            put(time, writer);
            _ = Zigzag.write(&(index as i32), writer);
            put(layer.weight, writer);
            write_payload(writer, |writer| write_parameters(&animator.parameters, 0, writer));
        });
    }

    fn trigger(&mut self, hash: i32, is_set: bool) {
        let call = if is_set { ComponentCall::SetTrigger } else { ComponentCall::ResetTrigger };
        self.call(call, |_, writer| _ = Zigzag.write(&hash, writer));
    }

    /// An owner has a command for it, and a server the SyncVar.
    fn speed(&mut self) {
        let speed = self.animator.speed;
        if self.sender.is_server {
            self.sender.state(self.to, self.member, |writer| put(([0_u8; 8], 1_u8, speed), writer));
        } else {
            self.call(ComponentCall::Speed, |_, writer| put(speed, writer));
        }
    }
}
