//! Linear combinations of packets in GF(256), modulo x⁸ + x⁴ + x³ + x² + 1.

/// The factor of a source packet in the parity packet with this seed. It is never 0.
#[inline]
pub fn factor(number: u64, seed: u8) -> u8 {
    let mixed = (number << 8 | u64::from(seed)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    1 + ((mixed >> 32) as u32 % 255) as u8
}

#[inline(always)]
fn doubled(byte: u8) -> u8 {
    byte << 1 ^ ((byte as i8 >> 7) as u8 & 0x1d)
}

pub fn product(a: u8, b: u8) -> u8 {
    (0..8).rev().fold(0, |sum, bit| doubled(sum) ^ (a * (b >> bit & 1)))
}

/// The inverse of a number that is not 0, which is its 254th power.
pub fn inverse(number: u8) -> u8 {
    let power_127 = (0..6).fold(number, |power, _| product(product(power, power), number));
    product(power_127, power_127)
}

#[inline]
pub fn add(sum: &mut [u8], term: &[u8]) {
    for (sum, byte) in sum.iter_mut().zip(term) {
        *sum ^= byte;
    }
}

/// Makes `sum`, which is zeros, the sum of the terms times their factors.
///
/// It goes by the factors' bits, so all the work is doubling and adding whole slices. Those loops
/// become vector instructions, which looking products up would not.
pub fn combine(sum: &mut [u8], terms: &[(u8, &[u8])]) {
    let mut planes = [0_u64; 8];
    for (index, (factor, _)) in terms.iter().enumerate() {
        for (bit, plane) in planes.iter_mut().enumerate() {
            *plane |= u64::from(factor >> bit & 1) << index;
        }
    }
    for mut plane in planes.into_iter().rev() {
        for byte in sum.iter_mut() {
            *byte = doubled(*byte);
        }
        while plane != 0 {
            add(sum, terms[plane.trailing_zeros() as usize].1);
            plane &= plane - 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_a_field_and_slices_follow_it() {
        let all: [u8; 256] = core::array::from_fn(|index| index as u8);
        assert_eq!(product(0x80, 2), 0x1d);
        for factor in 1..=255 {
            assert_eq!(product(factor, inverse(factor)), 1);
            let mut sum = [0; 256];
            combine(&mut sum, &[(factor, &all), (1, &[7])]);
            assert_eq!(sum, all.map(|byte| if byte == 0 { 7 } else { product(byte, factor) }));
        }
    }
}
