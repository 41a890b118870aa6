//! `spider-index wavelet`

mod build;
mod query;

use anyhow::Result;
use spider_index::Kernel;

/// Build or query a wavelet matrix: rank and select on bytes or whole numbers
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index wavelet build book.txt book.spdr --format bytes
  spider-index wavelet query book.spdr get 1000")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Build(build::Args),
    Query(query::Args),
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    match &args.command {
        Command::Build(args) => build::run(args),
        Command::Query(args) => query::run(args, kernel),
    }
}
