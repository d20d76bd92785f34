//! The `shapesat` command.

#[global_allocator]
static ALLOCATOR: shapesat::cli::Allocator = shapesat::cli::Allocator;

fn main() -> std::process::ExitCode {
    shapesat::cli::main()
}
