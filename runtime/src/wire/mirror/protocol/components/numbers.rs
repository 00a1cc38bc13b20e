//! Mirror's and Unity's arithmetic, to the bit where bytes depend on it.

use crate::{Quat, Vec3};

/// No component but the greatest of a rotation is beyond this. Mirror has it to six digits.
#[allow(clippy::approx_constant, reason = "the exact value would give other bytes")]
const LIMIT: f32 = 0.707_107;
const TEN_BITS: f32 = 1023.0;

pub fn to_steps(value: f32, precision: f32) -> i64 {
    let steps = libm::roundevenf(value / precision);
    if steps.is_nan() { i64::MIN } else { steps as i64 }
}

pub fn from_steps(steps: i64, precision: f32) -> f32 {
    steps as f32 * precision
}

/// The index of the greatest component in two bits, and the others in ten each.
pub fn pack_rotation(rotation: Quat) -> u32 {
    let parts = <[f32; 4]>::from(rotation);
    let greatest =
        (1..4).fold(0, |best, at| if parts[at].abs() > parts[best].abs() { at } else { best });
    let sign = if parts[greatest] < 0.0 { -1.0 } else { 1.0 };
    (0..4).filter(|&at| at != greatest).fold(greatest as u32, |packed, at| {
        packed << 10 | ((sign * parts[at] + LIMIT) / (2.0 * LIMIT) * TEN_BITS).min(TEN_BITS) as u32
    })
}

pub fn unpack_rotation(packed: u32) -> Quat {
    let [a, b, c] =
        [20, 10, 0].map(|shift| (packed >> shift & 1023) as f32 / TEN_BITS * (2.0 * LIMIT) - LIMIT);
    let mut parts = [libm::sqrtf((1.0 - a * a - b * b - c * c).max(0.0)), a, b, c];
    parts[..=(packed >> 30) as usize].rotate_left(1);
    let length = libm::sqrtf(parts.iter().map(|part| part * part).sum());
    parts.map(|part| part / length).into()
}

/// In degrees. As in Unity, less than about a sixth of one is none.
pub fn angle_between(a: Quat, b: Quat) -> f32 {
    let dot = (a.x * b.x + a.y * b.y + a.z * b.z + a.w * b.w).abs().min(1.0);
    if dot > 1.0 - 1e-6 { 0.0 } else { (2.0 * libm::acosf(dot)).to_degrees() }
}

/// Unity's Euler angles, from 0 to 360: a turn about z, then about x, and then about y.
pub fn to_euler(rotation: Quat) -> [f32; 3] {
    let [x, y, z, w] = <[f32; 4]>::from(rotation).map(f64::from);
    let sine = 2.0 * (w * x - y * z) / (x * x + y * y + z * z + w * w);
    let angles = if sine.abs() < 1.0 - 1e-10 {
        [
            libm::asin(sine),
            libm::atan2(2.0 * (x * z + w * y), w * w + z * z - x * x - y * y),
            libm::atan2(2.0 * (x * y + w * z), w * w + y * y - x * x - z * z),
        ]
    } else {
        // Straight up or down, the other two turns are about one axis.
        [core::f64::consts::FRAC_PI_2.copysign(sine), 2.0 * libm::atan2(y, w), 0.0]
    };
    angles.map(|angle| (angle.to_degrees() + if angle < 0.0 { 360.0 } else { 0.0 }) as f32)
}

pub fn from_euler(angles: [f32; 3]) -> Quat {
    let [(sx, cx), (sy, cy), (sz, cz)] =
        angles.map(|angle| libm::sincos(f64::from(angle).to_radians() / 2.0));
    let parts = [
        sx * cy * cz + cx * sy * sz,
        cx * sy * cz - sx * cy * sz,
        cx * cy * sz - sx * sy * cz,
        cx * cy * cz + sx * sy * sz,
    ];
    parts.map(|part| part as f32).into()
}

/// In `f64`, where no distance between two finite points overflows.
pub fn distance(a: Vec3, b: Vec3) -> f64 {
    let squares = [(a.x, b.x), (a.y, b.y), (a.z, b.z)]
        .map(|(a, b)| f64::from(a) - f64::from(b))
        .map(|gap| gap * gap);
    libm::sqrt(squares.into_iter().sum())
}
