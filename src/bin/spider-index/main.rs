//! The `spider-index` command.

mod answers;
mod args;
mod commands;
mod files;
mod opened;
mod reading;
mod screen;
mod system;
mod ui;
mod variant;
mod writing;

use std::io;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::{CommandFactory, Parser, Subcommand};
use spider_index::Kernel;

use crate::args::Usage;
use crate::commands::{
    bench, build, combine, completions, export, info, query, text, verify, wavelet,
};

/// Builds rank/select indexes of bit vectors, and queries them straight from the file.
#[derive(Parser)]
#[command(
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  spider-index build book.txt lines.spdr --ones '\\n'   # a one for each line end
  spider-index query lines.spdr select 99              # where line 100 ends
  spider-index query lines.spdr rank 5000              # line ends before byte 5000

A file named - is standard input or output.
Exit status: 0 for success, 1 for a failure, 2 for wrong usage."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    common: Common,
}

/// The flags of every command.
#[derive(clap::Args)]
#[command(next_help_heading = "Any command")]
struct Common {
    /// Use these CPU instructions, not the fastest at hand
    #[arg(long, global = true, value_parser = args::one_of(Kernel::ALL, Kernel::name))]
    kernel: Option<Kernel>,

    /// Show no progress, notes or summary; errors still show
    #[arg(long, short, global = true)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    Build(Box<build::Args>),
    Query(query::Args),
    Info(info::Args),
    Verify(verify::Args),
    Export(export::Args),
    Combine(combine::Args),
    Wavelet(wavelet::Args),
    Text(text::Args),
    Bench(bench::Args),
    Completions(completions::Args),
}

fn main() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|error| args::tame(error).exit());
    ui::set_quiet(cli.common.quiet);
    let Err(error) = run(cli) else { return ExitCode::SUCCESS };
    if is_closed_pipe(&error) {
        return ExitCode::SUCCESS;
    }
    ui::error(&error);
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}

fn run(cli: Cli) -> Result<()> {
    system::survive_file_faults();
    let kernel = cli.common.kernel.unwrap_or_else(Kernel::best);
    ensure!(
        kernel.is_available(),
        "this CPU cannot run the {} kernel; leave out --kernel to use {}",
        kernel.name(),
        Kernel::best().name()
    );
    match cli.command {
        Command::Build(args) => build::run(&args, kernel),
        Command::Query(args) => query::run(&args, kernel),
        Command::Info(args) => info::run(&args, kernel),
        Command::Verify(args) => verify::run(&args, kernel),
        Command::Export(args) => export::run(&args, kernel),
        Command::Wavelet(args) => wavelet::run(&args, kernel),
        Command::Text(args) => text::run(&args, kernel),
        Command::Combine(args) => combine::run(&args, kernel),
        Command::Bench(args) => bench::run(&args, kernel),
        Command::Completions(args) => completions::run(&args, Cli::command()),
    }
}

/// Whether the reader of our output has gone, as `head` does once it has enough.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let io = match cause.downcast_ref().map(spider_index::Error::kind) {
            Some(spider_index::ErrorKind::Io(io)) => Some(io),
            _ => cause.downcast_ref::<io::Error>(),
        };
        io.is_some_and(|io| io.kind() == io::ErrorKind::BrokenPipe)
    })
}
