//! The `avenant` command.

fn main() -> std::process::ExitCode {
    avenant::run_command_line(std::env::args_os()).into()
}
