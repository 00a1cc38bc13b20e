//! A quantized value as a few whole numbers, which is what `#[motion]` predicts.

/// How a codec's code divides into axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "replication"), allow(dead_code))]
pub struct AxisLayout {
    pub(crate) count: usize,
    /// Each axis goes from 0 to this.
    pub(crate) last_steps: [u32; 4],
    /// All of those are equal, which lets the hot loops shift by a multiple.
    is_uniform: bool,
    /// The first axis says which component is left out, and the other three follow.
    pub(crate) is_rotation: bool,
}

impl AxisLayout {
    pub(crate) const ROTATION: Self = Self { is_rotation: true, ..Self::new(4, 1023) };

    /// `count` axes that each go from 0 to `last_step`.
    #[inline]
    pub(crate) const fn new(count: usize, last_step: u32) -> Self {
        Self { count, last_steps: [last_step; 4], is_uniform: true, is_rotation: false }
    }

    /// Up to four axes, each with its own last step.
    #[inline]
    pub(crate) const fn each(last_steps: &[u32]) -> Self {
        let mut layout = Self { is_uniform: false, ..Self::new(last_steps.len(), 1) };
        layout.last_steps.split_at_mut(last_steps.len()).0.copy_from_slice(last_steps);
        layout
    }

    #[inline(always)]
    pub(crate) fn bits(self, axis: usize) -> u32 {
        32 - self.last_steps[if self.is_uniform { 0 } else { axis }].leading_zeros()
    }

    #[inline(always)]
    fn shift(self, axis: usize) -> u32 {
        if self.is_uniform {
            self.bits(0) * if self.is_rotation { 3 - axis } else { axis } as u32
        } else {
            (0..axis).map(|before| self.bits(before)).sum()
        }
    }

    /// One axis of a code.
    #[inline(always)]
    pub(crate) fn split(self, code: u128, axis: usize) -> u32 {
        (code >> self.shift(axis)) as u32 & u32::MAX >> (32 - self.bits(axis))
    }

    /// The code with these axes.
    #[inline(always)]
    pub(crate) fn join(self, step: impl Fn(usize) -> u32) -> u128 {
        (0..self.count).fold(0, |code, axis| code | u128::from(step(axis)) << self.shift(axis))
    }
}
