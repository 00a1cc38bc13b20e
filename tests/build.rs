//! Compiles the example schemas, which the manual's examples use.

fn main() {
    syncgen::build("../schemas");
}
