//! An array of numbers that all take the same few bits.

use super::numbers::checked;
use crate::arch::IntoCache;
use crate::bits::builder::{Built, MemberWriter, Output};
use crate::bits::view::{check_lengths, check_range};
use crate::error::Result;
use crate::file::{Member, Parsed, Structure, member_methods};
use crate::format::structures::arrays::FIELDS;
use crate::format::{Layout, packed_bytes};
use crate::integers::{Packed, Packer};

/// How many queries ahead a batch prefetches.
const AHEAD: usize = 32;

/// The numbers that are packed between two writes.
const PIECE: usize = 8192;

/// An array of numbers of one width, from 0 to 64 bits, with no gaps between them.
///
/// It is a member of a file like an index, so it can stand beside the bits that it belongs to. It
/// clones cheaply, and threads can share it.
///
/// ```
/// use spider_index::{IndexFile, IndexWriter, Output, PackedInts, SpiderIndex};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("shop.spdr");
/// // Items 0, 1 and 3 are in stock, and only those have a price.
/// let mut writer = IndexWriter::new(Output::file(&path)?);
/// writer.push_index(SpiderIndex::from_words(&[0b1011], 4)?.view())?;
/// writer.push(PackedInts::build(&[250, 99, 1000], writer.scratch().name("prices")?)?)?;
/// writer.finish()?;
///
/// // SAFETY: nothing changes the file in place.
/// let file = unsafe { IndexFile::open(&path)? };
/// let (in_stock, prices) = (file.index(0)?, PackedInts::from_file(&file, file.find("prices")?)?);
/// prices.verify()?;
/// assert_eq!((prices.name(), prices.len(), prices.width()), (Some("prices"), 3, 10));
/// assert_eq!(prices.get(in_stock.rank1(3)), Some(1000));
/// assert_eq!(prices.iter().sum::<u64>(), 1349);
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone)]
pub struct PackedInts(Member<Self>);

#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    numbers: Packed<'a>,
    len: u64,
}

impl PackedInts {
    /// Builds an array in memory, with the least width that holds every number.
    ///
    /// The numbers may be of any integer type. One that does not fit a `u64` is an error, which
    /// gives its place.
    ///
    /// ```
    /// let numbers = spider_index::PackedInts::new(&[5u8, 0, 7])?;
    /// assert_eq!((numbers.width(), numbers.get(2), numbers.get(3)), (3, Some(7), None));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn new<T: Copy + TryInto<u64>>(numbers: &[T]) -> Result<Self> {
        Self::from_bytes(Self::build(numbers, Output::memory())?.into_bytes()?)
    }

    /// As [`new`](Self::new), to any output. A file appears whole or not at all.
    pub fn build<T: Copy + TryInto<u64>>(numbers: &[T], output: Output) -> Result<Built> {
        let used = checked(numbers).try_fold(0, |used, number| number.map(|bits| used | bits))?;
        let (len, width) = (numbers.len() as u64, u64::BITS - used.leading_zeros());
        let mut writer = MemberWriter::new(output, Layout::PackedInts, 1)?;
        writer.require_space(packed_bytes(len, width))?;
        let mut packer = Packer::new(width);
        for piece in numbers.chunks(PIECE) {
            checked(piece).flatten().for_each(|number| packer.push(number));
            writer.write(&packer.bytes)?;
            packer.bytes.clear();
        }
        writer.write(&packer.finish())?;
        writer.end_section(FIELDS, width.into())?;
        writer.finish(len)
    }

    /// How many numbers there are.
    #[inline]
    pub fn len(&self) -> u64 {
        self.0.view().len
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bits that each number takes.
    #[inline]
    pub fn width(&self) -> u32 {
        self.0.view().numbers.width as u32
    }

    /// The number at `index`, or `None` past the end.
    #[inline]
    pub fn get(&self, index: u64) -> Option<u64> {
        let View { numbers, len } = self.0.view();
        (index < *len).then(|| numbers.get(index))
    }

    /// [`get`](Self::get) for each index, with their cache misses overlapped.
    ///
    /// It panics if the slices differ in length. An error names the first index past the end.
    ///
    /// ```
    /// let mut answers = [0; 2];
    /// spider_index::PackedInts::new(&[5, 0, 7])?.get_batch(&[2, 0], &mut answers)?;
    /// assert_eq!(answers, [7, 5]);
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    #[track_caller]
    pub fn get_batch(&self, indexes: &[u64], answers: &mut [u64]) -> Result<()> {
        let View { numbers, len } = *self.0.view();
        check_lengths(indexes, answers);
        check_range(indexes, len)?;
        for (at, (&index, answer)) in indexes.iter().zip(answers).enumerate() {
            numbers.prefetch(&mut IntoCache, *indexes.get(at + AHEAD).unwrap_or(&index));
            *answer = numbers.get(index);
        }
        Ok(())
    }

    /// All the numbers, in order.
    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = u64> + Clone {
        let View { numbers, len } = *self.0.view();
        (0..len).map(move |index| numbers.get(index))
    }
}

member_methods!(PackedInts);

impl Structure for PackedInts {
    const LAYOUT: Layout = Layout::PackedInts;
    type View<'a> = View<'a>;

    fn view<'a>(parsed: &Parsed<'a>) -> Result<View<'a>> {
        let numbers = Packed::new(parsed.section(FIELDS), parsed.parameter(FIELDS) as u32);
        Ok(View { numbers, len: parsed.directory.shape.len })
    }

    #[inline(always)]
    fn shorten<'a>(view: &'a View<'static>) -> &'a View<'a> {
        view
    }

    fn verify(view: &View<'_>, _: &Parsed<'_>) -> Result<()> {
        view.numbers.check_end(FIELDS.name, view.len)
    }
}
