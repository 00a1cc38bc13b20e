//! How a field is written.

use super::Type;

/// A choice of how numbers are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Zigzag,
    Fixed,
    /// Every component has this scale.
    Scaled(Scale),
    SmallestThree,
    /// A vector whose first so many components each have a scale of their own.
    PerAxis([Scale; 4], usize),
}

/// How one component is quantized.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Bits { min: f64, max: f64, bits: u64 },
    Stepped(Steps),
}

impl Scale {
    pub fn range(self) -> (f64, f64) {
        match self {
            Self::Bits { min, max, .. } | Self::Stepped(Steps { min, max, .. }) => (min, max),
        }
    }

    pub fn step(self) -> f64 {
        match self {
            Self::Bits { min, max, .. } => (max - min) / f64::from(self.last_step()),
            Self::Stepped(steps) => steps.step,
        }
    }

    /// The greatest code.
    pub fn last_step(self) -> u32 {
        match self {
            Self::Bits { bits, .. } => u32::MAX >> (32 - bits),
            Self::Stepped(steps) => steps.last() as u32,
        }
    }

    fn bits(self) -> u64 {
        (32 - self.last_step().leading_zeros()).into()
    }
}

impl Number {
    /// Its scales, if it is quantized over a range: one for all components, or one for each.
    pub fn scales(&self) -> &[Scale] {
        match self {
            Self::Scaled(scale) => std::slice::from_ref(scale),
            Self::PerAxis(scales, count) => &scales[..*count],
            Self::Zigzag | Self::Fixed | Self::SmallestThree => &[],
        }
    }

    /// The bits of a value with so many floats, if it is quantized.
    pub fn bits(self, floats: u64) -> Option<u64> {
        match self {
            Self::Zigzag | Self::Fixed => None,
            Self::SmallestThree => Some(32),
            _ => Some(
                self.scales().iter().cycle().take(floats as usize).map(|scale| scale.bits()).sum(),
            ),
        }
    }

    /// Each scale's `part`, alone or as a tuple.
    pub fn spell_each(self, part: impl Fn(Scale) -> String) -> String {
        let parts: Vec<_> = self.scales().iter().copied().map(part).collect();
        if parts.len() == 1 { parts.concat() } else { format!("({})", parts.join(", ")) }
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
            Number::Scaled(first) | Number::PerAxis([first, ..], _) => {
                let min = number.spell_each(|scale| format!("{:?}", scale.range().0));
                let max = number.spell_each(|scale| format!("{:?}", scale.range().1));
                let fineness = match first {
                    Scale::Bits { .. } => {
                        format!("bits = {}", number.spell_each(|scale| scale.bits().to_string()))
                    }
                    Scale::Stepped(_) => format!(
                        "step = {}",
                        number.spell_each(|scale| format!("{:?}", scale.step()))
                    ),
                };
                format!("quantize(min = {min}, max = {max}, {fineness})")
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
