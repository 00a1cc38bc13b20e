//! Which attributes may stand where, and what their options mean.

use super::expressions::is_arithmetic;
use super::mirror::CSharpOptions;
use super::{Checked, Checker, storage};
use crate::diagnostic::{Diagnostic, one_of, suggest};
use crate::model::{Hook, Motion, Storage};
use crate::names;
use crate::source::Span;
use crate::syntax::ast::{Attribute, Literal, Preamble};
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Wire,
    Struct,
    Enum,
    Variant,
    Flags,
    Flag,
    Constant,
    Alias,
    ExternType,
    ExternBehaviour,
    Behaviour,
    Component,
    Object,
    Member,
    SyncField,
    /// A field of a struct or a variant.
    PlainField,
    Argument,
    Command,
    Rpc,
}

impl Place {
    fn words(self) -> &'static str {
        match self {
            Self::Wire => "the `wire` line",
            Self::Struct => "a struct",
            Self::Enum => "an enum",
            Self::Variant => "a variant",
            Self::Flags => "flags",
            Self::Flag => "a flag",
            Self::Constant => "a constant",
            Self::Alias => "an alias",
            Self::ExternType => "an extern type",
            Self::ExternBehaviour => "an extern behaviour",
            Self::Behaviour => "a behaviour",
            Self::Component => "a component",
            Self::Object => "an object",
            Self::Member => "an object's field",
            Self::SyncField => "a behaviour's field",
            Self::PlainField => "a struct's or a variant's field",
            Self::Argument => "an argument",
            Self::Command => "a command",
            Self::Rpc => "an rpc",
        }
    }
}

const VALUES: &[Place] = &[Place::SyncField, Place::PlainField, Place::Argument];

/// Each attribute, how it is written, and where it may stand.
const KNOWN: &[(&str, &str, &[Place])] = {
    use Place::*;
    &[
        ("anyone", "#[anyone]", &[Command]),
        ("asset_id", "#[asset_id(1001)]", &[Object]),
        (
            "csharp",
            "#[csharp(\"Name\")]",
            &[
                Wire,
                Struct,
                Enum,
                Variant,
                Flags,
                Flag,
                ExternType,
                ExternBehaviour,
                Behaviour,
                Component,
                SyncField,
                PlainField,
                Argument,
                Command,
                Rpc,
            ],
        ),
        ("derive", "#[derive(serde::Serialize)]", &[Struct, Enum, Flags, Behaviour, Object]),
        ("fixed", "#[fixed]", VALUES),
        ("from_owner", "#[from_owner]", &[Behaviour, ExternBehaviour, Component]),
        ("hook", "#[hook] or #[hook(initial)]", &[SyncField]),
        ("interval", "#[interval(50ms)]", &[Behaviour, ExternBehaviour, Component]),
        ("local", "#[local]", &[SyncField]),
        ("max_len", "#[max_len(16)]", VALUES),
        ("motion", "#[motion] or #[motion(wrap)]", &[SyncField]),
        ("owner", "#[owner]", &[Behaviour, ExternBehaviour, SyncField]),
        (
            "quantize",
            "#[quantize(min = -1, max = 1, step = 0.01)], or `bits = 8` in place of the step",
            &[SyncField, PlainField, Argument, Alias],
        ),
        (
            "serde",
            "#[serde(rename = \"name\")]",
            &[Struct, Enum, Variant, Flags, Behaviour, Object, Member, SyncField, PlainField],
        ),
        ("skip_owner", "#[skip_owner]", &[Rpc]),
        ("target", "#[target]", &[Rpc]),
        ("unreliable", "#[unreliable]", &[Command, Rpc]),
        (
            "was",
            "#[was(\"old_name\")]",
            &[
                Struct,
                Enum,
                Variant,
                Flags,
                Flag,
                ExternBehaviour,
                Behaviour,
                Component,
                Object,
                Member,
                SyncField,
                PlainField,
            ],
        ),
        ("zigzag", "#[zigzag]", VALUES),
    ]
};

/// The attributes of one thing. Encodings depend on the type, so they are only gathered here.
#[derive(Default)]
pub struct Attributes<'a> {
    pub anyone: bool,
    pub from_owner: bool,
    pub skip_owner: bool,
    pub target: bool,
    pub unreliable: bool,
    pub local: Option<Span>,
    pub motion: Option<(Motion, Span)>,
    pub storage: Storage,
    pub owner: Option<Span>,
    pub hook: Option<Hook>,
    pub asset_id: Option<(u32, Span)>,
    pub interval_micros: Option<u64>,
    pub derives: Vec<String>,
    pub encodings: Vec<&'a Attribute>,
    pub csharp: CSharpOptions,
}

pub fn is_known(name: &str) -> bool {
    KNOWN.iter().any(|known| known.0 == name)
}

/// The error for an attribute whose options are wrong.
pub fn misused(attribute: &Attribute) -> Diagnostic {
    let name = attribute.name.text.as_str();
    let form = KNOWN.iter().find(|known| known.0 == name).map_or("", |known| known.1);
    Diagnostic::new(
        attribute.span,
        format!("`#[{name}]` is not written like this"),
        format!("write {form}"),
    )
}

