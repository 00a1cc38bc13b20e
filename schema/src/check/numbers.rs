//! Number literals.

use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::Text;
use std::ops::RangeInclusive;
use std::time::Duration;

fn parse_integer(text: &str) -> Option<Result<i128, std::num::ParseIntError>> {
    let digits = text.replace('_', "");
    let (sign, digits) = digits.strip_prefix('-').map_or((1, digits.as_str()), |rest| (-1, rest));
    let (radix, digits) = match digits.split_at_checked(2) {
        Some(("0x", rest)) => (16, rest),
        Some(("0o", rest)) => (8, rest),
        Some(("0b", rest)) => (2, rest),
        _ => (10, digits),
    };
    let well_formed = !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    well_formed.then(|| i128::from_str_radix(digits, radix).map(|value| sign * value))
}

/// `what` names the thing that must be within `range`.
pub fn integer(number: &Text, range: RangeInclusive<i128>, what: &str) -> Result<i128, Diagnostic> {
    let help = format!("write a whole number from {} to {}", range.start(), range.end());
    match parse_integer(&number.text) {
        Some(Ok(value)) if range.contains(&value) => Ok(value),
        Some(_) => {
            Err(Diagnostic::new(number.span, format!("this is out of range for {what}"), help))
        }
        None => Err(Diagnostic::new(
            number.span,
            format!("{what} needs a whole number, with no suffix"),
            help,
        )),
    }
}

pub fn whole(text: &str) -> Option<i128> {
    parse_integer(text)?.ok()
}

/// `T` is `f32` or `f64`.
pub fn float<T: std::str::FromStr + Into<f64> + Copy>(number: &Text) -> Result<T, Diagnostic> {
    match number.text.replace('_', "").parse::<T>() {
        Ok(value) if value.into().is_finite() => Ok(value),
        Ok(_) => Err(Diagnostic::new(
            number.span,
            format!("this is out of range for `{}`", std::any::type_name::<T>()),
            "write a smaller number",
        )),
        Err(_) => Err(Diagnostic::new(
            number.span,
            "this is not a decimal number",
            "write it like `1.5` or `2e-3`, with no suffix",
        )),
    }
}

/// A time such as `50ms`.
pub fn duration(number: &Text) -> Result<Duration, Diagnostic> {
    let units = [("ns", 1.0), ("us", 1e3), ("ms", 1e6), ("s", 1e9), ("min", 60e9), ("h", 3600e9)];
    let nanos = units.iter().find_map(|(unit, scale)| {
        Some(number.text.strip_suffix(unit)?.replace('_', "").parse::<f64>().ok()? * scale)
    });
    let nanos =
        nanos.filter(|nanos| (0.0..1e19).contains(nanos)).ok_or_else(|| not_a_time(number.span))?;
    Ok(Duration::from_nanos(nanos.round() as u64))
}

pub fn not_a_time(span: Span) -> Diagnostic {
    Diagnostic::new(
        span,
        "this is not a time",
        "write it like `50ms`; the units are `ns`, `us`, `ms`, `s`, `min` and `h`",
    )
}
