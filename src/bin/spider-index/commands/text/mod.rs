//! `spider-index text`

mod build;
mod extract;
mod index;
mod list;
mod search;

use anyhow::Result;
use spider_index::Kernel;

/// Build or search a text index (an FM-index): count, locate and extract any bytes
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index text build src/ src.spdr
  spider-index text count src.spdr TODO FIXME
  spider-index text locate src.spdr --lines 'unsafe {'
  spider-index text extract src.spdr --name src/lib.rs --lines 1 20")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Build(build::Args),
    Count(search::Count),
    Locate(search::Locate),
    Extract(extract::Args),
    List(list::Args),
}

pub fn run(args: &Args, kernel: Kernel) -> Result<()> {
    match &args.command {
        Command::Build(args) => build::run(args),
        Command::Count(args) => search::count(args, kernel),
        Command::Locate(args) => search::locate(args, kernel),
        Command::Extract(args) => extract::run(args, kernel),
        Command::List(args) => list::run(args, kernel),
    }
}
