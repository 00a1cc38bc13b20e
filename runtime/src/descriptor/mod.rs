//! The descriptor: what a schema says of its behaviours and objects, as constant data.
//!
//! Generated code holds [`info`], which users read as `INFO`. Saves and motion's lanes are made
//! from it at run time. The masks that the hot loops use, and each [`member::MemberLayout`], are
//! worked out from it at compile time.

pub(crate) mod info;
pub(crate) mod member;
mod view;
pub(crate) use info::{FieldInfo, RequestInfo, mask_where, setters};
pub(crate) use member::{MemberLayout, outline};
pub(crate) use view::{VIEWS, View, ViewMasks, ViewSet};
