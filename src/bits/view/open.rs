//! A borrowed index: how one is opened and checked. Its queries are in `queries`.

use std::fmt;

use super::dispatch::Dispatch;
use super::sections::Sections;
use crate::arch::{Cpu, Kernel, cpu_for};
use crate::bits::dense::get::Word;
use crate::bits::dense::packing::PackingId;
use crate::error::{ErrorKind, Result};
use crate::format::{Directory, Info, Kind, Layout};

/// An index over borrowed bytes, which does the work of every query.
///
/// Opening reads only the header, the section table and the name. Whatever the rest holds, no query
/// panics, hangs or reads out of bounds, and none returns a position or a count past
/// [`len`](Self::len). After [`verify`](Self::verify), every answer is right.
///
/// ```
/// use spider_index::{IndexView, SpiderIndex};
///
/// let bytes = SpiderIndex::from_words(&[0b10_0000_1011], 10)?.as_bytes().to_vec();
/// let view = IndexView::from_bytes(&bytes)?;
/// view.verify()?;
/// assert_eq!((view.rank1(4), view.select1(3)), (3, Some(9)));
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct IndexView<'a> {
    pub(crate) sections: Sections<'a>,
    pub(super) len: u64,
    ones: u64,
    layout: Layout,
    pub(crate) dispatch: Dispatch<'a>,
    pub(crate) cpu: Cpu,
    /// The least batch that gains from a pipeline.
    pub(super) least_batch: usize,
    /// Whether batches prefetch their pages from the disk.
    pub(crate) prefetches_pages: bool,
    bytes: &'a [u8],
    name: Option<&'a str>,
    attachment: Option<&'a [u8]>,
}

