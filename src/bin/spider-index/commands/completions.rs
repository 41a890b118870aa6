//! `spider-index completions`

use anyhow::Result;
use clap_complete::Shell;

use crate::ui;

/// Print the script that makes a shell complete commands and flags
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  source <(spider-index completions bash)
  spider-index completions fish > ~/.config/fish/completions/spider-index.fish")]
pub struct Args {
    /// The shell to write it for
    shell: Shell,
}

pub fn run(args: &Args, mut command: clap::Command) -> Result<()> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "spider-index", &mut script);
    ui::print(script)
}
