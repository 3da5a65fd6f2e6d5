//! The `avenant` command.

/// Building a model takes a quarter less time than with the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    avenant::run_command_line(std::env::args_os()).into()
}
