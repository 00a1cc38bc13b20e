//! Makes valid schemas from a seed.
//!
//! Each behaviour gets a twin with the same fields and random defaults. The twin's state is then a
//! random value of the behaviour, with no Rust to write for it.

use fastrand::Rng;

const NAMES: [&str; 24] = [
    "type",
    "self",
    "crate",
    "super",
    "fn",
    "gen",
    "async",
    "writer",
    "reader",
    "value",
    "patch",
    "other",
    "report",
    "mask",
    "default",
    "clone",
    "base",
    "dirty",
    "maxHealth",
    "HTTP_code",
    "x1",
    "command",
    "rt",
    "len",
];

pub struct Random {
    pub schema: String,
    /// Rust statements that round-trip it, with its module as `it`.
    pub checks: String,
}

#[derive(Clone)]
enum Type {
    Integer(&'static str, i128, i128),
    Bool,
    Text,
    Floats(&'static str, usize),
    Option(Box<Type>),
    List(&'static str, Box<Type>, Option<usize>),
    Map(&'static str, Box<Type>, Box<Type>),
    Tuple(Vec<Type>),
    /// A type, and some of its literals.
    Other(String, Vec<&'static str>),
    /// A struct has one nameless variant. The fields of a tuple are nameless too.
    Declared(String, Vec<(String, Vec<(&'static str, Type)>)>),
}

fn label(field: &str) -> String {
    if field.is_empty() { String::new() } else { format!("{field}: ") }
}

fn enclosed(fields: &[(&str, Type)], text: String) -> String {
    if fields.first().is_some_and(|first| first.0.is_empty()) {
        format!("({text})")
    } else {
        format!(" {{ {text} }}")
    }
}

impl Type {
    fn spelled(&self) -> String {
        match self {
            Self::Integer(name, ..) | Self::Floats(name, _) => (*name).into(),
            Self::Bool => "bool".into(),
            Self::Text => "String".into(),
            Self::Option(inner) => format!("Option<{}>", inner.spelled()),
            Self::List(_, inner, Some(len)) => format!("[{}; {len}]", inner.spelled()),
            Self::List(name, inner, None) => format!("{name}<{}>", inner.spelled()),
            Self::Map(name, key, value) => {
                format!("{name}<{}, {}>", key.spelled(), value.spelled())
            }
            Self::Tuple(items) => {
                format!("({})", items.iter().map(|item| item.spelled() + ",").collect::<String>())
            }
            Self::Declared(name, _) | Self::Other(name, _) => name.clone(),
        }
    }

    fn literal(&self, rng: &mut Rng) -> String {
        let list = |count: usize, item: &mut dyn FnMut() -> String| {
            (0..count).map(|_| item()).collect::<Vec<_>>().join(", ")
        };
        match self {
            Self::Integer(_, min, max) => {
                [*min, *max, rng.i128(*min..=*max) >> rng.u8(..60)][rng.usize(..3)].to_string()
            }
            Self::Bool => rng.bool().to_string(),
            Self::Text => {
                format!("{:?}", (0..rng.usize(..5)).map(|_| rng.char(..)).collect::<String>())
            }
            Self::Floats(_, 1) => format!("{:e}", rng.f32() * 40.0 - 20.0),
            Self::Floats(_, count) => {
                format!("({})", list(*count, &mut || (rng.f32() - 0.5).to_string()))
            }
            Self::Option(inner) if rng.bool() => format!("Some({})", inner.literal(rng)),
            Self::Option(_) => "None".into(),
            Self::List(_, inner, len) => {
                format!("[{}]", list(len.unwrap_or(rng.usize(..3)), &mut || inner.literal(rng)))
            }
            Self::Tuple(items) => format!(
                "({})",
                items.iter().map(|item| item.literal(rng) + ",").collect::<String>()
            ),
            Self::Other(_, literals) => literals[rng.usize(..literals.len())].into(),
            Self::Map(_, key, value) => format!(
                "[{}]",
                list(rng.usize(..3), &mut || format!(
                    "({}, {})",
                    key.literal(rng),
                    value.literal(rng)
                ))
            ),
            Self::Declared(name, variants) => {
                let (variant, fields) = &variants[rng.usize(..variants.len())];
                let values = fields
                    .iter()
                    .map(|(field, ty)| format!("{}{}, ", label(field), ty.literal(rng)));
                format!("{name}{variant}{}", enclosed(fields, values.collect()))
            }
        }
    }

    fn encoding(&self, rng: &mut Rng) -> String {
        match self {
            Self::Integer("i16" | "i32" | "i64", ..) if rng.bool() => "#[zigzag]".into(),
            Self::Integer(..) => "#[fixed]".into(),
            Self::Floats("Quat", _) => "#[quantize]".into(),
            Self::Floats(..) if rng.bool() => {
                format!("#[quantize(min = -SIX, max = 12.3, step = 1 / {})]", rng.u16(1..))
            }
            Self::Floats(..) => {
                format!("#[quantize(min = -10, max = 12.5, bits = {})]", rng.u8(1..=32))
            }
            Self::Text => "#[max_len(40)]".into(),
            Self::Option(inner) | Self::List(_, inner, _) | Self::Map(.., inner) => {
                inner.encoding(rng)
            }
            Self::Bool | Self::Declared(..) | Self::Tuple(_) | Self::Other(..) => String::new(),
        }
    }
}

struct Maker {
    rng: Rng,
    mirror: bool,
    declared: Vec<Type>,
}

impl Maker {
    fn key(&mut self) -> Type {
        let integers = [
            ("u8", 8),
            ("i8", 8),
            ("u16", 16),
            ("i16", 16),
            ("u32", 32),
            ("i32", 32),
            ("u64", 64),
            ("i64", 64),
            ("NetId", 32),
        ];
        match integers.get(self.rng.usize(..15)) {
            Some(&(name, bits)) if name.starts_with('i') => {
                Type::Integer(name, -(1 << (bits - 1)), (1 << (bits - 1)) - 1)
            }
            Some(&(name, bits)) => Type::Integer(name, 0, (1 << bits) - 1),
            None if self.rng.bool() => Type::Text,
            None => {
                let others: [(&str, &[&str]); 7] = [
                    ("IVec2", &["(SIX, -1)", "(i32::MIN, 0)"]),
                    ("IVec3", &["(1, 2, 3)"]),
                    ("Uuid", &["\"ffe55044-10b1-426f-9247-bb680e5fe0c8\""]),
                    ("Handle<PlainObject>", &["0", "SIX"]),
                    ("Iterator", &["0", "A | Iterator::Self", "BOTH"]),
                    ("Small", &["SIX * 2", "u8::MAX"]),
                    ("Duration", &["1.5s", "7ns"]),
                ];
                let (name, literals) = others[self.rng.usize(..7 - usize::from(self.mirror))];
                Type::Other(name.into(), literals.into())
            }
        }
    }

    fn value(&mut self, depth: u8) -> Type {
        let floats = [
            ("f32", 1),
            ("f64", 1),
            ("Vec2", 2),
            ("Vec3", 3),
            ("Vec4", 4),
            ("Quat", 4),
            ("Color", 4),
        ];
        match self.rng.u8(..if depth == 0 { 7 } else { 14 }) {
            0 => Type::Bool,
            1 | 2 => {
                self.rng.choice(floats).map(|(name, count)| Type::Floats(name, count)).unwrap()
            }
            3 | 4 if !self.declared.is_empty() => {
                self.declared[self.rng.usize(..self.declared.len())].clone()
            }
            7 if self.mirror => Type::Option(Box::new(Type::Integer("i32", -9, 9))),
            7 => Type::Option(Box::new(self.value(depth - 1))),
            8 if !self.mirror => {
                Type::List("", Box::new(self.value(depth - 1)), Some(self.rng.usize(1..3)))
            }
            9 if !self.mirror => Type::Tuple(vec![self.value(depth - 1), self.value(0)]),
            10 if !self.mirror => {
                Type::Map("Map", Box::new(self.key()), Box::new(self.value(depth - 1)))
            }
            11 if !self.mirror => Type::List("Set", Box::new(self.key()), None),
            8.. => Type::List("Vec", Box::new(self.value(depth - 1)), None),
            _ => self.key(),
        }
    }

    fn synced(&mut self) -> Type {
        match self.rng.u8(..10) {
            0 => Type::List("SyncList", Box::new(self.value(1)), None),
            1 => Type::List(
                if self.rng.bool() { "SyncHashSet" } else { "SyncSortedSet" },
                Box::new(self.key()),
                None,
            ),
            2 => Type::Map("SyncDictionary", Box::new(self.key()), Box::new(self.value(1))),
            _ => self.value(2),
        }
    }

    fn names(&mut self) -> Vec<&'static str> {
        let mut names = NAMES.to_vec();
        self.rng.shuffle(&mut names);
        names
    }

    /// A field with no default and no end.
    fn field(&mut self, name: &str, ty: &Type) -> String {
        let encoding =
            if self.mirror || self.rng.bool() { String::new() } else { ty.encoding(&mut self.rng) };
        format!("{encoding} {}{}", label(name), ty.spelled())
    }

    fn group(&mut self, count: usize, is_tuple: bool) -> (Vec<(&'static str, Type)>, String) {
        let fields: Vec<_> = self
            .names()
            .into_iter()
            .take(count)
            .map(|name| (if is_tuple { "" } else { name }, self.value(1)))
            .collect();
        let text = fields.iter().map(|(name, ty)| self.field(name, ty) + ",\n").collect();
        (fields, text)
    }

    fn declare(&mut self, name: &str) -> String {
        let (mut variants, mut text) = (Vec::new(), String::new());
        let is_struct = self.rng.bool();
        for index in 0..if is_struct { 1 } else { self.rng.usize(1..4) } {
            let count = if is_struct {
                self.rng.usize(1..4)
            } else {
                self.rng.usize(..if self.mirror { 1 } else { 3 })
            };
            let is_tuple = self.rng.u8(..3) == 0;
            let (fields, body) = self.group(count, is_tuple);
            let (body, end) = (enclosed(&fields, body), if is_tuple { ";" } else { "" });
            let value = index * 200;
            text += &if is_struct { body + end } else { format!("V{index}{body} = {value},\n") };
            variants.push((if is_struct { String::new() } else { format!("::V{index}") }, fields));
        }
        self.declared.push(Type::Declared(name.into(), variants));
        if is_struct {
            format!("struct {name}{text}\n")
        } else {
            format!("enum {name} {{\n{text}}}\n")
        }
    }
}

pub fn generate(seed: u64) -> Random {
    let mut maker =
        Maker { rng: Rng::with_seed(seed), mirror: seed % 4 == 3, declared: Vec::new() };
    let mut items: Vec<_> =
        ["Result", "Default", "Writer"].into_iter().map(|name| maker.declare(name)).collect();
    items.extend(
        [
            "const SIX: Small = 2 * 3;",
            "type Small = u8;",
            "flags Iterator { A, Self = 1 << SIX, Both = A | Self }",
        ]
        .map(String::from),
    );
    let (mut names, mut checks) = (maker.names(), String::new());
    let writer = if seed % 3 == 1 { "#[from_owner] " } else { "" };
    let has_motion = seed % 12 == 2;
    for level in 0..3 {
        let mut bodies = [String::new(), String::new()];
        for name in names.split_off(names.len() - maker.rng.usize(..6)) {
            let ty = maker.synced();
            let options = ["", "#[hook]", "#[hook(initial)]", "#[owner]"]
                [maker.rng.usize(..if maker.mirror { 3 } else { 4 })];
            let field = maker.field(name, &ty);
            bodies[0] += &format!("{options} {field};\n");
            bodies[1] += &format!("{options} {field} = {};\n", ty.literal(&mut maker.rng));
        }
        for index in 0..if has_motion { maker.rng.u8(1..4) } else { 0 } {
            let (name, count) = [("f32", 1), ("f64", 1), ("Vec3", 3), ("Color", 4), ("Quat", 4)]
                [maker.rng.usize(..5)];
            let (ty, wraps) = (Type::Floats(name, count), name != "Quat" && maker.rng.bool());
            let options = ["", ", hook", ", owner"][maker.rng.usize(..3)];
            let encoding = std::iter::repeat_with(|| ty.encoding(&mut maker.rng))
                .find(|it| it.contains("quantize"))
                .unwrap();
            let field = format!(
                "#[motion{}{options}] {encoding} moves{level}{index}: {name}",
                if wraps { "(wrap)" } else { "" }
            );
            bodies[0] += &format!("{field};\n");
            bodies[1] += &format!("{field} = {};\n", ty.literal(&mut maker.rng));
        }
        let local = maker.value(2);
        bodies[0] += &format!(
            "#[local] own{level}: {} = {};\n",
            local.spelled(),
            local.literal(&mut maker.rng)
        );
        let count = maker.rng.usize(..3);
        let arguments = maker.group(count, false).1;
        // An object may have the first level twice, so that has no answers.
        let (kind, answer) = match maker.rng.u8(..if maker.mirror || level == 0 { 3 } else { 5 }) {
            0 => ("command", String::new()),
            1 => ("rpc", String::new()),
            2 => ("#[skip_owner] rpc", String::new()),
            3 => ("command", format!(" -> {}", maker.value(2).spelled())),
            _ => ("command", " -> ()".into()),
        };
        bodies[0] += &format!("{kind} call{level}({arguments}){answer};");
        let derives = level > 0 && maker.rng.bool();
        for (name, body) in ["Plain", "Twin"].into_iter().zip(bodies) {
            let base = if derives { format!(": {name}{}", level - 1) } else { String::new() };
            items.push(format!("{writer}behaviour {name}{level}{base} {{\n{body}\n}}\n"));
        }
        checks += &format!("round_trip::<it::Twin{level}, it::Plain{level}>();");
    }
    items.extend(
        ["Plain", "Twin"]
            .map(|name| format!("object {name}Object {{ a: {name}2; b: {name}0; }}\n")),
    );
    checks += "round_trip::<it::TwinObject, it::PlainObject>(); saved::<it::TwinObject>();";
    if has_motion {
        checks += "replicated::<it::Schema, it::TwinObject, it::PlainObject>();";
    }
    maker.rng.shuffle(&mut items);
    Random {
        schema: format!("{}{}", if maker.mirror { "wire mirror;\n" } else { "" }, items.concat()),
        checks,
    }
}
