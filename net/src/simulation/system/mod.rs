//! Stands in for the `system` module in this crate's tests. Each test has its own clock and network, and
//! runs the I/O threads' tasks itself whenever it sleeps.

pub mod link;
pub mod tcp;
pub mod udp;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

pub use mio::Token;

const STEP: Duration = Duration::from_millis(1);
/// A name whose first address is one at which nothing answers.
pub const TWO_ADDRESSES: &str = "two.test";

type OnEnd = Box<dyn FnOnce(io::Result<()>)>;
type Thread = (Registry, Box<dyn Task>, OnEnd);

thread_local! {
    static NOW: Cell<Instant> = Cell::new(Instant::now());
    static TASKS: RefCell<Vec<Thread>> = RefCell::default();
    static READY: RefCell<BTreeMap<Registry, Vec<Token>>> = RefCell::default();
}

pub fn now() -> Instant {
    NOW.get()
}

/// For ports, sockets and tasks.
fn next_number() -> u16 {
    // The tests share the list of dropped servers, which goes by their ports.
    static NEXT: AtomicU16 = AtomicU16::new(1);
    NEXT.fetch_add(1, Relaxed)
}

pub fn resolve(host: &str, port: u16) -> io::Result<Vec<SocketAddr>> {
    let dead = (host == TWO_ADDRESSES).then_some(Ipv4Addr::new(127, 0, 0, 2));
    Ok(dead.into_iter().chain([Ipv4Addr::LOCALHOST]).map(|ip| (ip, port).into()).collect())
}

/// Moves the clock on by whole milliseconds, and runs the network and the tasks meanwhile.
pub fn sleep(time: Duration) {
    let end = now() + time;
    while now() < end {
        run_tasks();
        NOW.set(now() + STEP);
        udp::deliver();
        tcp::deliver();
    }
    run_tasks();
}

/// A task runs only when it is woken or due, as on its own thread.
fn run_tasks() {
    let mut going_on = Vec::new();
    'tasks: for (registry, mut task, on_end) in TASKS.take() {
        for _ in 0..1000 {
            let ready = READY.with_borrow_mut(|ready| ready.remove(&registry));
            if ready.is_none() && task.next_due().is_none_or(|due| due > now()) {
                going_on.push((registry, task, on_end));
                continue 'tasks;
            }
            if !task.turn(&ready.unwrap_or_default(), &registry) {
                drop(task);
                on_end(Ok(()));
                continue 'tasks;
            }
        }
        panic!("a task never waits");
    }
    TASKS.set(going_on);
}

/// Ends the task that was started last, as if its poll had failed.
pub fn fail_last_task() {
    let (_, task, on_end) = TASKS.with_borrow_mut(Vec::pop).unwrap();
    drop(task);
    on_end(Err(io::Error::other("the poll failed")));
}

pub trait Task {
    fn next_due(&self) -> Option<Instant>;
    fn turn(&mut self, ready: &[Token], registry: &Registry) -> bool;
}

/// Names a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Registry(u16);

#[derive(Clone, Copy, Debug)]
pub struct Waker(Registry, Token);

impl Waker {
    pub fn wake(&self) -> io::Result<()> {
        // Sockets are still closed while the test's thread ends.
        _ = READY.try_with(|ready| ready.borrow_mut().entry(self.0).or_default().push(self.1));
        Ok(())
    }
}

fn wake(waker: Option<Waker>) {
    waker.inspect(|waker| _ = waker.wake());
}

pub struct Poller(Registry);

impl Poller {
    pub fn new(token: Token) -> io::Result<(Self, Waker)> {
        let registry = Registry(next_number());
        Ok((Self(registry), Waker(registry, token)))
    }

    pub fn spawn(
        self,
        open: impl FnOnce(&Registry) -> io::Result<Box<dyn Task>>,
        on_end: impl FnOnce(io::Result<()>) + 'static,
    ) -> io::Result<()> {
        let task = open(&self.0)?;
        TASKS.with_borrow_mut(|tasks| tasks.push((self.0, task, Box::new(on_end))));
        Ok(())
    }
}

/// Drops the tasks that are left, while the network is still there.
pub fn end_all_tasks() {
    drop(TASKS.take());
}
