//! Which variant to build, and the policy that sets its sampling.

use std::ops::Range;

use super::output::Output;
use super::tally::Tally;
use crate::arch::{Cpu, Kernel, cpu_for};
use crate::error::{Error, Result, by_name};
use crate::format::{LabelLengths, Layout, MAX_LEN, Sampling, SecondLevel, Shape};

/// Bits between high samples, on average, when there are no low ones.
const ONE_LEVEL_SPAN: u64 = 16_384;

/// Bits between low samples, on average.
const LOW_SPAN: u64 = 4096;

/// The thousandths of those spans that are used, so that a density just over one half does not
/// halve the samples. The paper has the second. The first is the least that the space bound allows.
const ONE_LEVEL_SLACK: u128 = 995;
const LOW_SLACK: u128 = 990;

/// The lengths that get direct samples. A shorter index lies in the first cache, and stays in format
/// 1.0. In a longer one, 32 bits would place a sample too coarsely.
const DIRECT_LENS: Range<u64> = 1 << 18..1 << 39;

/// The variant to build. The default is SPIDER, with samples that make select faster than the paper's.
///
/// | `layout` | `select_levels` | extra space |
/// |---|---|---|
/// | interleaved | 2, its default | 3.83% |
/// | interleaved | 1 | 3.72% |
/// | plain | 1, its default | 3.62% |
/// | plain | 2 | 3.72% |
///
/// ```
/// use spider_index::{BuildOptions, Builder, Layout, Output};
///
/// let options = BuildOptions::new().layout(Layout::Plain).select_levels(2).select0(true);
/// let built = Builder::new(Output::memory(), options)?.finish()?;
/// assert_eq!((built.info().select_levels, built.info().select0), (2, true));
/// assert!(built.info().file_bytes <= options.max_file_bytes(0));
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct BuildOptions {
    pub(crate) layout: Option<Layout>,
    pub(crate) auto: bool,
    select_levels: Option<u8>,
    select0: bool,
    paper: bool,
    kernel: Option<Kernel>,
}

impl BuildOptions {
    /// The default variant.
    pub fn new() -> Self {
        Self::default()
    }

    /// How the index holds its bits.
    pub fn layout(mut self, layout: Layout) -> Self {
        (self.layout, self.auto) = (Some(layout), false);
        self
    }

    /// Picks the smaller of the sparse and runs layouts if that is at most half the size of the
    /// interleaved one, and otherwise that.
    ///
    /// ```
    /// # use spider_index::{BuildOptions, Builder, Layout, Output};
    /// let mut builder = Builder::new(Output::memory(), BuildOptions::new().auto_layout())?;
    /// builder.push_positions(&[7, 1 << 40])?;
    /// assert_eq!(builder.finish()?.info().layout, Layout::Sparse);
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn auto_layout(mut self) -> Self {
        (self.layout, self.auto) = (None, true);
        self
    }

    /// The [`layout`](Self::layout) of this name, or for `auto` the
    /// [`auto_layout`](Self::auto_layout).
    ///
    /// ```
    /// # use spider_index::BuildOptions;
    /// assert!(BuildOptions::new().layout_named("auto").is_ok());
    /// assert!(BuildOptions::new().layout_named("woven").is_err());
    /// ```
    pub fn layout_named(self, name: &str) -> Result<Self> {
        let all: Vec<_> = Layout::OF_BITS.into_iter().map(Some).chain([None]).collect();
        let layout = by_name("layout", name, &all, |layout| layout.map_or("auto", Layout::name))?;
        Ok(Self { layout, auto: layout.is_none(), ..self })
    }

    /// The number of sample arrays for select: 1 or 2. Two predict better, but each layout's
    /// default is the faster.
    pub fn select_levels(mut self, levels: u8) -> Self {
        self.select_levels = Some(levels);
        self
    }

    /// Samples the zeros too, for at most 0.5% more space, so that `select0` is as fast as `select1`.
    pub fn select0(mut self, on: bool) -> Self {
        self.select0 = on;
        self
    }

