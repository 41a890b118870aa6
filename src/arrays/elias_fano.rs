//! Numbers that never fall. The sparse layout is the same sequence without repeats.

use super::numbers::checked;
#[cfg(target_arch = "x86_64")]
use crate::arch::avx2::Avx2;
use crate::arch::{Cpu, Job, Ops};
use crate::bits::builder::{Built, MemberWriter, Output};
use crate::error::{Error, Result, expect_eq};
use crate::file::{Member, Parsed, Structure, member_methods};
use crate::format::structures::arrays::SORTED;
use crate::format::{Layout, SequenceShape};
use crate::integers::{ANY_CPU, Gap, Reader, Scan, Sequence, encode};

/// Numbers that never fall, in the encoding of Elias and Fano. They may repeat.
///
/// Each takes about 3 + log₂(last / len) bits. It suits offsets, such as where each list of a graph
/// starts. It is a member of a file, as a [`PackedInts`](crate::PackedInts) is, which has an example
/// of that. It clones cheaply, and threads can share it.
///
/// ```
/// use spider_index::{EliasFano, Output};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("offsets.spdr");
/// EliasFano::build(&[0, 40, 40, 95], Output::file(&path)?)?;
///
/// // SAFETY: nothing changes the file in place.
/// let offsets = unsafe { EliasFano::open(&path)? };
/// assert_eq!((offsets.len(), offsets.get(3)), (4, Some(95)));
/// assert_eq!(offsets.rank(41), 3); // the numbers below 41
/// assert_eq!(offsets.successor(40), Some((1, 40))); // an index, and the number there
/// assert_eq!(offsets.predecessor(40), Some((2, 40)));
/// assert!(offsets.iter_from(2).eq([40, 95]));
/// # Ok::<(), spider_index::Error>(())
/// ```
#[derive(Clone)]
pub struct EliasFano(Member<Self>);

#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    numbers: Sequence<'a>,
    cpu: Cpu,
    /// A kernel whose few instructions inline into the caller. A call would add a fifth to a query.
    #[cfg(target_arch = "x86_64")]
    inlined: Option<Avx2<true>>,
}

impl View<'_> {
    #[inline(always)]
    fn run<J: Job>(&self, job: J) -> J::Output {
        #[cfg(target_arch = "x86_64")]
        if let Some(ops) = self.inlined {
            return job.run(ops);
        }
        self.run_apart(job)
    }

    #[inline(never)]
    #[cfg_attr(target_arch = "x86_64", cold)]
    fn run_apart<J: Job>(&self, job: J) -> J::Output {
        self.cpu.run(job)
    }
}

/// Works out `$answer` on the kernel of a view, from its sequence and one argument.
macro_rules! on_kernel {
    ($view:ident, |$ops:ident, $numbers:ident, $argument:ident| -> $type:ty $answer:block) => {{
        struct Query<'a>(&'a Sequence<'a>, u64);

        impl Job for Query<'_> {
            type Output = $type;

            #[inline(always)]
            fn run<K: Ops>(self, ops: K) -> $type {
                let (Self($numbers, $argument), $ops) = (self, Scan::Walk(ops));
                $answer
            }
        }
        $view.run(Query(&$view.numbers, $argument))
    }};
}

