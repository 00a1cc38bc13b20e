//! Hashes: of a type's layout, and of a call's C# signature.
//!
//! Clients are refused over fingerprints, so the text that is hashed here must never change.
//! `docs/wire.md` specifies it.

use super::{Builtin, Call, CallKind, Decl, Field, Kind, Number, Scale, Schema, Steps, Type};

/// 64-bit FNV-1a.
fn hash(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}

/// Mirror's hash of a method's signature.
pub fn function_hash(signature: &str) -> u16 {
    let units = signature.encode_utf16().map(|unit| u32::from(unit & 0xff));
    let hash = units.fold(0x811c_9dc5_u32, |hash, unit| (hash ^ unit).wrapping_mul(0x0100_0193));
    (hash ^ hash >> 16) as u16
}

fn scale_words(scale: &Scale) -> String {
    match *scale {
        Scale::Bits { min, max, bits } => {
            format!("quantize {:016x} {:016x} {bits}", min.to_bits(), max.to_bits())
        }
        Scale::Stepped(Steps { min, max, step }) => {
            let [min, max, step] = [min, max, step].map(f64::to_bits);
            format!("step {min:016x} {max:016x} {step:016x}")
        }
    }
}

fn flag(set: bool, word: &str) -> Option<String> {
    set.then(|| word.into())
}

impl Schema {
    /// Needs the fingerprints of all that `decl` uses.
    pub fn fingerprint(&self, decl: &Decl) -> u64 {
        let mut words = vec![self.wire(decl).name().to_owned()];
        match &decl.kind {
            Kind::Struct(fields) => {
                words.push("struct".into());
                self.describe_fields(fields, &mut words);
            }
            Kind::Enum { repr, variants } => {
                words.extend(["enum".into(), Builtin::Integer(*repr).name().into()]);
                for variant in variants {
                    words.extend([variant.name.snake.clone(), variant.value.to_string()]);
                    self.describe_fields(&variant.fields, &mut words);
                }
            }
            Kind::Flags { repr, flags } => {
                words.extend(["flags".into(), Builtin::Integer(*repr).name().into()]);
                words
                    .extend(flags.iter().map(|flag| format!("{} {}", flag.name.snake, flag.value)));
            }
            Kind::Constant(_) | Kind::Alias(_) => {}
            Kind::ExternType(_) => words.extend(["extern".into(), decl.name.snake.clone()]),
            Kind::Behaviour(behaviour) => {
                words.push("behaviour".into());
                words.extend(flag(behaviour.owner_only, "owner"));
                words.extend(flag(behaviour.from_owner, "from_owner"));
                words.extend(
                    behaviour.custom.as_ref().map(|_| format!("extern {}", decl.name.snake)),
                );
                words.extend(behaviour.component.as_ref().map(|component| component.class.into()));
                words
                    .extend(behaviour.base.map(|(id, _)| format!("{:016x}", self[id].fingerprint)));
                self.describe_fields(&behaviour.fields, &mut words);
                for kind in CallKind::ALL {
                    for call in behaviour.calls.iter().filter(|call| call.kind == kind) {
                        words.extend([
                            kind.suffix().to_lowercase(),
                            call.name.snake.clone(),
                            call.code.to_string(),
                        ]);
                        self.describe_fields(&call.arguments, &mut words);
                        if !call.answer.is_empty() {
                            self.describe_fields(&call.answer, &mut words);
                        }
                    }
                }
            }
            Kind::Object { members, .. } => {
                words.push("object".into());
                words.extend(
                    members.iter().map(|m| {
                        format!("{} {:016x}", m.name.snake, self[m.behaviour].fingerprint)
                    }),
                );
            }
        }
        hash(&words.join(" "))
    }

    fn describe_fields(&self, fields: &[Field], words: &mut Vec<String>) {
        words.push("{".into());
        for field in fields {
            words.push(field.name.snake.clone());
            field.ty.walk(&mut |ty| {
                words.push(match ty {
                    Type::Builtin(builtin) => builtin.name().into(),
                    Type::Declared(id) => format!("{:016x}", self[*id].fingerprint),
                    Type::Option(_) => "Option".into(),
                    Type::Vec(_) => "Vec".into(),
                    Type::Array(_, len) => format!("Array {len}"),
                    Type::Collection(kind, _) => kind.name().into(),
                    Type::Result(_) => "Result".into(),
                    Type::Tuple(items) => format!("Tuple {}", items.len()),
                    Type::Map(_) => "Map".into(),
                    Type::Set(_) => "Set".into(),
                    Type::Handle(_) => Builtin::NetId.name().into(),
                    Type::Reference(_) => "BehaviourRef".into(),
                    Type::Unit => "()".into(),
                    Type::Unknown => String::new(),
                });
            });
            words.extend(field.encoding.number.map(|number| match number {
                Number::Zigzag => "zigzag".into(),
                Number::Fixed => "fixed".into(),
                Number::Scaled(_) | Number::PerAxis(..) => {
                    number.scales().iter().map(scale_words).collect::<Vec<_>>().join(" ")
                }
                Number::SmallestThree => "quantize".into(),
            }));
            words.extend(field.encoding.motion.map(|motion| motion.spelled().into()));
            words.extend(field.encoding.max_len.map(|len| format!("max_len {len}")));
            words.extend(flag(field.owner_only, "owner"));
            words.push(";".into());
        }
        words.push("}".into());
    }

    /// The text that Mirror hashes to name a call that `decl` declares.
    pub fn signature(&self, decl: &Decl, call: &Call) -> String {
        let mut types: Vec<_> = call
            .arguments
            .iter()
            .map(|argument| self.dotnet_name(&argument.ty, argument))
            .collect();
        if call.csharp_connection {
            let place = if call.kind == CallKind::Command { types.len() } else { 0 };
            types.insert(place, "Mirror.NetworkConnectionToClient".into());
        }
        format!("System.Void {}::{}({})", decl.csharp, call.csharp_name, types.join(","))
    }

    fn dotnet_name(&self, ty: &Type, field: &Field) -> String {
        match ty {
            Type::Handle(_) => self.dotnet_name(&Type::Builtin(Builtin::NetId), field),
            Type::Builtin(Builtin::NetId) if field.csharp.game_object => {
                "UnityEngine.GameObject".into()
            }
            Type::Builtin(builtin) => builtin.dotnet_name().into(),
            Type::Declared(id) | Type::Reference(id) => self[*id].csharp.clone(),
            Type::Option(inner) => format!("System.Nullable`1<{}>", self.dotnet_name(inner, field)),
            Type::Vec(inner) if field.csharp.list => {
                format!("System.Collections.Generic.List`1<{}>", self.dotnet_name(inner, field))
            }
            Type::Vec(inner) => format!("{}[]", self.dotnet_name(inner, field)),
            // Mirror's wire cannot carry the rest.
            _ => String::new(),
        }
    }
}
