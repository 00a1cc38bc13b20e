//! How Mirror sends its own components: NetworkTransform in its three kinds, and NetworkAnimator.

mod animation;
mod numbers;
mod outlet;
mod payload;
mod rig;
mod track;
mod ward;
