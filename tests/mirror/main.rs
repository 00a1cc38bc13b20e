//! `Server` and `Client` on Mirror's wire.

#[path = "../common/mod.rs"]
mod common;

mod capture;
mod csharp;
mod features;