    /// Builds exactly the paper's structure, with 16-bit low samples on any bits. Select is then
    /// slower. With this, [`auto_layout`](Self::auto_layout) always gives the interleaved layout.
    ///
    /// ```
    /// # use spider_index::{BuildOptions, Builder, Output};
    /// let mut builder = Builder::new(Output::memory(), BuildOptions::new().paper(true))?;
    /// builder.push_run(true, 1_000_000)?;
    /// assert_eq!(builder.finish()?.info().sections[3].name, "select1-low");
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn paper(mut self, on: bool) -> Self {
        self.paper = on;
        self
    }

    /// Forces the kernel that counts bits while building. The bytes do not depend on it.
    pub fn kernel(mut self, kernel: Kernel) -> Self {
        self.kernel = Some(kernel);
        self
    }

    /// An upper bound on the size of an index of `len` bits that holds them itself, without
    /// its name and attachment. In the sparse and runs layouts, only the worst bits come near it.
    pub fn max_file_bytes(&self, len: u64) -> u64 {
        let per_10_000 = match self.layout {
            Some(Layout::Sparse | Layout::Runs) => 30_000,
            _ => 383 + if self.select0 { 50 } else { 0 },
        };
        let bytes = u128::from(len.div_ceil(8));
        (bytes + bytes * per_10_000 / 10_000) as u64 + 1024
    }

    /// A lower bound on the size of an index of `len` bits that holds them itself, and has at
    /// least so many `ones`: enough to refuse a build that cannot fit.
    ///
    /// ```
    /// # use spider_index::BuildOptions;
    /// assert!(BuildOptions::new().min_file_bytes(8 << 40, 1) > 1 << 40);
    /// assert_eq!(BuildOptions::new().auto_layout().min_file_bytes(8 << 40, 1), 0);
    /// ```
    pub fn min_file_bytes(&self, len: u64, ones: u64) -> u64 {
        match self.layout.unwrap_or_default() {
            // Any number of ones may be a single run.
            _ if self.auto => 0,
            Layout::Runs => 0,
            // Elias-Fano.
            Layout::Sparse => {
                ones.saturating_mul(u64::from(2 + (len / ones.max(1)).max(1).ilog2())) / 8
            }
            // The bits, and their local ranks.
            _ => len / 8 + len / 256,
        }
    }

