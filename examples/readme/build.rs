//! Compiles the example schemas.

fn main() {
    syncgen::build("../../schemas");
}
