//! A trace through syncgen's public API, as motion or as plain quantized fields.

use super::Sender;
use super::trace::{Pose, Trace};
use crate::{moving, quantized};
use std::{fmt::Debug, hint::black_box, time::Duration};
use syncgen_runtime::{Holds, Priority, Replicated, prelude::*};

const FIRST: ClientId = ClientId(0);
/// How many objects a client sees when views differ.
pub const VIEW: usize = 500;

/// A generated object that a trace moves.
pub trait Placed: Object + Default + PartialEq + Debug {
    /// Makes the writes.
    fn place(&mut self, pose: &Pose);

    /// A new one.
    fn at(pose: &Pose) -> Self {
        let mut object = Self::default();
        object.place(pose);
        object
    }
}

macro_rules! placed {
    ($($object:ty: $set:ident, $turn:ident;)*) => {$(
        impl Placed for $object {
            #[inline]
            fn place(&mut self, pose: &Pose) {
                self.body.set_position(pose.position);
                self.body.$set(pose.$turn);
            }
        }
    )*};
}

placed! {
    moving::Cube: set_rotation, rotation;
    moving::Walker: set_yaw, yaw;
    quantized::Cube: set_rotation, rotation;
    quantized::Walker: set_yaw, yaw;
}

/// Who is watching. Each client stands where one of the first objects starts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Watchers {
    /// How many clients there are.
    pub clients: usize,
    /// Each sees only the [`VIEW`] objects that start nearest to it.
    pub own_views: bool,
    /// Each has so many bytes a second, and priorities that halve as the distance doubles from 20 m.
    pub budget: Option<u32>,
    /// The game says that every move is a teleport.
    pub teleports: bool,
}

impl Watchers {
    /// Clients that get everything.
    pub fn new(clients: usize) -> Self {
        Self { clients, ..Self::default() }
    }

    /// Sets up a server whose fields are motion.
    pub fn of_motion(self, trace: &Trace) -> Box<dyn Sender> {
        self.set_up::<moving::Schema, moving::Cube, moving::Walker>(trace)
    }

    /// Sets up one whose fields are only quantized.
    pub fn of_quantized(self, trace: &Trace) -> Box<dyn Sender> {
        self.set_up::<quantized::Schema, quantized::Cube, quantized::Walker>(trace)
    }

    fn set_up<S: Holds<C> + Holds<W>, C: Placed, W: Placed>(
        self,
        trace: &Trace,
    ) -> Box<dyn Sender> {
        if trace.tumbles {
            Box::new(Syncgen::<S, C>::new(trace, self))
        } else {
            Box::new(Syncgen::<S, W>::new(trace, self))
        }
    }
}

struct Syncgen<S: Replicated, T> {
    server: Server<S>,
    objects: Vec<Handle<T>>,
    watchers: Watchers,
    /// The first client's bytes of a tick.
    received: Vec<u8>,
    client: Client<S>,
}

fn class_at(distance: f32) -> Priority {
    use Priority::{High, Highest, Low, Lowest, Normal};
    [Highest, High, Normal, Low, Lowest][((distance / 10.0).log2() as usize).min(4)]
}

impl<S: Holds<T>, T: Placed> Syncgen<S, T> {
    fn new(trace: &Trace, watchers: Watchers) -> Self {
        let mut server = Server::new();
        let objects: Vec<_> = trace.start.iter().map(|pose| server.spawn(T::at(pose))).collect();
        for &object in objects.iter().filter(|_| watchers.own_views) {
            server.set_visible_to_all(object, false);
        }
        let (ids, mut first) = ((0..).map(ClientId).take(watchers.clients), None);
        for (id, eye) in ids.clone().zip(trace.start.iter().cycle()) {
            let mut client = Client::new();
            server.connect(id).expect("there is room");
            client
                .tick(Duration::ZERO)
                .for_each(|(channel, bytes)| server.receive(id, channel, bytes));
            first.get_or_insert(client);
            let distances = trace.start.iter().map(|pose| (pose.position - eye.position).length());
            let mut near: Vec<_> = distances.zip(objects.iter().copied()).collect();
            if watchers.budget.is_some() {
                near.iter()
                    .for_each(|&(far, object)| _ = server.set_priority(object, id, class_at(far)));
            }
            if watchers.own_views {
                near.sort_by(|a, b| a.0.total_cmp(&b.0));
                near.iter()
                    .take(VIEW)
                    .for_each(|&(_, object)| _ = server.set_visible(object, id, true));
            }
        }
        while server.poll_event().is_some() {}
        let client = first.expect("there is a client");
        let mut this = Self { server, objects, watchers, received: Vec::new(), client };
        this.rest(Duration::ZERO);
        ids.for_each(|id| _ = watchers.budget.map(|budget| this.server.set_budget(id, budget)));
        this
    }

    fn rest(&mut self, now: Duration) {
        self.serve(now, &[]);
        self.carry();
        self.apply();
    }
}

impl<S: Holds<T>, T: Placed> Sender for Syncgen<S, T> {
    fn serve(&mut self, now: Duration, poses: &[Pose]) {
        let Self { server, objects, .. } = self;
        for pose in poses {
            server.get_mut(objects[pose.index as usize]).expect("never despawned").place(pose);
        }
        if self.watchers.teleports {
            poses.iter().for_each(|pose| _ = server.teleport(objects[pose.index as usize]));
        }
        server.tick(now).multicasts().for_each(|packet| _ = black_box(packet));
    }

    fn carry(&mut self) -> usize {
        self.received.clear();
        let ours =
            self.server.outgoing().multicasts().filter(|packet| packet.clients.contains(&FIRST));
        ours.for_each(|packet| self.received.extend_from_slice(packet.bytes));
        self.received.len()
    }

    fn apply(&mut self) {
        self.received
            .chunks(1200)
            .for_each(|packet| self.client.receive(Channel::Reliable, packet));
        while let Some(event) = self.client.poll_event() {
            black_box(event);
        }
    }

    fn check(&mut self, now: Duration) {
        // What a budget has kept back takes a while.
        (0..20).for_each(|step| self.rest(now + Duration::from_millis(100) * step));
        for &object in &self.objects {
            let is_visible = self.server.is_visible(object, FIRST);
            assert_eq!(self.client.get(object), self.server.get(object).filter(|_| is_visible));
        }
    }
}
