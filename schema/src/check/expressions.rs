//! Arithmetic, wherever a number may stand.

use super::{Checked, Checker, numbers};
use crate::diagnostic::{Diagnostic, suggest};
use crate::model::{Builtin, Literal, Type};
use crate::source::Span;
use crate::syntax::ast::{self, ItemKind, LiteralKind, Text};
use std::f64::consts;
use std::ops::RangeInclusive;
use std::time::Duration;

#[derive(Clone, Copy)]
enum Value {
    Whole(i128),
    Float(f64),
}

/// Gives the bits of the flag that a path names.
pub type Flags<'a> = &'a dyn Fn(&Text) -> Option<i128>;

#[derive(Clone, Copy)]
struct Context<'a> {
    /// The result is a float, so `1 / 4` is a quarter.
    is_float: bool,
    what: &'a str,
    flags: Flags<'a>,
}

fn precedence(operator: &Text) -> u8 {
    match operator.text.as_str() {
        "|" => 0,
        "&" => 1,
        "<<" => 2,
        "+" | "-" => 3,
        _ => 4,
    }
}

impl Value {
    fn float(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Float(float) => float,
        }
    }

    fn whole(self) -> Option<i128> {
        match self {
            Self::Whole(whole) => Some(whole),
            Self::Float(float) => Some(float as i128).filter(|&whole| whole as f64 == float),
        }
    }

    fn apply(self, operator: &str, other: Self, is_float: bool) -> Option<Self> {
        if is_float && !matches!(operator, "|" | "&" | "<<") {
            let (a, b) = (self.float(), other.float());
            let result = match operator {
                "+" => a + b,
                "-" => a - b,
                "*" => a * b,
                "/" => a / b,
                _ => a % b,
            };
            return result.is_finite().then_some(Self::Float(result));
        }
        let (a, b) = (self.whole()?, other.whole()?);
        Some(Self::Whole(match operator {
            "+" => a.checked_add(b)?,
            "-" => a.checked_sub(b)?,
            "*" => a.checked_mul(b)?,
            "/" => a.checked_div(b)?,
            "%" => a.checked_rem(b)?,
            "<<" => a.checked_mul(2_i128.checked_pow(b.try_into().ok()?)?)?,
            "&" => a & b,
            _ => a | b,
        }))
    }
}

/// `u32::MAX`, `PI` and the like.
fn standard_constant(path: &str) -> Option<Value> {
    let (ty, name) = path.split_once("::").unwrap_or(("", path));
    Some(match (Builtin::named(ty), name.trim_start_matches("consts::")) {
        (Some(Builtin::Integer(integer)), "MIN") => Value::Whole(*integer.range().start()),
        (Some(Builtin::Integer(integer)), "MAX") => Value::Whole(*integer.range().end()),
        (Some(Builtin::Integer(integer)), "BITS") => Value::Whole(i128::from(integer.bytes) * 8),
        (Some(Builtin::F32), "MIN") => Value::Float(f32::MIN.into()),
        (Some(Builtin::F32), "MAX") => Value::Float(f32::MAX.into()),
        (Some(Builtin::F32), "EPSILON") => Value::Float(f32::EPSILON.into()),
        (Some(Builtin::F64), "MIN") => Value::Float(f64::MIN),
        (Some(Builtin::F64), "MAX") => Value::Float(f64::MAX),
        (Some(Builtin::F64), "EPSILON") => Value::Float(f64::EPSILON),
        (Some(Builtin::F32 | Builtin::F64), "PI") => Value::Float(consts::PI),
        (Some(Builtin::F32 | Builtin::F64), "TAU") => Value::Float(consts::TAU),
        _ if path == "PI" => Value::Float(consts::PI),
        _ if path == "TAU" => Value::Float(consts::TAU),
        _ => return None,
    })
}

/// Whether it could be a number.
pub fn is_arithmetic(literal: &ast::Literal) -> bool {
    match &literal.kind {
        LiteralKind::Number(_) | LiteralKind::Negated(_) | LiteralKind::Operation(..) => true,
        LiteralKind::Path(path) => !matches!(path.text.as_str(), "true" | "false" | "None"),
        LiteralKind::Tuple(items) => matches!(&items[..], [only] if is_arithmetic(only)),
        _ => false,
    }
}