impl EliasFano {
    /// Builds a sequence in memory.
    ///
    /// The numbers may be of any integer type. One that is below the one before it, or does not fit
    /// a `u64`, is an error, which gives its place.
    ///
    /// ```
    /// use spider_index::EliasFano;
    ///
    /// assert_eq!(EliasFano::new(&[3, 3, u64::MAX])?.get(2), Some(u64::MAX));
    /// assert!(EliasFano::new(&[3, 8, 5]).unwrap_err().to_string().starts_with("number 2 is 5"));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn new<T: Copy + TryInto<u64>>(numbers: &[T]) -> Result<Self> {
        Self::from_bytes(Self::build(numbers, Output::memory())?.into_bytes()?)
    }

    /// As [`new`](Self::new), to any output. A file appears whole or not at all. Beside the
    /// numbers, the build takes the memory of the finished sequence.
    pub fn build<T: Copy + TryInto<u64>>(numbers: &[T], output: Output) -> Result<Built> {
        let last =
            checked(numbers).enumerate().try_fold(0, |last, (at, number)| match number? {
                number if number >= last => Ok(number),
                number => Err(Error::invalid(format!(
                    "number {at} is {number}, below the {last} before it; sort the numbers, or use \
                 `PackedInts`"
                ))),
            })?;
        let shape = SequenceShape::up_to(numbers.len() as u64, last);
        let mut writer = MemberWriter::new(output, Layout::EliasFano, 1)?;
        writer.require_space(shape.bytes())?;
        writer.write(&encode(shape, checked(numbers).flatten())?)?;
        writer.end_section(SORTED, last)?;
        writer.finish(shape.count)
    }

    /// How many numbers there are.
    #[inline]
    pub fn len(&self) -> u64 {
        self.0.view().numbers.count
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number at `index`, or `None` past the end.
    #[inline(always)]
    pub fn get(&self, index: u64) -> Option<u64> {
        let view = self.0.view();
        if index >= view.numbers.count {
            return None;
        }
        Some(on_kernel!(view, |ops, numbers, index| -> u64 { numbers.get(ops, index) }))
    }

    /// How many numbers are below `value`.
    #[inline(always)]
    pub fn rank(&self, value: u64) -> u64 {
        let view = self.0.view();
        if value > view.numbers.last {
            return view.numbers.count;
        }
        on_kernel!(view, |ops, numbers, value| -> u64 { numbers.search(ops, value).index })
    }

    /// The first number that is at least `value`: its index, and the number.
    #[inline(always)]
    pub fn successor(&self, value: u64) -> Option<(u64, u64)> {
        let view = self.0.view();
        if value > view.numbers.last {
            return None;
        }
        let (index, number) = on_kernel!(view, |ops, numbers, value| -> (u64, u64) {
            numbers
                .walk_further_to(ops, value)
                .unwrap_or_else(|| far_successor(ops, numbers, value))
        });
        (index < view.numbers.count).then_some((index, number))
    }

    /// The last number that is at most `value`: its index, and the number.
    #[inline(always)]
    pub fn predecessor(&self, value: u64) -> Option<(u64, u64)> {
        let view = self.0.view();
        if value >= view.numbers.last {
            return Some((view.numbers.count.checked_sub(1)?, view.numbers.last));
        }
        on_kernel!(view, |ops, numbers, value| -> Option<(u64, u64)> {
            let gap = numbers.search(ops, value + 1);
            Some((gap.index.checked_sub(1)?, numbers.before(gap).min(value)))
        })
    }

    /// The numbers from `index` on, in order. Only the first takes a search, so this is also the
    /// quickest way to two neighbours.
    #[inline(always)]
    pub fn iter_from(&self, index: u64) -> impl Iterator<Item = u64> + Clone {
        let view = self.0.view();
        let numbers = &view.numbers;
        let gap = match index < numbers.count {
            true => on_kernel!(view, |ops, numbers, index| -> Gap { numbers.gap_at(ops, index) }),
            false => Gap { index, upper: 0 },
        };
        Numbers { numbers, reader: Reader::new(numbers, gap) }
    }
}

#[cold]
#[inline(never)]
fn far_successor<K: Ops>(ops: Scan<K>, numbers: &Sequence<'_>, value: u64) -> (u64, u64) {
    let gap = numbers.search(ops, value);
    let number = if gap.index < numbers.count { numbers.after(gap) } else { value };
    (gap.index, number.clamp(value, numbers.last))
}

#[derive(Clone)]
struct Numbers<'a> {
    numbers: &'a Sequence<'a>,
    reader: Reader,
}

impl Iterator for Numbers<'_> {
    type Item = u64;

    #[inline(always)]
    fn next(&mut self) -> Option<u64> {
        Some(self.reader.next(self.numbers)?.min(self.numbers.last))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = usize::try_from(self.numbers.count.saturating_sub(self.reader.gap.index)).ok();
        (left.unwrap_or(usize::MAX), left)
    }
}

member_methods!(EliasFano);

fn shape(parsed: &Parsed<'_>) -> SequenceShape {
    SequenceShape::up_to(parsed.directory.shape.len, parsed.parameter(SORTED))
}

impl Structure for EliasFano {
    const LAYOUT: Layout = Layout::EliasFano;
    type View<'a> = View<'a>;

    fn view<'a>(parsed: &Parsed<'a>) -> Result<View<'a>> {
        let mut numbers = Sequence::new(shape(parsed), parsed.section(SORTED));
        // A limit cannot be past the greatest `u64`, and the last number can be that.
        numbers.last = parsed.parameter(SORTED);
        Ok(View {
            numbers,
            cpu: parsed.cpu,
            #[cfg(target_arch = "x86_64")]
            inlined: parsed.cpu.fast_avx2(),
        })
    }

    #[inline(always)]
    fn shorten<'a>(view: &'a View<'static>) -> &'a View<'a> {
        view
    }

    fn verify(View { numbers, .. }: &View<'_>, parsed: &Parsed<'_>) -> Result<()> {
        numbers.verify(SORTED.name, shape(parsed), parsed.section(SORTED), false)?;
        let last = numbers.count.checked_sub(1).map_or(0, |index| numbers.get(ANY_CPU, index));
        expect_eq(SORTED.name, "the last number", numbers.last, last)
    }
}
