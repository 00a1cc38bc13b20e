//! Which `NotReady` a client's `ready` answers.

#[derive(Debug, Default)]
pub struct Readiness {
    received: u64,
    polled: u64,
    answered: u64,
}

impl Readiness {
    /// How many times the server has said `NotReady`.
    pub fn received(&self) -> u64 {
        self.received
    }

    pub(crate) fn receive(&mut self) {
        self.received += 1;
    }

    pub(crate) fn poll(&mut self) {
        self.polled += 1;
    }

    /// The number for a `ready` that the game says now. There is none if the game is answering one
    /// `NotReady` while the next already waits.
    pub fn answer(&mut self) -> Option<u64> {
        let is_stale = self.answered < self.polled && self.polled < self.received;
        self.answered = self.polled;
        (!is_stale).then_some(self.received)
    }
}
