//! The `siri` program.

fn main() -> std::process::ExitCode {
    siri_cli::run().into()
}
