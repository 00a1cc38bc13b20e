//! What generated code implements and calls. Users commit that code, so this must keep working as it is.

use crate::Is;
use bevy_ecs::component::Component;
use syncgen_runtime::support::{Call, Commands, Payload, Rpcs};
use syncgen_runtime::{Behaviour, Holds, NetId, Object, Replicated, Request};

pub use crate::component;
pub use bevy_ecs::bundle::Bundle;
pub use bevy_ecs::component::{self as ecs, Mutable};

/// What Bevy asks of any value that it holds.
pub trait Shared: Send + Sync + 'static {}

impl<T: Send + Sync + 'static> Shared for T {}

/// A behaviour that is a component.
pub trait Part: Behaviour + Component<Mutability = Mutable> {}

impl<B: Behaviour + Component<Mutability = Mutable>> Part for B {}

/// The generated `Schema`, when the generator's `bevy` option is on.
#[diagnostic::on_unimplemented(
    note = "generate the code with `Builder::bevy(true)`, or with `--bevy`"
)]
pub trait BevySchema:
    Replicated<
        Change: Routed,
        Command: Routed,
        Rpc: Routed,
        Handle: Into<NetId> + Sync,
        Pools: Shared,
    > + Shared
{
    #[doc(hidden)]
    fn list(registry: &mut impl Registry<Self>);
}

/// A generated object, when the generator's `bevy` option is on.
#[diagnostic::on_unimplemented(
    note = "generate the code with `Builder::bevy(true)`, or with `--bevy`"
)]
pub trait BevyObject: Object + Shared {
    /// Its behaviours as components, with the [`Is`] that makes their entity an object.
    fn into_bundle(self) -> impl Bundle {
        (Is::<Self>::default(), Self::into_parts(self))
    }

    #[doc(hidden)]
    fn into_parts(this: Self) -> impl Bundle;
    #[doc(hidden)]
    fn list(parts: &mut impl Parts);
}

/// Learns an object's behaviours, in order.
pub trait Parts {
    /// Learns the next.
    fn add<B: Part>(&mut self);
}

/// Learns a schema's types. The objects come in the order of their kinds, and nothing comes twice.
pub trait Registry<S: BevySchema> {
    /// Learns an object.
    fn object<T: BevyObject>(&mut self)
    where
        S: Holds<T>,
    {
    }

    /// Learns a behaviour's commands.
    fn commands<C: Payload<Kind = Commands> + Call + Shared>(&mut self) {}

    /// Learns a behaviour's rpcs.
    fn rpcs<C: Payload<Kind = Rpcs> + Call + Shared>(&mut self) {}

    /// Learns a command that has an answer.
    fn request<R: Request<Answer: Shared> + Clone + Shared>(&mut self) {}
}

/// `AnyChange`, `AnyCommand` or `AnyRpc`.
pub trait Routed: Shared {
    /// Hands over what is inside.
    fn route(self, router: impl Router);
}

/// Takes a change or a call of any behaviour.
pub trait Router {
    /// Takes one, with its object.
    fn take<M: Shared>(self, object: NetId, message: M);
}

/// Makes generated behaviours components.
#[doc(hidden)]
#[macro_export]
macro_rules! component {
    ($behaviour:ty) => {
        impl $crate::support::ecs::Component for $behaviour {
            const STORAGE_TYPE: $crate::support::ecs::StorageType =
                $crate::support::ecs::StorageType::Table;
            type Mutability = $crate::support::Mutable;

            fn clone_behavior() -> $crate::support::ecs::ComponentCloneBehavior {
                $crate::support::ecs::ComponentCloneBehavior::clone::<Self>()
            }
        }
    };
}
