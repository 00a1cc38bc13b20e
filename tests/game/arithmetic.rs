//! Arithmetic on the vector types, beside glam's.

use syncgen_runtime::prelude::*;

#[test]
fn vectors_and_rotations_agree_with_glam() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let scale = 10_f32.powi(rng.i32(-12..12));
        let [a, b] = [(); 2].map(|()| Vec3::from([(); 3].map(|()| (rng.f32() - 0.5) * scale)));
        let [p, q] =
            [(); 2].map(|()| glam::Quat::from_array([(); 4].map(|()| rng.f32() - 0.5)).normalize());
        let (x, y) = (glam::Vec3::from(a), glam::Vec3::from(b));
        let pairs = [
            (-(a + b) * 2.0 - 0.5 * b / 3.0, -(x + y) * 2.0 - 0.5 * y / 3.0),
            (a.lerp(b, 0.25), x.lerp(y, 0.25)),
            (a.cross(b) / scale, x.cross(y) / scale),
            (a.normalize_or_zero() * scale, x.normalize() * scale),
            (Vec3::splat(a.dot(b) / scale), glam::Vec3::splat(x.dot(y) / scale)),
            (Quat::from(p) * Quat::from(q) * a, p * q * x),
        ];
        for (index, (ours, theirs)) in pairs.into_iter().enumerate() {
            assert!(
                glam::Vec3::from(ours).abs_diff_eq(theirs, scale * 1e-5),
                "{index}: {ours:?} is not {theirs}"
            );
        }
        assert_eq!(a.distance(b), (a - b).length_squared().sqrt());
    }
}

#[test]
fn a_vector_without_a_direction_normalizes_to_zero() {
    for value in [0.0, f32::NAN, f32::INFINITY] {
        assert_eq!(Vec2::splat(value).normalize_or_zero(), Vec2::ZERO);
    }
}
