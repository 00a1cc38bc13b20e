//! Turns an object's descriptor into the shapes that a save lists.

use crate::encoding::{Form, Names, PartInfo, RecordPart, Shape, Shapes};
use crate::state::{Members, ObjectDescriptor};
use crate::{BehaviourInfo, FieldInfo};
use alloc::vec::Vec;

/// The name of the field that a hand-written behaviour is saved as. No schema's name starts so.
const HAND_WRITTEN: &str = "_extern";

/// Adds the shape of a `T`, after those of its parts.
pub fn describe<T: Members>(shapes: &mut Shapes) {
    const {
        let is_new = T::OUTLINES.len() == T::LAYOUT.members.len();
        assert!(is_new, "saves need newer generated code: run syncgen again");
    }
    add_object(&ObjectDescriptor::of::<T>(), shapes);
}

fn add_object(ObjectDescriptor { info, members }: &ObjectDescriptor, shapes: &mut Shapes) {
    let mut parts = Vec::new();
    for (&(label, _), (member, fields)) in info.members.iter().zip(members) {
        let shape = shapes.behaviours.get(member.name).copied().unwrap_or_else(|| {
            let fields = add_fields(member, fields, shapes);
            let names = with_former(info.renamed, member.name);
            shapes.add(Shape::record(Form::Behaviour, names, &fields))
        });
        shapes.behaviours.insert(member.name, shape);
        parts.push(RecordPart { names: Names(with_former(info.renamed, label)), shape, number: 0 });
    }
    shapes.add(Shape::record(Form::Object, with_former(info.renamed, info.name), &parts));
}

fn add_fields(
    info: &BehaviourInfo,
    fields: &[FieldInfo],
    shapes: &mut Shapes,
) -> Vec<RecordPart<'static>> {
    let mut parts = Vec::new();
    if info.custom {
        let shape = shapes.add(Shape::Opaque);
        parts.push(RecordPart { names: Names(HAND_WRITTEN), shape, number: 0 });
    }
    for field in fields {
        let Some(value_type) = field.value_type else { continue };
        let digits = field.encoding.split_once("max_len(").map(|it| it.1.trim_end_matches(')'));
        let max_len = digits.and_then(|digits| digits.parse().ok()).unwrap_or(0);
        let names = with_former(info.renamed, field.name);
        parts.push(shapes.add_part(PartInfo { names, value_type, max_len }));
    }
    parts
}

fn with_former(renamed: &[&'static str], name: &'static str) -> &'static str {
    renamed.iter().copied().find(|names| Names(names).current() == name).unwrap_or(name)
}
