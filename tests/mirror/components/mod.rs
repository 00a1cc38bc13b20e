//! NetworkTransform and NetworkAnimator.

mod animator;
mod authority;
mod cast;
mod decoding;
mod encoding;
mod numbers;
mod relaying;
