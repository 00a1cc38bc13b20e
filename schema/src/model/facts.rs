//! What follows from a type: its sizes, and what Rust can derive for it.

use super::{Builtin, Decl, Encoding, Field, Integer, Kind, Number, Schema, Type, Wire};
use crate::limits;

/// The least and the greatest number of bytes on the wire.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub min: u64,
    /// [`Size::UNBOUNDED`] if it is not known.
    pub max: u64,
}

impl Size {
    pub const UNBOUNDED: u64 = u64::MAX;

    const fn new(min: u64, max: u64) -> Self {
        Self { min, max }
    }

    const fn exactly(bytes: u64) -> Self {
        Self::new(bytes, bytes)
    }

    fn plus(self, other: Self) -> Self {
        Self::new(self.min.saturating_add(other.min), self.max.saturating_add(other.max))
    }

    fn times(self, min: u64, max: u64) -> Self {
        Self::new(self.min.saturating_mul(min), self.max.saturating_mul(max))
    }

    fn packed(max: u64) -> Self {
        let bytes = match max {
            0..=240 => 1,
            241..=2287 => 2,
            2288..=67823 => 3,
            _ => 9 - u64::from(max.leading_zeros()) / 8,
        };
        Self::new(1, bytes)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Facts {
    pub size: Size,
    /// About how much memory it takes, apart from its heap.
    pub memory: u64,
    /// How many values are nested in it.
    pub depth: usize,
    pub has_floats: bool,
    pub has_heap: bool,
    pub has_vec: bool,
    pub has_net_id: bool,
    pub has_extern: bool,
    pub is_quantized: bool,
    /// A part of it is past a limit, and has been reported.
    pub is_excessive: bool,
}

impl Facts {
    pub fn is_copy(self) -> bool {
        !self.has_heap && !self.has_extern
    }

    /// Whether `Eq`, `Ord` and `Hash` can be derived without asking.
    pub fn is_ordered(self) -> bool {
        !self.has_floats && !self.has_extern
    }

    /// Whether a receiver may read another value than was written.
    pub fn is_lossy(self) -> bool {
        self.is_quantized || self.has_extern
    }

    /// The facts of this followed by `other`.
    fn and(self, other: Self) -> Self {
        Self {
            size: self.size.plus(other.size),
            memory: self.memory.saturating_add(other.memory),
            depth: self.depth.max(other.depth),
            has_floats: self.has_floats || other.has_floats,
            has_heap: self.has_heap || other.has_heap,
            has_vec: self.has_vec || other.has_vec,
            has_net_id: self.has_net_id || other.has_net_id,
            has_extern: self.has_extern || other.has_extern,
            is_quantized: self.is_quantized || other.is_quantized,
            is_excessive: self.is_excessive || other.is_excessive,
        }
    }

    /// The facts of either this or `other`.
    fn or(self, other: Self) -> Self {
        let size = Size::new(self.size.min.min(other.size.min), self.size.max.max(other.size.max));
        Self { size, memory: self.memory.max(other.memory), ..self.and(other) }
    }

    fn plain(size: Size, memory: u64) -> Self {
        Self { size, memory, ..Self::default() }
    }

    fn nested(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }
}

fn integer_size(integer: Integer, number: Option<Number>) -> Size {
    let bytes = u64::from(integer.bytes);
    match number {
        Some(Number::Zigzag) => Size::new(1, bytes + 1),
        None if integer.is_packed() => Size::new(1, bytes + 1),
        _ => Size::exactly(bytes),
    }
}

fn builtin_facts(builtin: Builtin, encoding: Encoding, wire: Wire) -> Facts {
    let floats = builtin.floats();
    match builtin {
        Builtin::Bool => Facts::plain(Size::exactly(1), 1),
        Builtin::Color32 => Facts::plain(Size::exactly(4), 4),
        Builtin::Integer(integer) => {
            Facts::plain(integer_size(integer, encoding.number), integer.bytes.into())
        }
        Builtin::NetId => {
            let number = if wire == Wire::Mirror { Some(Number::Fixed) } else { encoding.number };
            Facts { has_net_id: true, ..Facts::plain(integer_size(Integer::U32, number), 4) }
        }
        Builtin::Uuid => Facts::plain(Size::exactly(16), 16),
        Builtin::Duration => Facts::plain(Size::new(2, 14), 16),
        Builtin::IVec2 | Builtin::IVec3 => {
            let number = if wire == Wire::Mirror { Number::Fixed } else { Number::Zigzag };
            let count = builtin.components() as u64;
            let size = integer_size(Integer::I32, encoding.number.or(Some(number)));
            Facts::plain(size.times(count, count), 4 * count)
        }
        Builtin::String => {
            let size = Size::new(2, 2 + encoding.max_len.unwrap_or(wire.max_string()));
            Facts { has_heap: true, ..Facts::plain(size, 24) }
        }
        _ => {
            let memory = if builtin == Builtin::F64 { 8 } else { 4 * floats };
            let bytes = encoding
                .number
                .and_then(|number| number.bits(floats))
                .map_or(memory, |bits| bits.div_ceil(8));
            Facts {
                has_floats: true,
                is_quantized: encoding.number.is_some(),
                ..Facts::plain(Size::exactly(bytes), memory)
            }
        }
    }
}

impl Schema {
    /// The facts of the type arguments of `ty` together: one element of a container.
    pub fn element_facts(&self, ty: &Type, encoding: Encoding, wire: Wire) -> Facts {
        let arguments = ty.arguments().iter().enumerate();
        let facts = arguments
            .map(|(index, argument)| self.type_facts(argument, encoding.within(ty, index), wire));
        facts.fold(Facts::default(), Facts::and)
    }

    pub fn type_facts(&self, ty: &Type, encoding: Encoding, wire: Wire) -> Facts {
        let element = self.element_facts(ty, encoding, wire).nested();
        let max_len = encoding.max_len.unwrap_or(limits::ELEMENTS);
        let elements = |header: Size| header.plus(element.size.times(0, max_len));
        match ty {
            Type::Builtin(builtin) => builtin_facts(*builtin, encoding, wire),
            Type::Declared(id) => self[*id].facts,
            Type::Option(_) => {
                let max = if wire == Wire::Mirror { element.memory } else { element.size.max };
                let memory = element.memory.saturating_add(element.memory.min(8));
                Facts { size: Size::new(1, max.saturating_add(1)), memory, ..element }
            }
            Type::Array(_, len) => Facts {
                size: element.size.times(*len, *len),
                memory: element.memory.saturating_mul(*len),
                ..element
            },
            Type::Handle(_) => Facts { memory: 8, ..builtin_facts(Builtin::NetId, encoding, wire) },
            Type::Reference(_) => Facts { has_net_id: true, ..Facts::plain(Size::new(4, 5), 8) },
            Type::Tuple(_) => element,
            Type::Vec(_) | Type::Map(_) | Type::Set(_) => {
                let size = elements(Size::packed(max_len + u64::from(wire == Wire::Mirror)));
                Facts { size, memory: 24, has_heap: true, has_vec: true, ..element }
            }
            Type::Collection(..) => {
                // A native snapshot may also count pending operations.
                let native = Size::packed(2 * max_len + 1).plus(Size::new(0, 5));
                let size = elements(if wire == Wire::Mirror { Size::exactly(8) } else { native });
                Facts { size, memory: 200, has_heap: true, ..element }
            }
            Type::Result(sides) => {
                let [ok, error] =
                    sides.each_ref().map(|side| self.type_facts(side, Encoding::default(), wire));
                Facts::plain(Size::exactly(1), element.memory.clamp(1, 8))
                    .and(ok.or(error))
                    .nested()
            }
            Type::Unit => Facts::default(),
            Type::Unknown => Facts::plain(Size::exactly(1), 1),
        }
    }

    pub fn field_facts(&self, field: &Field) -> Facts {
        self.type_facts(&field.ty, field.encoding, self.modules[field.span.file].wire)
    }

    pub fn group_facts(&self, fields: &[Field]) -> Facts {
        fields.iter().map(|field| self.field_facts(field)).fold(Facts::default(), Facts::and)
    }

    /// Needs the facts of all that `decl` uses. For a behaviour, the size is of its initial state.
    pub fn decl_facts(&self, decl: &Decl) -> Facts {
        let foreign =
            |min| Facts { has_extern: true, ..Facts::plain(Size::new(min, Size::UNBOUNDED), 8) };
        let number = (self.wire(decl) == Wire::Native).then_some(Number::Fixed);
        let tag = |repr| Facts::plain(integer_size(repr, number), repr.bytes.into());
        match &decl.kind {
            Kind::Constant(_) | Kind::Alias(_) => Facts::default(),
            Kind::Flags { repr, .. } => tag(*repr).nested(),
            Kind::Struct(fields) => self.group_facts(fields).nested(),
            Kind::Enum { repr, variants } => {
                let bodies = variants.iter().map(|variant| self.group_facts(&variant.fields));
                tag(*repr).and(bodies.reduce(Facts::or).unwrap_or_default()).nested()
            }
            Kind::ExternType(_) => foreign(1),
            Kind::Behaviour(behaviour) if behaviour.is_opaque() => foreign(0),
            Kind::Behaviour(behaviour) => {
                let base = behaviour.base.map(|(id, _)| self[id].facts).unwrap_or_default();
                let locals =
                    Facts::plain(Size::default(), self.group_facts(&behaviour.locals).memory);
                base.and(self.group_facts(&behaviour.fields)).and(locals)
            }
            Kind::Object { members, .. } => {
                let mirror = self.wire(decl) == Wire::Mirror && !members.is_empty();
                let count = members.len().min(limits::MASK_BITS) as u64;
                let framing =
                    if mirror { count + Size::packed(u64::MAX >> (64 - count)).max } else { 0 };
                let facts = members.iter().map(|member| self[member.behaviour].facts);
                facts.fold(Facts::plain(Size::exactly(framing), 0), Facts::and)
            }
        }
    }
}
