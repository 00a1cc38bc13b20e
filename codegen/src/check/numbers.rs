//! Number literals.

use crate::diagnostic::Diagnostic;
use crate::syntax::ast::Text;
use std::ops::RangeInclusive;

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

/// A count or a length.
pub fn count(number: &Text, range: RangeInclusive<u64>, what: &str) -> Result<u64, Diagnostic> {
    integer(number, (*range.start()).into()..=(*range.end()).into(), what).map(|value| value as u64)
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

/// A time such as `50ms`, in microseconds.
pub fn duration(number: &Text) -> Result<u64, Diagnostic> {
    const DAY: f64 = 86_400e6;
    let micros = [("us", 1.0), ("ms", 1e3), ("s", 1e6)].iter().find_map(|(unit, scale)| {
        Some(number.text.strip_suffix(unit)?.replace('_', "").parse::<f64>().ok()? * scale)
    });
    micros
        .filter(|micros| (0.0..=DAY).contains(micros))
        .map(|micros| micros.round() as u64)
        .ok_or_else(|| {
            Diagnostic::new(
                number.span,
                "this is not a time from zero to a day",
                "write it like `50ms`, `0.5s` or `500us`",
            )
        })
}
