//! The command line. Each command reads its arguments, calls the API, and prints.

mod check;
mod common;
mod compare;
mod console;
mod doc;
mod explain;
mod format;

mod library;
mod merge;
mod new;
mod profile;
mod publish;
mod rerun;
mod run;
mod run_files;
mod scenarios;
mod signals;
mod study;
mod sweep;
mod test;

use crate::syntax::diagnostic::Outcome;
use clap::{CommandFactory, Parser, Subcommand};
use std::ffi::OsString;

/// Life insurance contracts and French insurance law as readable rules, projected over policies and scenarios.
#[derive(Parser)]
#[command(
    name = "avenant",
    version,
    after_help = "Start with `avenant run one-year`; `avenant list` shows what is built in."
)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Project and value a product
    Run(run::Arguments),
    /// Run again what a run folder records, and say if an input or a result has changed
    Rerun(rerun::Arguments),
    /// Join the parts that `run --shard` wrote into one run
    Merge(merge::Arguments),
    /// Measure the impact of changes, or compare two products or two run folders
    Compare(compare::Arguments),
    /// Run a product over a grid of parameters, or seek the value that meets a goal
    Sweep(sweep::Arguments),
    /// Run a scripted study
    Study(study::Script),
    /// Compute the Solvency II standard formula for a product
    Solvency(study::Solvency),
    /// Generate, import, calibrate and test sets of scenarios
    #[command(subcommand)]
    Scenarios(scenarios::Command),
    /// Check a product's rules and data, or a rule file, without running it
    Check(check::Arguments),
    /// Run the tests of rule files and the snapshots of products
    Test(test::Arguments),
    /// Show the tree of formulas and values behind one figure
    Explain(explain::Arguments),
    /// Start a product of your own from a working one
    New(new::Arguments),
    /// Write one HTML page that documents a product
    Doc(doc::Arguments),
    /// Serve an editor, over standard input and output
    Lsp {
        /// Accepted for the editors that pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Format rule files
    Fmt(format::Arguments),
    /// List the built-in products, rules, amendments, functions and tables
    List(library::List),
    /// Print the source of a built-in product, rule, amendment, function or file
    Show(library::Show),
    /// Print the JSON Schema of product.yaml
    Schema,
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
}

impl CommandLine {
    /// The rules on arguments that clap cannot state.
    fn verified(self) -> Result<CommandLine, clap::Error> {
        let wrong = match &self.command {
            Command::Compare(arguments) => arguments.misuse(),
            Command::Sweep(arguments) => arguments.misuse(),
            _ => None,
        };
        wrong.map_or(Ok(self), |message| {
            Err(CommandLine::command().error(clap::error::ErrorKind::ArgumentConflict, message))
        })
    }
}

/// Runs the `avenant` command on these arguments, the first of which is the program's name.
///
/// The status is 0 when it is done, 1 for a fault in the input or a failed check or test, and 2 for a wrong call.
pub fn run_command_line(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    signals::watch();
    let command = match CommandLine::try_parse_from(arguments).and_then(CommandLine::verified) {
        Ok(line) => line.command,
        Err(usage) => {
            _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    match execute(command) {
        Ok(()) => 0,
        Err(faults) => {
            console::warn(&faults.0);
            1
        }
    }
}

fn execute(command: Command) -> Outcome<()> {
    match command {
        Command::Run(arguments) => arguments.execute(),
        Command::Rerun(arguments) => arguments.execute(),
        Command::Merge(arguments) => arguments.execute(),
        Command::Compare(arguments) => arguments.execute(),
        Command::Sweep(arguments) => arguments.execute(),
        Command::Study(arguments) => arguments.execute(),
        Command::Solvency(arguments) => arguments.execute(),
        Command::Scenarios(command) => command.execute(),
        Command::Doc(arguments) => arguments.execute(),
        Command::Lsp { .. } => crate::lsp::serve(),
        Command::Check(arguments) => arguments.execute(),
        Command::Test(arguments) => arguments.execute(),
        Command::Explain(arguments) => arguments.execute(),
        Command::New(arguments) => arguments.execute(),
        Command::Fmt(arguments) => arguments.execute(),
        Command::List(arguments) => arguments.execute(),
        Command::Show(arguments) => arguments.execute(),
        Command::Schema => {
            console::print_json(&schemars::schema_for!(crate::product::specification::Specification).to_value())
        }
        Command::Completions { shell } => {
            let mut script = vec![];
            clap_complete::generate(shell, &mut CommandLine::command(), "avenant", &mut script);
            console::print(&String::from_utf8_lossy(&script))
        }
    }
}
