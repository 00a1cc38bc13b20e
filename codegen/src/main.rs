//! The `syncgen` command. Its code is in the library, beside the stages that it drives.

fn main() -> std::process::ExitCode {
    syncgen::cli::run()
}
