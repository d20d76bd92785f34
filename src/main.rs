//! The `shapesat` command.

fn main() -> std::process::ExitCode {
    shapesat::cli::main()
}
