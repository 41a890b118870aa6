//! What the benchmark needs of a structure, ours or a peer's.

use std::path::{Path, PathBuf};

use spider_index::{OpenOptions, SpiderIndex};

use crate::data::Bits;
use crate::loops::{Mode, Op};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Ours,
    /// A peer that leaves the bits as they are.
    Peer,
    /// A peer that copies the bits into a layout of its own.
    InterleavedPeer,
    Limit,
}

pub trait Subject {
    fn run(&self, op: Op, mode: Mode, queries: &[u64], answers: &mut [u64]);

    /// The size, if the allocator does not see it. It includes the bits.
    fn bytes(&self) -> Option<u64> {
        None
    }

    /// The sum of the positions of the first `count` ones, by the structure's iterator.
    fn sum_ones(&self, _count: usize) -> Option<u64> {
        None
    }

    /// For one of ours, what names its file. Contenders with the same bytes share one.
    fn checksum(&self) -> Option<u32> {
        None
    }

    /// Writes the structure in a format of its own, if it has one.
    fn save(&self, _path: &Path) -> bool {
        false
    }
}

/// Shared libraries that hold subjects compiled apart.
#[derive(Clone, Debug, clap::Args)]
pub struct Libraries {
    /// Our loops, built with no RUSTFLAGS
    #[arg(long, hide = true)]
    pub default_build: PathBuf,
    /// The wrapper of sdsl
    #[arg(long, hide = true)]
    pub sdsl: Option<PathBuf>,
}

pub type Build = Box<dyn for<'a> Fn(&'a [u64]) -> Box<dyn Subject + 'a>>;
pub type Open = Box<dyn Fn(&Path) -> Box<dyn Subject>>;

pub struct Contender {
    pub name: &'static str,
    pub side: Side,
    pub ops: &'static [Op],
    /// Whether it points to the caller's words, and so takes no memory for them.
    pub borrows: bool,
    /// Builds in memory.
    pub build: Build,
    /// Opens what [`Subject::save`] wrote.
    pub open: Option<Open>,
}

impl Contender {
    /// The subject to time, and its extra space in percent.
    ///
    /// Ours is saved and mapped. `held` gets a second mapping, which reads the file in as huge
    /// pages and keeps it there: a write gets them only while memory is plentiful.
    pub fn prepare<'a>(
        &self,
        bits: &'a Bits,
        folder: &Path,
        held: &mut Vec<SpiderIndex>,
    ) -> (Box<dyn Subject + 'a>, f64) {
        let (before, raw) = (crate::memory::live_bytes(), bits.len() / 8);
        let mut subject = (self.build)(&bits.words);
        let allocated = crate::memory::live_bytes().saturating_sub(before);
        let bytes = subject.bytes().unwrap_or(allocated + if self.borrows { raw } else { 0 });
        if let (Some(checksum), Some(open)) = (subject.checksum(), &self.open) {
            let path = folder.join(checksum.to_string());
            if !path.exists() {
                assert!(subject.save(&path));
                held.push(read_in(&path));
            }
            subject = open(&path);
        }
        (subject, (bytes as f64 / raw as f64 - 1.0) * 100.0)
    }
}

/// Maps a file from the disk. Where memory is fragmented, that may take several tries to give it
/// the huge pages that the peers have.
fn read_in(path: &Path) -> SpiderIndex {
    let options = OpenOptions::new().huge_pages(true).prefault(true);
    let mut tries = 0;
    loop {
        crate::memory::evict(path);
        let before = crate::memory::huge_file_bytes();
        // SAFETY: the file is the benchmark's own, and is never changed in place.
        let index = unsafe { options.open(path) }.unwrap();
        let small = index.as_bytes().len() as f64 - (crate::memory::huge_file_bytes() - before);
        tries += 1;
        if small < 8e6 || tries == 4 {
            return index;
        }
    }
}

/// Implements [`Subject::run`] from expressions for each query.
macro_rules! queries {
    ($self:ident => $structure:expr; $($op:ident: $query:expr $(, prefetch: $prefetch:expr)?;)+) => {
        fn run(&$self, op: Op, mode: Mode, queries: &[u64], answers: &mut [u64]) {
            let structure = $structure;
            match (op, mode) {
                $(
                    $((Op::$op, Mode::Batch) => loops::prefetched(structure, queries, answers, $query, $prefetch),)?
                    (Op::$op, Mode::Chain) => loops::chain(structure, queries, answers, $query),
                    (Op::$op, _) => loops::independent(structure, queries, answers, $query),
                )+
                _ => unreachable!("{op:?} is not among this contender's queries"),
            }
        }
    };
}
pub(crate) use queries;