    /// Checks the options and fills in the defaults.
    pub(crate) fn settle(self, output: &Output, sidecar: Option<u64>) -> Result<Variant> {
        if sidecar.is_some()
            && (self.auto || self.layout.is_some_and(|layout| layout != Layout::Plain))
        {
            return Err(Error::invalid(
                "a sidecar leaves the bits untouched; use the plain layout",
            ));
        }
        let layout =
            if sidecar.is_some() { Layout::Plain } else { self.layout.unwrap_or_default() };
        if !layout.holds_bits() {
            let name = layout.name();
            return Err(Error::invalid(format!(
                "the {name} layout does not hold bits; use interleaved, plain, sparse or runs"
            )));
        }
        let dense_only = [
            (self.select0, "select0"),
            (self.select_levels.is_some(), "select_levels"),
            (self.paper, "paper"),
        ];
        if let Some((_, option)) =
            dense_only.into_iter().find(|&(is_set, _)| is_set && !layout.is_dense())
        {
            let name = layout.name();
            return Err(Error::invalid(format!(
                "{option} means nothing in the {name} layout; leave it out"
            )));
        }
        let two_levels = match self.select_levels {
            None => layout == Layout::Interleaved,
            Some(levels @ (1 | 2)) => levels == 2,
            Some(levels) => {
                return Err(Error::invalid(format!("select levels must be 1 or 2, not {levels}")));
            }
        };
        crate::storage::require_memory(0)?;
        Ok(Variant {
            cpu: cpu_for(self.kernel)?,
            layout,
            auto: self.auto && !self.paper,
            two_levels,
            select0: self.select0,
            paper: self.paper,
            sidecar,
            labels: output.label_lengths(),
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variant {
    pub cpu: Cpu,
    pub layout: Layout,
    /// Whether a compressed layout takes the place of `layout` where it pays.
    pub auto: bool,
    two_levels: bool,
    select0: bool,
    paper: bool,
    sidecar: Option<u64>,
    labels: LabelLengths,
}

impl Variant {
    /// The shape for these counts, unless it is to be a dense one.
    pub(crate) fn compressed_shape(&self, len: u64, ones: u64, runs: u64) -> Option<Shape> {
        let shape = |layout| Shape {
            layout,
            len,
            ones,
            runs,
            sidecar: None,
            sampling: [None; 2],
            labels: self.labels,
        };
        if !self.auto {
            return (!self.layout.is_dense()).then(|| shape(self.layout));
        }
        // A name or an attachment must not sway the choice.
        let bytes =
            |shape: Shape| Shape { labels: LabelLengths::default(), ..shape }.lay_out().file_bytes;
        let both = [Layout::Sparse, Layout::Runs].map(|layout| (bytes(shape(layout)), layout));
        let (least, best) = both.into_iter().min_by_key(|&(bytes, _)| bytes)?;
        // The bits alone often settle it.
        let pays = 2 * least <= len / 8 || 2 * least <= bytes(self.shape(&Tally::even(len, ones)));
        pays.then(|| shape(best))
    }

    /// The size that `auto` would give, in place of this variant.
    pub(crate) fn auto_bytes(&self, len: u64, ones: u64, runs: u64) -> u64 {
        let auto = Self {
            layout: Layout::Interleaved,
            auto: true,
            two_levels: true,
            sidecar: None,
            ..*self
        };
        let dense = || auto.shape(&Tally::even(len, ones));
        auto.compressed_shape(len, ones, runs).unwrap_or_else(dense).lay_out().file_bytes
    }

    pub(super) fn shape(&self, tally: &Tally) -> Shape {
        let Tally { len, ones, .. } = *tally;
        debug_assert!(ones <= len && len <= MAX_LEN);
        // log₂ of the least power of two that is at least `span · slack‰ · count / len`.
        let log = |span: u64, slack: u128, count: u64| {
            let wanted = u128::from(span) * slack * u128::from(count);
            wanted.div_ceil(1000 * u128::from(len.max(1))).next_power_of_two().ilog2()
        };
        // So few fit in the samples' share of the space whole, and select becomes one read.
        let is_few = |count| count <= len / ONE_LEVEL_SPAN;
        let is_uneven = tally.is_uneven(true) || self.select0 && tally.is_uneven(false);
        let is_smooth = tally.is_smooth(true) && (!self.select0 || tally.is_smooth(false));
        // Another second level takes the place of the low samples one for one, since the table's
        // size is fixed before any bit is seen.
        let keeps_low = self.paper || is_few(ones) || self.select0 && is_few(len - ones);
        let second = |log: u32| {
            if !keeps_low && is_uneven {
                SecondLevel::Spans
            } else if !keeps_low && is_smooth && DIRECT_LENS.contains(&len) {
                // Twice as wide and half as many, they take the same space.
                SecondLevel::Direct(log + 1)
            } else {
                SecondLevel::Low(log)
            }
        };
        let sampling = |count| match self.two_levels {
            true if is_few(count) => Sampling { high: 0, second: SecondLevel::Low(0) },
            true => Sampling {
                high: log(self.layout.superblock_bits(), 1000, count),
                second: second(log(LOW_SPAN, LOW_SLACK, count)),
            },
            false => Sampling {
                high: log(ONE_LEVEL_SPAN, ONE_LEVEL_SLACK, count),
                second: SecondLevel::None,
            },
        };
        let sampling = [self.select0.then(|| sampling(len - ones)), Some(sampling(ones))];
        Shape {
            layout: self.layout,
            len,
            ones,
            runs: 0,
            sidecar: self.sidecar,
            sampling,
            labels: self.labels,
        }
    }
}
