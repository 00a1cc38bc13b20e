//! Constant descriptions of generated types, for tools and debuggers.

use super::{View, ViewMasks};
use crate::Reader;
use crate::encoding::{AxisLayout, Result, TypeInfo};
use core::any::TypeId;
use core::time::Duration;

/// When a field reports its changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hook {
    /// Never.
    None,
    /// `#[hook]`: in deltas.
    Delta,
    /// `#[hook(initial)]`: in deltas, and in initial state that differs from the default.
    Initial,
}

/// Describes a SyncVar or a collection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldInfo {
    /// The name, in `snake_case`.
    pub name: &'static str,
    /// The type, in the schema's spelling.
    pub type_name: &'static str,
    /// The field's dirty bit, as a mask.
    pub bit: u64,
    /// Whether it is a collection.
    pub collection: bool,
    /// Whether only the owner receives it.
    pub owner_only: bool,
    /// When it reports changes.
    pub hook: Hook,
    /// Its encoding attributes, such as `zigzag, max_len(8)`. Empty if it has none.
    pub encoding: &'static str,
    /// Whether a server sends it as `#[motion]`.
    pub motion: bool,
    /// These two are `None` in generated code of levels 1 and 2.
    pub(crate) value_type: Option<TypeInfo>,
    pub(crate) axes: Option<AxisLayout>,
}

/// Describes a behaviour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BehaviourInfo {
    /// The name of the Rust type.
    pub name: &'static str,
    /// A hash of the layout.
    pub fingerprint: u64,
    /// Every field in bit order, inherited ones first. An `extern` base counts as one field.
    pub fields: &'static [FieldInfo],
    /// The name of the behaviour that it derives from.
    pub base: Option<&'static str>,
    /// Whether only the owner receives any of it.
    pub owner_only: bool,
    /// Whether it, or its root, is an `extern behaviour`.
    pub custom: bool,
    /// The least time between two updates.
    pub interval: Duration,
    /// Whether its owner writes it.
    pub from_owner: bool,
    pub(crate) component: bool,
    pub(crate) requests: &'static [RequestInfo],
    /// For each field with `#[was]`: its name and then its former ones, with spaces between.
    pub(crate) renamed: &'static [&'static str],
}

/// Describes a command that has an answer.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "replication"), allow(dead_code))]
pub struct RequestInfo {
    pub(crate) code: u16,
    pub(crate) anyone: bool,
    pub(crate) name: &'static str,
    /// That of its struct.
    pub(crate) type_id: fn() -> TypeId,
    pub(crate) check_arguments: fn(&mut Reader<'_>) -> Result,
    pub(crate) check_answer: fn(&mut Reader<'_>) -> Result,
}

impl PartialEq for RequestInfo {
    fn eq(&self, other: &Self) -> bool {
        (self.type_id)() == (other.type_id)()
    }
}

impl Eq for RequestInfo {}

/// Describes an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObjectInfo {
    /// The name of the Rust type.
    pub name: &'static str,
    /// A hash of the layout.
    pub fingerprint: u64,
    /// The name and the behaviour of each field, in order.
    pub members: &'static [(&'static str, BehaviourInfo)],
    /// The Mirror prefab that it stands for, or 0.
    pub asset_id: u32,
    /// As [`BehaviourInfo::renamed`], for the object itself, its members and their types.
    pub(crate) renamed: &'static [&'static str],
}

/// Starts a [`FieldInfo`].
#[must_use]
pub const fn field(name: &'static str, type_name: &'static str, index: u32) -> FieldInfo {
    FieldInfo {
        name,
        type_name,
        bit: 1 << index,
        collection: false,
        owner_only: false,
        hook: Hook::None,
        encoding: "",
        motion: false,
        value_type: None,
        axes: None,
    }
}

/// Starts a [`BehaviourInfo`].
#[must_use]
pub const fn behaviour(
    name: &'static str,
    fingerprint: u64,
    fields: &'static [FieldInfo],
) -> BehaviourInfo {
    BehaviourInfo {
        name,
        fingerprint,
        fields,
        base: None,
        owner_only: false,
        custom: false,
        interval: Duration::ZERO,
        from_owner: false,
        component: false,
        requests: &[],
        renamed: &[],
    }
}

