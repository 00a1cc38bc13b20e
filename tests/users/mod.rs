//! Generated code in users' own crates, built with the real Cargo.

mod any_schema;
mod build_script;
mod random_schema;
mod schema_changes;
mod tutorial;
