//! The `socdft` command.

fn main() -> std::process::ExitCode {
    socdft::main()
}
