//! An object's whole descriptor, for saves and motion. What older generated code leaves out of it is filled
//! in here, so that nothing else needs to know of levels.

use super::{Field, Fields, Members, Output, Visitor};
use crate::collections::{Collection, EntryCodec, Tracked, collection_type};
use crate::descriptor::{FieldInfo, mask_where};
use crate::encoding::{Codec, Result, TypeInfo};
use crate::{BehaviourInfo, ObjectInfo, Value};
use alloc::vec::Vec;

/// The descriptor of an object, in which every field has its type and its axes.
pub struct ObjectDescriptor {
    pub info: ObjectInfo,
    /// For each member. The fields here stand in for those of its `BehaviourInfo`.
    pub members: Vec<(BehaviourInfo, Vec<FieldInfo>)>,
}

impl ObjectDescriptor {
    pub fn of<T: Members>() -> Self {
        let mut descriptor = Self::new(T::LAYOUT);
        if const { lacks_types(&T::LAYOUT) || !T::RENAMED.is_empty() } {
            descriptor.info.renamed = T::RENAMED;
            // It never fails.
            _ = T::default().visit(&mut descriptor);
        }
        descriptor
    }

    fn new(info: ObjectInfo) -> Self {
        let members = info.members.iter().map(|&(_, member)| (member, member.fields.to_vec()));
        Self { info, members: members.collect() }
    }
}

/// A hand-written base, which has bit 0, has no type at any level.
const fn lacks_types(info: &ObjectInfo) -> bool {
    mask_where!(info.members, |(_, member)| {
        mask_where!(member.fields, |field| field.value_type.is_none()) > member.custom as u64
    }) != 0
}

impl Visitor for ObjectDescriptor {
    fn member<B: Fields>(&mut self, index: usize, member: &B) -> Result {
        let (info, fields) = &mut self.members[index];
        info.renamed = B::RENAMED;
        member.write(&mut FieldTypes(fields))
    }
}

struct FieldTypes<'a>(&'a mut [FieldInfo]);

impl Output for FieldTypes<'_> {
    fn var<T: Value>(&mut self, (bit, codec): Field<impl Codec<T>>, value: &T) -> Result {
        let field = &mut self.0[bit.trailing_zeros() as usize];
        field.value_type = Some(TypeInfo::of::<T>());
        field.axes = codec.encode_axes(value).map(|(axes, _)| axes);
        Ok(())
    }

    fn collection<C: Collection, const VERBATIM: bool>(
        &mut self,
        (bit, _): Field<impl EntryCodec<C::Store>>,
        _: &Tracked<C, VERBATIM>,
    ) -> Result {
        self.0[bit.trailing_zeros() as usize].value_type = Some(collection_type::<C>());
        Ok(())
    }
}
