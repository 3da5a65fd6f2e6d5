//! The `avenant` command.

/// Building a model makes many small allocations, at which the system's allocator is slower.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    avenant::run_command_line(std::env::args_os()).into()
}
