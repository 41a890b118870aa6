//! The flags that choose how an index is laid out.

use anyhow::Result;
use spider_index::{BuildOptions, Kernel, Layout};

use crate::args::{one_of, usage};
use crate::ui;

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
}

impl VariantFlags {
    /// The layout, if the flags fix it.
    pub fn fixed_layout(&self) -> Option<Layout> {
        match self.layout? {
            LayoutFlag::Interleaved => Some(Layout::Interleaved),
            LayoutFlag::Plain => Some(Layout::Plain),
            LayoutFlag::Sparse => Some(Layout::Sparse),
            LayoutFlag::Runs => Some(Layout::Runs),
            LayoutFlag::Auto => None,
        }
    }

    /// Without `--layout`, the options leave the layout open.
    pub fn options(&self, kernel: Kernel) -> Result<BuildOptions> {
        let mut options = BuildOptions::new().select0(self.select0).kernel(kernel);
        if let Some(levels) = self.select_levels {
            options = options.select_levels(levels);
        }
        let Some(layout) = self.fixed_layout() else {
            return Ok(if self.layout.is_some() { options.auto_layout() } else { options });
        };
        let stray = self.select_levels.map(|_| "--select-levels");
        match stray.or(self.select0.then_some("--select0")).filter(|_| ui::is_compressed(layout)) {
            Some(flag) => Err(usage(format!(
                "{flag} means nothing in --layout {}; leave it out",
                layout.name()
            ))),
            None => Ok(options.layout(layout)),
        }
    }
}
