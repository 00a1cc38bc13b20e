//! Builds the syntax tree from pest's pairs.

use super::ast::{
    Attribute, AttributeOption, Call, Component, Field, File, Item, ItemKind, Literal, LiteralKind,
    Members, OptionValue, Preamble, Text, Type, TypeKind, Variant,
};
use super::{Rule, explain, strings};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use pest::iterators::{Pair, Pairs};

type Result<T> = std::result::Result<T, Diagnostic>;

/// The children of a node, without punctuation, taken from the front.
struct Node<'a> {
    rule: Rule,
    text: &'a str,
    span: Span,
    children: Pairs<'a, Rule>,
    /// Where in the file the text starts that pest was given.
    offset: usize,
}

impl<'a> Node<'a> {
    fn new(file: FileId, offset: usize, pair: Pair<'a, Rule>) -> Self {
        let span = Span::new(file, pair.as_span().start()..pair.as_span().end()).shifted(offset);
        Self {
            rule: pair.as_rule(),
            text: pair.as_str(),
            span,
            children: pair.into_inner(),
            offset,
        }
    }

    fn peek(&mut self) -> Option<Rule> {
        loop {
            let rule = self.children.peek()?.as_rule();
            if explain::punctuation(rule).is_none() {
                return Some(rule);
            }
            self.children.next();
        }
    }

    fn next(&mut self) -> Option<Self> {
        self.peek()?;
        self.children.next().map(|pair| Self::new(self.span.file, self.offset, pair))
    }

    fn take(&mut self, rule: Rule) -> Option<Self> {
        if self.peek() == Some(rule) { self.next() } else { None }
    }

    /// The next child, which the grammar says is there.
    fn child(&mut self) -> Result<Self> {
        self.next().ok_or_else(|| Diagnostic::new(self.span, "this is incomplete", "finish it"))
    }

    fn all<T>(&mut self, rule: Rule, build: impl Fn(Self) -> Result<T>) -> Result<Vec<T>> {
        std::iter::from_fn(|| self.take(rule)).map(build).collect()
    }

    /// pest's spans include the blanks before an optional part that is not there.
    fn tight_span(&self) -> Span {
        let last = self
            .children
            .clone()
            .flatten()
            .filter(|pair| pair.clone().into_inner().is_empty())
            .last();
        Span {
            end: last.map_or(self.span.end, |pair| self.offset + pair.as_span().end()),
            ..self.span
        }
    }

    fn into_text(self) -> Result<Text> {
        let text = match self.rule {
            Rule::string => strings::unescape(self.text, self.span)?,
            Rule::name => self.text.trim_start_matches("r#").into(),
            _ => self.text.into(),
        };
        Ok(Text { text, span: self.span })
    }

    fn text(&mut self) -> Result<Text> {
        self.child()?.into_text()
    }

    fn optional_text(&mut self, rule: Rule) -> Result<Option<Text>> {
        self.take(rule).map(Self::into_text).transpose()
    }
}

pub fn build(id: FileId, offset: usize, mut pairs: Pairs<'_, Rule>) -> Result<File> {
    let mut file = File::default();
    let Some(mut root) = pairs.next().map(|pair| Node::new(id, offset, pair)) else {
        return Ok(file);
    };
    file.docs = root.all(Rule::module_doc, |node| Ok(doc(&node)))?;
    loop {
        let preamble = preamble(&mut root)?;
        let Some(mut node) = root.next().filter(|node| node.rule != Rule::EOI) else {
            return Ok(file);
        };
        // The keywords say no more than the rule does.
        while !matches!(node.peek(), Some(Rule::name | Rule::string) | None) {
            node.next();
        }
        let name = node.text()?;
        match node.rule {
            Rule::wire => file.wires.push((preamble, name)),
            Rule::import => match preamble.attributes.first() {
                None => file.imports.push(name),
                Some(first) => {
                    return Err(Diagnostic::new(
                        first.span,
                        "an import takes no attributes",
                        "remove it",
                    ));
                }
            },
            _ => file.items.push(Item { preamble, name, kind: item_kind(node)? }),
        }
    }
}

fn item_kind(mut node: Node<'_>) -> Result<ItemKind> {
    Ok(match node.rule {
        Rule::enumeration => ItemKind::Enum {
            repr: node.optional_text(Rule::name)?,
            variants: node.all(Rule::variant, variant)?,
        },
        Rule::flags => ItemKind::Flags {
            repr: node.optional_text(Rule::name)?,
            flags: node.all(Rule::variant, variant)?,
        },
        Rule::constant => ItemKind::Constant(type_name(node.child()?)?, literal(node.child()?)?),
        Rule::alias => ItemKind::Alias(type_name(node.child()?)?),
        Rule::extern_type => ItemKind::ExternType(node.text()?),
        Rule::extern_behaviour => ItemKind::ExternBehaviour(node.text()?),
        Rule::behaviour => match node.take(Rule::component) {
            Some(mut node) => ItemKind::Component(Component {
                class: node.text()?,
                options: options(&mut node)?,
                members: members(&mut node)?,
            }),
            None => ItemKind::Behaviour {
                base: node.optional_text(Rule::name)?,
                members: members(&mut node)?,
            },
        },
        Rule::message => ItemKind::Message(members(&mut node)?),
        Rule::object => ItemKind::Object(members(&mut node)?),
        _ => ItemKind::Struct(members(&mut node)?),
    })
}