/// The one number in the brackets.
pub fn only_number(attribute: &Attribute) -> Result<&Literal, Diagnostic> {
    let only = attribute
        .options
        .first()
        .filter(|first| first.key.is_none() && attribute.options.len() == 1);
    only.and_then(|only| only.literal())
        .filter(|only| is_arithmetic(only))
        .ok_or_else(|| misused(attribute))
}

impl Checker<'_> {
    pub fn attributes<'a>(&mut self, preamble: &'a Preamble, place: Place) -> Attributes<'a> {
        let mut attributes = Attributes::default();
        let mut seen: Vec<&Attribute> = Vec::new();
        for attribute in &preamble.attributes {
            let name = attribute.name.text.as_str();
            let Some((_, _, places)) = KNOWN.iter().find(|known| known.0 == name) else {
                let allowed = KNOWN
                    .iter()
                    .filter(|known| known.2.contains(&place))
                    .map(|known| format!("`{}`", known.0));
                let otherwise = if matches!(place, Place::Constant | Place::Alias) {
                    "remove it".into()
                } else {
                    format!("{} takes {}", place.words(), one_of(allowed))
                };
                let help = suggest(name, KNOWN.iter().map(|known| known.0), otherwise);
                self.error(attribute.name.span, format!("unknown attribute `{name}`"), help);
                continue;
            };
            if !places.contains(&place) {
                let help =
                    format!("it goes on {}", one_of(places.iter().map(|place| place.words())));
                self.error(
                    attribute.span,
                    format!("`#[{name}]` cannot go on {}", place.words()),
                    help,
                );
            } else if let Some(first) = seen.iter().find(|seen| seen.name.text == name) {
                let error = Diagnostic::new(
                    attribute.span,
                    format!("`#[{name}]` is given twice"),
                    "keep one",
                );
                self.errors.push(error.related(first.span, "first here"));
            } else {
                seen.extend(
                    Some(attribute).filter(|_| !matches!(name, "derive" | "serde" | "was")),
                );
                let result = self.apply_attribute(attribute, place, &mut attributes);
                self.ok(result);
            }
        }
        attributes
    }

    fn apply_attribute<'a>(
        &self,
        attribute: &'a Attribute,
        place: Place,
        to: &mut Attributes<'a>,
    ) -> Checked<()> {
        match (attribute.name.text.as_str(), attribute.options.as_slice()) {
            ("anyone", []) => to.anyone = true,
            ("from_owner", []) => to.from_owner = true,
            ("skip_owner", []) => to.skip_owner = true,
            ("target", []) => to.target = true,
            ("unreliable", []) => to.unreliable = true,
            ("owner", []) => to.owner = Some(attribute.span),
            ("hook", []) => to.hook = Some(Hook::Delta),
            ("hook", [only]) if only.word().is_some_and(|word| word.text == "initial") => {
                to.hook = Some(Hook::Initial);
            }
            ("motion", []) => to.motion = Some((Motion::Straight, attribute.span)),
            ("motion", [only]) if only.word().is_some_and(|word| word.text == "wrap") => {
                to.motion = Some((Motion::Wrap, attribute.span));
            }
            ("local", []) => to.local = Some(attribute.span),
            ("was", options @ [_, ..]) => {
                for option in options {
                    to.storage
                        .former_names
                        .push(storage::former_name(option).ok_or_else(|| misused(attribute))?);
                }
            }
            ("serde", options @ [_, ..]) => {
                for option in options {
                    to.storage.serde.push((
                        storage::serde_option(option).ok_or_else(|| misused(attribute))?,
                        option.span,
                    ));
                }
            }
            ("interval", _) => {
                let literal = only_number(attribute)?;
                let interval = self.duration(literal)?;
                if interval > Duration::from_secs(86_400) {
                    Err(Diagnostic::new(
                        literal.span,
                        "an interval is at most a day",
                        "shorten it",
                    ))?;
                }
                to.interval_micros = Some((interval.as_nanos() as u64 + 500) / 1000);
            }
            ("asset_id", _) => {
                self.require_mirror(attribute.span, &format!("`#[{}]`", attribute.name.text))?;
                let id = self.count(only_number(attribute)?, 1..=u32::MAX.into(), "an asset id")?;
                to.asset_id = Some((id as u32, attribute.span));
            }
            ("csharp", [_, ..]) => {
                self.require_mirror(attribute.span, &format!("`#[{}]`", attribute.name.text))?;
                to.csharp = CSharpOptions::parse(attribute, place)?;
            }
            ("derive", options @ [_, ..]) => {
                for option in options {
                    let path = option.word().and_then(|path| names::nested_path(&path.text));
                    to.derives.push(path.ok_or_else(|| misused(attribute))?);
                }
            }
            ("zigzag" | "fixed", []) | ("quantize" | "max_len", _) => to.encodings.push(attribute),
            _ => Err(misused(attribute))?,
        }
        Ok(())
    }
}
