//! How a field is written.

use super::Type;

/// A choice of how numbers are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Zigzag,
    Fixed,
    Quantize { min: f64, max: f64, bits: u64 },
    Stepped(Steps),
    SmallestThree,
}

impl Number {
    /// The bits of each component, if it is quantized over a range.
    pub fn bits(self) -> Option<u64> {
        match self {
            Self::Quantize { bits, .. } => Some(bits),
            Self::Stepped(steps) => Some((32 - (steps.last() as u32).leading_zeros()).into()),
            Self::Zigzag | Self::Fixed | Self::SmallestThree => None,
        }
    }
}

/// The multiples of `step` from the one nearest `min` to the one nearest `max`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Steps {
    pub min: f64,
    pub max: f64,
    pub step: f64,
}

impl Steps {
    /// The step as whole numbers, where it is a short decimal or one over a whole number.
    pub fn fraction(self) -> [f64; 2] {
        let reciprocal = [1.0, (1.0 / self.step).round()];
        let decimals = (0..16).map(|digits| 10_u64.pow(digits) as f64);
        let decimals = decimals.map(|scale| [(self.step * scale).round(), scale]);
        let mut fractions = std::iter::once(reciprocal).chain(decimals);
        fractions.find(|[over, under]| over / under == self.step).unwrap_or([self.step, 1.0])
    }

    /// Which multiple has the code 0.
    pub fn first(self) -> f64 {
        self.nearest(self.min)
    }

    /// The greatest code.
    pub fn last(self) -> f64 {
        self.nearest(self.max) - self.first()
    }

    /// How many steps from zero its farther end is.
    pub fn farthest(self) -> f64 {
        self.min.abs().max(self.max.abs()) / self.step
    }

    fn nearest(self, value: f64) -> f64 {
        let [over, under] = self.fraction();
        (value * (under / over) + 0.5).floor()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Straight,
    /// The range is one turn.
    Wrap,
}

impl Motion {
    pub fn spelled(self) -> &'static str {
        if self == Self::Wrap { "motion(wrap)" } else { "motion" }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Encoding {
    pub number: Option<Number>,
    pub max_len: Option<u64>,
    pub motion: Option<Motion>,
}

impl Encoding {
    /// The part that is left for argument `index` of `ty`.
    pub fn within(self, ty: &Type, index: usize) -> Self {
        Self {
            number: self.number.filter(|_| index + 1 == ty.arguments().len()),
            max_len: self.max_len.filter(|_| !ty.has_length()),
            motion: None,
        }
    }

    /// The attributes as a schema spells them.
    pub fn spelled(self) -> Vec<String> {
        let number = self.number.map(|number| match number {
            Number::Zigzag => "zigzag".into(),
            Number::Fixed => "fixed".into(),
            Number::Quantize { min, max, bits } => {
                format!("quantize(min = {min:?}, max = {max:?}, bits = {bits})")
            }
            Number::Stepped(Steps { min, max, step }) => {
                format!("quantize(min = {min:?}, max = {max:?}, step = {step:?})")
            }
            Number::SmallestThree => "quantize".into(),
        });
        let motion = self.motion.map(|motion| motion.spelled().into());
        motion
            .into_iter()
            .chain(number)
            .chain(self.max_len.map(|len| format!("max_len({len})")))
            .collect()
    }
}