fn doc(node: &Node<'_>) -> String {
    let line = &node.text["///".len()..];
    line.strip_prefix([' ', '\t']).unwrap_or(line).trim_end().replace('\t', "    ")
}

fn preamble(parent: &mut Node<'_>) -> Result<Preamble> {
    let mut preamble = Preamble::default();
    loop {
        if let Some(node) = parent.take(Rule::doc) {
            preamble.docs.push(doc(&node));
        } else if let Some(mut node) = parent.take(Rule::attribute) {
            let (span, name) = (node.tight_span(), node.text()?);
            preamble.attributes.push(Attribute { name, span, options: options(&mut node)? });
        } else {
            return Ok(preamble);
        }
    }
}

fn options(parent: &mut Node<'_>) -> Result<Vec<AttributeOption>> {
    parent.take(Rule::options).map_or(Ok(Vec::new()), |mut list| list.all(Rule::option, option))
}

fn option(mut node: Node<'_>) -> Result<AttributeOption> {
    let (span, key) = (node.tight_span(), node.optional_text(Rule::name)?);
    let value = match node.take(Rule::literal) {
        Some(value) => OptionValue::Literal(literal(value)?),
        None => OptionValue::Nested(options(&mut node)?),
    };
    Ok(AttributeOption { key, span, value })
}

fn variant(mut node: Node<'_>) -> Result<Variant> {
    let (preamble, name, members) = (preamble(&mut node)?, node.text()?, members(&mut node)?);
    Ok(Variant { preamble, name, members, value: node.next().map(literal).transpose()? })
}

fn members(parent: &mut Node<'_>) -> Result<Members> {
    let mut all = Members::default();
    loop {
        let preamble = preamble(parent)?;
        if let Some(mut node) = parent.take(Rule::field).or_else(|| parent.take(Rule::positional)) {
            let (name, ty) = (node.optional_text(Rule::name)?, type_name(node.child()?)?);
            let name =
                name.unwrap_or_else(|| Text { text: all.fields.len().to_string(), span: ty.span });
            all.fields.push(Field {
                preamble,
                name,
                ty,
                default: node.next().map(literal).transpose()?,
            });
        } else if let Some(mut node) = parent.take(Rule::call) {
            let (is_command, name) = (node.child()?.rule == Rule::kw_command, node.text()?);
            all.calls.push(Call {
                preamble,
                is_command,
                name,
                arguments: members(&mut node)?.fields,
                answer: node.next().map(type_name).transpose()?,
            });
        } else {
            return Ok(all);
        }
    }
}

fn type_name(mut node: Node<'_>) -> Result<Type> {
    let span = node.tight_span();
    let kind = match node.optional_text(Rule::name)? {
        Some(name) => TypeKind::Named(name, node.all(Rule::type_name, type_name)?),
        None if node.take(Rule::unit_type).is_some() => TypeKind::Unit,
        None => match node.take(Rule::tuple_type) {
            Some(mut tuple) => TypeKind::Tuple(tuple.all(Rule::type_name, type_name)?),
            None => TypeKind::Array(Box::new(type_name(node.child()?)?), literal(node.child()?)?),
        },
    };
    Ok(Type { span, kind })
}

fn literal(mut node: Node<'_>) -> Result<Literal> {
    let (first, mut rest) = (operand(&mut node)?, Vec::new());
    while let Some(operator) = node.optional_text(Rule::operator)? {
        rest.push((operator, operand(&mut node)?));
    }
    Ok(match rest.last().map(|(_, last)| Span { end: last.span.end, ..first.span }) {
        Some(span) => Literal { span, kind: LiteralKind::Operation(Box::new(first), rest) },
        None => first,
    })
}

fn operand(parent: &mut Node<'_>) -> Result<Literal> {
    let signs = parent.all(Rule::minus, |sign| Ok(sign.span))?;
    let value = primary(parent.child()?)?;
    if signs.len() % 2 == 0 {
        return Ok(value);
    }
    Ok(Literal {
        span: Span { end: value.span.end, ..signs[0] },
        kind: LiteralKind::Negated(Box::new(value)),
    })
}

fn primary(mut node: Node<'_>) -> Result<Literal> {
    let span = if node.rule == Rule::named { node.tight_span() } else { node.span };
    let kind = match node.rule {
        Rule::number => LiteralKind::Number(node.into_text()?),
        Rule::string => LiteralKind::String(node.into_text()?.text),
        Rule::tuple => LiteralKind::Tuple(node.all(Rule::literal, literal)?),
        Rule::list => {
            let mut items = node.all(Rule::literal, literal)?;
            match node.take(Rule::repeat).and_then(|repeat| Some((items.pop()?, repeat))) {
                Some((item, mut repeat)) => {
                    LiteralKind::Repeat(Box::new(item), Box::new(literal(repeat.child()?)?))
                }
                None => LiteralKind::List(items),
            }
        }
        _ => match (node.text()?, node.next()) {
            (path, None) => LiteralKind::Path(path),
            (path, Some(mut tuple)) if tuple.rule == Rule::tuple => {
                LiteralKind::Applied(path, tuple.all(Rule::literal, literal)?)
            }
            (path, Some(mut braces)) => {
                let mut fields = Vec::new();
                while let Some(name) = braces.optional_text(Rule::name)? {
                    fields.push((name, literal(braces.child()?)?));
                }
                LiteralKind::Braced(path, fields)
            }
        },
    };
    Ok(Literal { span, kind })
}
