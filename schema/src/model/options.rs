//! Attributes as a schema spells them, for generated docs and for `inspect`.

use super::{Behaviour, Call, Field, Hook};

impl Field {
    /// Its attributes as a schema spells them, but for `csharp` and `serde`.
    pub fn options(&self, is_all_private: bool) -> Vec<String> {
        let flags = [
            (self.hook == Some(Hook::Delta), "hook"),
            (self.hook == Some(Hook::Initial), "hook(initial)"),
            (self.owner_only || is_all_private && !self.is_local, "owner"),
            (self.is_local, "local"),
        ];
        let former =
            self.storage.former_names.iter().map(|(name, _)| format!("was({:?})", name.snake));
        words(&flags).into_iter().chain(self.encoding.spelled()).chain(former).collect()
    }
}

fn words(flags: &[(bool, &str)]) -> Vec<String> {
    flags.iter().filter(|(set, _)| *set).map(|(_, name)| (*name).into()).collect()
}

impl Behaviour {
    /// Its attributes as a schema spells them, inherited ones included.
    pub fn options(&self) -> Vec<String> {
        let interval =
            self.interval_micros.map(|micros| format!("interval({}ms)", micros as f64 / 1e3));
        let flags = words(&[(self.owner_only, "owner"), (self.from_owner, "from_owner")]);
        flags.into_iter().chain(interval).collect()
    }
}

impl Call {
    /// Its attributes as a schema spells them.
    pub fn options(&self) -> Vec<String> {
        words(&[
            (self.anyone, "anyone"),
            (self.skip_owner, "skip_owner"),
            (self.target, "target"),
            (self.unreliable, "unreliable"),
        ])
    }
}
