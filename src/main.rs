//! The `korselt` executable.

fn main() -> std::process::ExitCode {
    korselt::main()
}