impl<'a> IndexView<'a> {
    /// Opens the one index that is exactly `bytes`, in constant time and with no copy.
    ///
    /// Any alignment works; on a multiple of 64 a query misses the cache less.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        Self::open_one(bytes, None, Cpu::best())
    }

    /// Opens a sidecar beside the `bits` that it was built over.
    /// [`Builder::sidecar`](crate::Builder::sidecar) has an example.
    pub fn from_sidecar(bytes: &'a [u8], bits: &'a [u8]) -> Result<Self> {
        Self::open_one(bytes, Some(bits), Cpu::best())
    }

    pub(crate) fn open_one(bytes: &'a [u8], bits: Option<&'a [u8]>, cpu: Cpu) -> Result<Self> {
        let directory = Directory::parse(bytes)?;
        let (expected, found) = (directory.file_bytes, bytes.len() as u64);
        if expected < found && directory.shape.layout.holds_bits() {
            return Err(ErrorKind::TrailingBytes { expected, found }.into());
        }
        if bits.is_some() && directory.shape.sidecar.is_none() {
            return Err(ErrorKind::UnexpectedBits.into());
        }
        Self::new(&directory, bytes, bits, cpu)
    }

    /// Opens the index that `directory` found at the start of `bytes`. Only a sidecar reads `bits`.
    pub(crate) fn new(
        directory: &Directory,
        bytes: &'a [u8],
        bits: Option<&'a [u8]>,
        cpu: Cpu,
    ) -> Result<Self> {
        let bytes = &bytes[..directory.file_bytes as usize];
        let sections = Sections::new(directory, bytes, bits)?;
        let name = directory.section(Kind::Name, bytes).and_then(|name| str::from_utf8(name).ok());
        let attachment = directory.section(Kind::Attachment, bytes);
        Ok(Self {
            sections,
            len: directory.shape.len,
            ones: directory.shape.ones,
            layout: directory.shape.layout,
            dispatch: Dispatch::new(cpu, &sections),
            cpu,
            least_batch: least_batch(cpu, &sections),
            prefetches_pages: false,
            bytes,
            name,
            attachment,
        })
    }

    #[inline(always)]
    pub(crate) fn select(&self, bit: bool, rank: u64) -> Option<u64> {
        self.dispatch.select(&self.sections, bit, rank)
    }

    /// The word that holds `position`, with ones where its bits equal `bit`.
    #[inline(always)]
    pub(super) fn word_at(&self, bit: bool, position: u64) -> Option<Word> {
        self.sections.word_at(bit, position)
    }

    /// The number of bits equal to `bit`.
    #[inline(always)]
    pub(super) fn count(&self, bit: bool) -> u64 {
        if bit { self.ones } else { self.len - self.ones }
    }

    /// The same index on another kernel. It fails if this CPU cannot run that one.
    ///
    /// ```
    /// # use spider_index::{Kernel, SpiderIndex};
    /// # let index = SpiderIndex::from_words(&[0b1011], 10)?;
    /// let view = index.view().with_kernel(Kernel::Portable)?;
    /// assert_eq!(view.kernel(), Kernel::Portable);
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn with_kernel(self, kernel: Kernel) -> Result<Self> {
        let cpu = cpu_for(Some(kernel))?;
        Ok(Self {
            cpu,
            least_batch: least_batch(cpu, &self.sections),
            dispatch: Dispatch::new(cpu, &self.sections),
            ..self
        })
    }

    /// The kernel that queries run on.
    pub fn kernel(&self) -> Kernel {
        self.cpu.kernel()
    }

    /// How it holds its bits.
    ///
    /// ```
    /// # use spider_index::{Layout, SpiderIndex};
    /// assert_eq!(SpiderIndex::from_words(&[0b1011], 10)?.layout(), Layout::Interleaved);
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    #[inline]
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// What the header and the section table say.
    pub fn info(&self) -> Info {
        Info::from_bytes(self.bytes).expect("these bytes were parsed at open")
    }

    /// The name that [`Output::name`](crate::Output::name) gave it, which has an example.
    pub fn name(&self) -> Option<&'a str> {
        self.name
    }

    /// The bytes that [`Output::attachment`](crate::Output::attachment) gave it. They start a
    /// multiple of 64 bytes into the index.
    pub fn attachment(&self) -> Option<&'a [u8]> {
        self.attachment
    }

    /// The bytes of the index, as they are in its file.
    pub fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The bits of a plain index or a sidecar, least significant first, with no copy.
    ///
    /// It is `None` in any other layout, and for a sidecar that starts inside a byte.
    /// In a sidecar, the last byte may hold bits past [`len`](Self::len).
    ///
    /// ```
    /// # use spider_index::{BuildOptions, Builder, Layout, Output};
    /// let mut builder = Builder::new(Output::memory(), BuildOptions::new().layout(Layout::Plain))?;
    /// builder.push_bytes(b"spider")?;
    /// let index = builder.finish()?.into_index()?;
    /// assert_eq!(index.as_bits(), Some(&b"spider"[..]));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn as_bits(&self) -> Option<&'a [u8]> {
        match &self.sections {
            Sections::Dense(dense) => {
                let (bits, shift) = dense.plain_bits();
                (dense.packing != PackingId::Interleaved && shift == 0).then_some(bits)
            }
            Sections::Compressed(_) => None,
        }
    }

    /// Checks every checksum and all padding, and recomputes every rank and sample.
    /// The error names the damaged section.
    pub fn verify(&self) -> Result<()> {
        self.sections.verify(self.cpu, self.bytes)
    }
}

fn least_batch(cpu: Cpu, sections: &Sections<'_>) -> usize {
    // In the second-level cache there is little to overlap, and AVX-512's loop beats its pipeline.
    match (sections.fit_in_cache(), cpu.kernel()) {
        (true, Kernel::Avx512) => usize::MAX,
        (true, _) => 96,
        (false, _) => 6,
    }
}

impl fmt::Debug for IndexView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IndexView")
            .field("len", &self.len())
            .field("ones", &self.count_ones())
            .field("kernel", &self.kernel())
            .finish_non_exhaustive()
    }
}