impl Checker<'_> {
    /// `what` names the thing that must be within `range`.
    pub fn integer(
        &self,
        literal: &ast::Literal,
        range: RangeInclusive<i128>,
        what: &str,
    ) -> Checked<i128> {
        self.integer_among(&|_| None, literal, range, what)
    }

    /// [`integer`](Self::integer), where flags may be named.
    pub fn integer_among(
        &self,
        flags: Flags<'_>,
        literal: &ast::Literal,
        range: RangeInclusive<i128>,
        what: &str,
    ) -> Checked<i128> {
        let number = self.folded(literal, Context { is_float: false, what, flags })?;
        Ok(numbers::integer(&number, range, what)?)
    }

    /// A count or a length.
    pub fn count(
        &self,
        literal: &ast::Literal,
        range: RangeInclusive<u64>,
        what: &str,
    ) -> Checked<u64> {
        self.integer(literal, (*range.start()).into()..=(*range.end()).into(), what)
            .map(|value| value as u64)
    }

    /// `T` is `f32` or `f64`.
    pub fn float<T: std::str::FromStr + Into<f64> + Copy>(
        &self,
        literal: &ast::Literal,
    ) -> Checked<T> {
        Ok(numbers::float(
            &self.folded(literal, Context { is_float: true, what: "this", flags: &|_| None })?,
        )?)
    }

    /// A time such as `50ms`, or a constant that is one.
    pub fn duration(&self, literal: &ast::Literal) -> Checked<Duration> {
        match (&literal.kind, self.constant_of(literal, &Type::Builtin(Builtin::Duration))?) {
            (_, Some(Literal::Duration(time))) => Ok(*time),
            (LiteralKind::Number(number), _) => Ok(numbers::duration(number)?),
            _ => Err(numbers::not_a_time(literal.span).into()),
        }
    }

    /// The value of the constant that `literal` names, if it names one. That must be a `ty`.
    pub fn constant_of(&self, literal: &ast::Literal, ty: &Type) -> Checked<Option<&Literal>> {
        let LiteralKind::Path(path) = &literal.kind else { return Ok(None) };
        let Some(id) = self.visible_constant(path)? else { return Ok(None) };
        if ![ty, &Type::Unknown].contains(&self.definitions.ty(id)) {
            let message = format!("`{}` has another type than is needed here", path.text);
            let error = Diagnostic::new(path.span, message, "give both the same type");
            return Err(error
                .related(self.scope.items[id].name.span, "it is declared here")
                .into());
        }
        self.definitions.value(id).map(Some)
    }

    /// The result, as if it had been written out.
    fn folded(&self, literal: &ast::Literal, context: Context<'_>) -> Checked<Text> {
        if let LiteralKind::Number(number) = &literal.kind {
            return Ok(number.clone());
        }
        let text = match self.evaluate(literal, context)? {
            Value::Whole(whole) => whole.to_string(),
            Value::Float(float) => format!("{float:?}"),
        };
        Ok(Text { text, span: literal.span })
    }

    fn evaluate(&self, literal: &ast::Literal, context: Context<'_>) -> Checked<Value> {
        let value = match &literal.kind {
            LiteralKind::Number(number) => match numbers::whole(&number.text) {
                Some(whole) => Value::Whole(whole),
                None => Value::Float(numbers::float(number)?),
            },
            LiteralKind::Path(path) => self.named_number(path, context)?,
            LiteralKind::Tuple(items) if items.len() == 1 => self.evaluate(&items[0], context)?,
            LiteralKind::Negated(operand) => match self.evaluate(operand, context)? {
                Value::Whole(whole) => Value::Whole(whole.saturating_neg()),
                Value::Float(float) => Value::Float(-float),
            },
            LiteralKind::Operation(first, rest) => self.operation(first, rest, context)?,
            _ => return Err(not_a_number(literal.span).into()),
        };
        if matches!(value, Value::Float(_)) && !context.is_float {
            let message = format!("{} needs a whole number", context.what);
            return Err(Diagnostic::new(literal.span, message, "use an integer here").into());
        }
        Ok(value)
    }

    fn operation(
        &self,
        first: &ast::Literal,
        rest: &[(Text, ast::Literal)],
        context: Context<'_>,
    ) -> Checked<Value> {
        // Each left operand waits here, with its operator, until all that binds tighter is done.
        let mut waiting: Vec<(Value, &Text)> = Vec::new();
        let mut value = self.evaluate(first, context)?;
        for next in rest.iter().map(Some).chain([None]) {
            let bound = next.map_or(0, |(operator, _)| precedence(operator));
            while let Some((left, operator)) =
                waiting.pop_if(|(_, operator)| precedence(operator) >= bound)
            {
                value = left.apply(&operator.text, value, context.is_float).ok_or_else(|| {
                    let help = "it overflows, divides by zero, or needs whole numbers";
                    Diagnostic::new(
                        operator.span,
                        format!("this `{}` has no result", operator.text),
                        help,
                    )
                })?;
            }
            if let Some((operator, operand)) = next {
                waiting.push((value, operator));
                value = self.evaluate(operand, context)?;
            }
        }
        Ok(value)
    }

    fn named_number(&self, path: &Text, context: Context<'_>) -> Checked<Value> {
        if let Some(bits) = (context.flags)(path) {
            return Ok(Value::Whole(bits));
        }
        let Some(id) = self.visible_constant(path)? else {
            return standard_constant(&path.text).ok_or_else(|| self.unknown_constant(path).into());
        };
        let ty = self.definitions.ty(id);
        if !matches!(
            ty,
            Type::Builtin(Builtin::Integer(_) | Builtin::F32 | Builtin::F64) | Type::Unknown
        ) {
            return Err(not_a_number(path.span)
                .related(self.scope.items[id].name.span, "it is declared here")
                .into());
        }
        match self.definitions.value(id)? {
            Literal::Integer(whole) => Ok(Value::Whole(*whole)),
            // By way of its text, so that an `f32` of 0.1 is still a tenth.
            Literal::F32(float) => Ok(Value::Float(float.to_string().parse().map_err(|_| None)?)),
            Literal::F64(float) => Ok(Value::Float(*float)),
            _ => Err(None),
        }
    }

    fn unknown_constant(&self, path: &Text) -> Diagnostic {
        let constants =
            self.scope.items.iter().filter(|item| matches!(item.kind, ItemKind::Constant(..)));
        let names = constants
            .map(|item| item.name.text.as_str())
            .take_while(|_| self.may_suggest(&path.text));
        let help =
            suggest(&path.text, names, "write a number, or declare it: `const SLOTS: u32 = 48;`");
        Diagnostic::new(path.span, format!("cannot find the value `{}`", path.text), help)
    }
}

fn not_a_number(span: Span) -> Diagnostic {
    Diagnostic::new(
        span,
        "this is not a number",
        "write a number, a constant, or arithmetic on those",
    )
}
