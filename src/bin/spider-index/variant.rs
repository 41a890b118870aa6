//! The flags that choose how an index is laid out.

use anyhow::Result;
use spider_index::{BuildOptions, Kernel, Layout};

use crate::args::{name_of, one_of, usage};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum LayoutFlag {
    /// Counts among the bits, for the fastest rank and select
    Interleaved,
    /// Counts apart from the bits
    Plain,
    /// Only the positions of the ones, for ones that are rare
    Sparse,
    /// Only the runs of ones
    Runs,
    /// The smaller of sparse and runs if that saves half, and else interleaved
    Auto,
}

#[derive(clap::Args)]
pub struct VariantFlags {
    /// How the bits are stored
    #[arg(long)]
    pub layout: Option<LayoutFlag>,

    /// Levels of select samples [default: 2 if interleaved, 1 if plain]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = one_of(&[1u8, 2], |levels| if levels == 1 { "1" } else { "2" }))]
    select_levels: Option<u8>,

    /// Sample the zeros too, which makes select0 as fast as select1; for interleaved and plain only
    #[arg(long)]
    select0: bool,

    /// Build exactly the structure of the SPIDER paper, whose select is slower on most bits
    #[arg(long)]
    paper: bool,
}

impl VariantFlags {
    /// Without `--layout`, the options leave the layout open.
    pub fn options(&self, kernel: Kernel) -> Result<BuildOptions> {
        let mut options =
            BuildOptions::new().select0(self.select0).paper(self.paper).kernel(kernel);
        if let Some(levels) = self.select_levels {
            options = options.select_levels(levels);
        }
        let Some(name) = self.layout.map(name_of) else { return Ok(options) };
        let stray =
            self.select_levels.map(|_| "--select-levels").or(self.paper.then_some("--paper"));
        let is_compressed = name.parse().is_ok_and(|layout: Layout| !layout.is_dense());
        match stray.or(self.select0.then_some("--select0")).filter(|_| is_compressed) {
            Some(flag) => {
                Err(usage(format!("{flag} means nothing in --layout {name}; leave it out")))
            }
            None => Ok(options.layout_named(&name)?),
        }
    }
}
