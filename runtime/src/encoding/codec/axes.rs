//! A quantized value as a few whole numbers, which is what `#[motion]` predicts.

/// How a codec's code divides into axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "replication"), allow(dead_code))]
pub struct AxisLayout {
    pub(crate) count: usize,
    pub(crate) bits: usize,
    pub(crate) last_step: u32,
    /// The first axis says which component is left out, and the other three follow.
    pub(crate) is_rotation: bool,
}

impl AxisLayout {
    pub(crate) const ROTATION: Self = Self { is_rotation: true, ..Self::new(4, 1023) };

    /// `count` axes that each go from 0 to `last_step`.
    #[inline]
    pub(crate) const fn new(count: usize, last_step: u32) -> Self {
        let bits = 32 - last_step.leading_zeros() as usize;
        Self { count, bits, last_step, is_rotation: false }
    }
}

#[cfg(feature = "replication")]
impl AxisLayout {
    #[inline]
    fn shift(self, axis: usize) -> usize {
        self.bits * if self.is_rotation { 3 - axis } else { axis }
    }

    /// One axis of a code.
    #[inline]
    pub(crate) fn split(self, code: u128, axis: usize) -> u32 {
        (code >> self.shift(axis)) as u32 & u32::MAX >> (32 - self.bits)
    }

    /// The code with these axes.
    #[inline]
    pub(crate) fn join(self, step: impl Fn(usize) -> u32) -> u128 {
        (0..self.count).fold(0, |code, axis| code | u128::from(step(axis)) << self.shift(axis))
    }
}