/// Starts an [`ObjectInfo`].
#[must_use]
pub const fn object(
    name: &'static str,
    fingerprint: u64,
    members: &'static [(&'static str, BehaviourInfo)],
) -> ObjectInfo {
    ObjectInfo { name, fingerprint, members, asset_id: 0, renamed: &[] }
}

/// The setters with which generated code fills in the rest.
macro_rules! setters {
    ($type:ty: $($name:ident($($argument:ident: $argument_type:ty),*) $field:ident = $value:expr;)*) => {
        #[doc(hidden)]
        impl $type {$(
            #[must_use]
            pub const fn $name(self $(, $argument: $argument_type)*) -> Self {
                Self { $field: $value, ..self }
            }
        )*}
    };
}

setters! { FieldInfo:
    collection() collection = true;
    owner() owner_only = true;
    motion() motion = true;
    hook() hook = Hook::Delta;
    hook_initial() hook = Hook::Initial;
    encoding(encoding: &'static str) encoding = encoding;
    holds(value_type: TypeInfo) value_type = Some(value_type);
    axes(count: usize, last_step: u32) axes = Some(AxisLayout::new(count, last_step));
    each_axis(last_steps: &[u32]) axes = Some(AxisLayout::each(last_steps));
    rotation_axes() axes = Some(AxisLayout::ROTATION);
}
setters! { BehaviourInfo:
    base(name: &'static str) base = Some(name);
    owner() owner_only = true;
    custom() custom = true;
    component() component = true;
    from_owner() from_owner = true;
    requests(requests: &'static [RequestInfo]) requests = requests;
    interval_micros(micros: u64) interval = Duration::from_micros(micros);
    renamed(renamed: &'static [&'static str]) renamed = renamed;
}
setters! { ObjectInfo:
    asset_id(id: u32) asset_id = id;
    renamed(renamed: &'static [&'static str]) renamed = renamed;
}

/// The mask of the entries of a constant slice that pass a test.
macro_rules! mask_where {
    ($entries:expr, |$entry:pat_param| $test:expr) => {{
        let (mut mask, mut index) = (0_u64, 0);
        while index < $entries.len() {
            let $entry = &$entries[index];
            if $test {
                mask |= 1 << index;
            }
            index += 1;
        }
        mask
    }};
}
pub(crate) use {mask_where, setters};

impl FieldInfo {
    /// The view that the field is in.
    pub(crate) const fn view(&self) -> View {
        if self.owner_only { View::Owner } else { View::Public }
    }
}

impl ObjectInfo {
    /// The members that each view has something of.
    pub(crate) const fn views(&self) -> ViewMasks {
        let mut views = ViewMasks::NONE;
        let mut index = 0;
        while index < self.members.len() {
            let member = &self.members[index].1;
            views = views.with(member.view(), 1 << index);
            let mut field = 0;
            while field < member.fields.len() && !member.owner_only {
                views = views.with(member.fields[field].view(), 1 << index);
                field += 1;
            }
            index += 1;
        }
        views
    }
}

impl BehaviourInfo {
    /// The view that the behaviour is in as a whole. Single fields may be in others.
    pub(crate) const fn view(&self) -> View {
        if self.owner_only { View::Owner } else { View::Public }
    }

    /// Sorts some of its fields into their views. A hand-written behaviour lists no field, and has bit 0.
    pub(crate) const fn views(&self, chosen: u64) -> ViewMasks {
        let own_bit = (self.custom && self.fields.is_empty()) as u64;
        let mut views = ViewMasks::NONE.with(self.view(), own_bit & chosen);
        let mut index = 0;
        while index < self.fields.len() {
            let field = &self.fields[index];
            let view = if self.owner_only { self.view() } else { field.view() };
            views = views.with(view, field.bit & chosen);
            index += 1;
        }
        views
    }

    pub(crate) const fn is_bulky(&self) -> bool {
        self.fields.len() > 8 || mask_where!(self.fields, |field| field.collection) != 0
    }
}
