//! `spider-index wavelet`

mod build;
mod query;

use anyhow::Result;
use spider_index::Kernel;

/// Build or query a wavelet matrix: rank and select on bytes or whole numbers
#[derive(clap::Args)]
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
