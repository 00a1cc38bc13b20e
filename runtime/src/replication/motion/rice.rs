//! The Rice code for a residual: how far a sample is from its prediction.

use super::bits::{BitReader, BitWriter, MOST};
use crate::ErrorKind;
use crate::encoding::Result;

/// A quotient below this is in unary. Just so many zeros announce a teleport.
const UNARY: u32 = 6;

#[inline(always)]
const fn folded(residual: i32) -> u32 {
    (residual << 1 ^ residual >> 31) as u32
}

/// What a residual adds to its axis's level, before that is halved.
#[inline(always)]
pub const fn weight(residual: i32) -> u32 {
    8 * (folded(residual) | 1).ilog2() + 3
}

/// The two parts of a code, each with its length.
const fn parts(residual: i32, parameter: u32) -> [(u64, u32); 2] {
    let quotient = folded(residual) >> parameter;
    let low = folded(residual) as u64 & ((1 << parameter) - 1);
    if quotient < UNARY {
        return [(1 << quotient, quotient + 1), (low, parameter)];
    }
    let past = (quotient - UNARY) as u64 + 1;
    let len = past.ilog2();
    [
        (1 << (UNARY + 1 + len), UNARY + 2 + len),
        ((past ^ 1 << len) << parameter | low, len + parameter),
    ]
}

pub fn write(residual: i32, parameter: u32, bits: &mut BitWriter) {
    for (part, len) in parts(residual, parameter) {
        bits.put(part, len);
    }
}

pub fn write_teleport(bits: &mut BitWriter) {
    bits.put(1 << UNARY, UNARY + 1);
}

/// Reads a residual, or the mark of a teleport.
#[inline(always)]
pub fn read(parameter: u32, bits: &mut BitReader<'_>) -> Result<Option<i32>> {
    let word = bits.peek();
    let zeros = word.trailing_zeros();
    let folded = if zeros < UNARY {
        bits.skip(zeros + 1 + parameter);
        u64::from(zeros) << parameter | word >> (zeros + 1) & ((1 << parameter) - 1)
    } else {
        bits.skip(zeros + 1);
        let Some(len) = zeros.checked_sub(UNARY + 1) else { return Ok(None) };
        if len + parameter > 32 || zeros > MOST {
            return Err(ErrorKind::Overflow.into());
        }
        bits.take(len + parameter) + (((1 << len) + u64::from(UNARY - 1)) << parameter)
    } as u32;
    Ok(Some((folded >> 1) as i32 ^ -((folded & 1) as i32)))
}

/// A whole code, and its [`weight`].
#[derive(Clone, Copy)]
pub struct ShortCode {
    pub bits: u32,
    pub len: u8,
    pub weight: u8,
}

impl ShortCode {
    /// No code in the table is longer.
    pub const LONGEST: u32 = 20;

    /// Looks a small residual up, which takes half the time that working its code out does.
    #[inline(always)]
    pub fn of(residual: i32, level: u32) -> Option<&'static Self> {
        let row = residual.wrapping_add(64) as u32;
        if (row | level << 1) < 128 {
            Some(&TABLE[row as usize % 128][level as usize / 8 % 8])
        } else {
            None
        }
    }
}

static TABLE: [[ShortCode; 8]; 128] = {
    let mut table = [[ShortCode { bits: 0, len: 0, weight: 0 }; 8]; 128];
    let mut index = 0;
    while index < 8 * 128 {
        let residual = index as i32 / 8 - 64;
        let parameter = index as u32 % 8;
        let [(first, skip), (second, len)] = parts(residual, parameter);
        assert!(skip + len <= ShortCode::LONGEST);
        let bits = (first | second << skip) as u32;
        let weight = weight(residual) as u8;
        table[index / 8][index % 8] = ShortCode { bits, len: (skip + len) as u8, weight };
        index += 1;
    }
    table
};
