//! The bits of an index, written in each format of `export`.

use std::io::{self, Write};
use std::iter;
use std::ops::Range;

use clap::ValueEnum;
use indicatif::ProgressBar;
use roaring::RoaringBitmap;
use spider_index::IndexView;
use spider_index::input::BitOrder;

use crate::ui;

/// The bits converted between two steps of the progress bar.
const CHUNK: u64 = 1 << 20;

/// The positions in a container of a Roaring bitmap, and in a whole 32-bit one.
const CONTAINER: u64 = 1 << 16;
const BUCKET: u64 = 1 << 32;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    /// Packed bytes
    Raw,
    /// One line of 0 and 1
    Text,
    /// A line for each one
    Positions,
    /// A NumPy array of bool
    Npy,
    /// A line for each run of ones: its start, and its end, which is excluded
    Intervals,
    /// The same after the index's name, for every named index
    Bed,
    /// A portable Roaring bitmap, in the 32-bit form if the ones fit and else the 64-bit one
    Roaring,
}

impl Format {
    pub fn is_binary(self) -> bool {
        matches!(self, Self::Raw | Self::Npy | Self::Roaring)
    }

    /// Bytes that the output is sure to need.
    pub fn least_bytes(self, view: IndexView) -> u64 {
        match self {
            Self::Raw => view.len().div_ceil(8),
            Self::Text | Self::Npy => view.len(),
            Self::Positions => view.count_ones() * 2,
            Self::Intervals | Self::Bed => 0,
            Self::Roaring => view.count_ones() / CONTAINER * 10,
        }
    }

    /// Whether reading the output back would give another length.
    pub fn loses_len(self, view: IndexView) -> bool {
        match self {
            Self::Raw => !view.len().is_multiple_of(8),
            Self::Text | Self::Npy => false,
            _ => view.len().checked_sub(1).and_then(|last| view.get(last)) == Some(false),
        }
    }
}

/// One index on its way out.
pub struct Export<'a, W> {
    pub view: IndexView<'a>,
    pub out: &'a mut W,
    pub bar: &'a ProgressBar,
    /// Where the bar stood at the start, in bytes of bits.
    pub done: u64,
}

impl<W: Write> Export<'_, W> {
    /// Only BED has a use for `name`, and only raw bytes for `order`.
    pub fn write(&mut self, format: Format, name: &str, order: BitOrder) -> io::Result<()> {
        match format {
            Format::Raw => self.raw(order),
            Format::Text => self.spread(b'0').and_then(|()| self.out.write_all(b"\n")),
            Format::Npy => {
                self.out.write_all(&npy_header(self.view.len())).and_then(|()| self.spread(0))
            }
            Format::Positions => self.positions(),
            Format::Intervals => self.intervals(""),
            Format::Bed => self.intervals(&format!("{name}\t")),
            Format::Roaring => self.roaring(),
        }
    }

    fn reach(&self, position: u64) {
        self.bar.set_position(self.done.saturating_add(position / 8));
    }

    fn number(&mut self, number: u64, end: u8) -> io::Result<()> {
        self.out.write_all(itoa::Buffer::new().format(number).as_bytes())?;
        self.out.write_all(&[end])
    }

    fn raw(&mut self, order: BitOrder) -> io::Result<()> {
        let mut packer = Packer::new(self.view);
        for chunk in chunks(self.view.len()) {
            self.reach(chunk.start);
            let packed = packer.pack(chunk);
            if order == BitOrder::Msb {
                packed.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
            }
            self.out.write_all(packed)?;
        }
        Ok(())
    }

    /// A byte for each bit.
    fn spread(&mut self, zero: u8) -> io::Result<()> {
        let (mut packer, mut spread) = (Packer::new(self.view), Vec::new());
        for chunk in chunks(self.view.len()) {
            self.reach(chunk.start);
            let len = (chunk.end - chunk.start) as usize;
            spread.clear();
            spread.extend(packer.pack(chunk).iter().map(|&byte| unpack_eight(byte, zero)));
            self.out.write_all(&spread.as_flattened()[..len])?;
        }
        Ok(())
    }

    fn positions(&mut self) -> io::Result<()> {
        for chunk in occupied(self.view, 0..self.view.len(), CHUNK) {
            self.reach(chunk.start);
            self.view.iter_ones(chunk).try_for_each(|position| self.number(position, b'\n'))?;
        }
        Ok(())
    }

    fn intervals(&mut self, prefix: &str) -> io::Result<()> {
        for (count, run) in self.view.iter_runs(..).enumerate() {
            if count % 4096 == 0 {
                self.reach(run.start);
            }
            self.out.write_all(prefix.as_bytes())?;
            self.number(run.start, b'\t')?;
            self.number(run.end, b'\n')?;
        }
        Ok(())
    }

    /// The 64-bit form is a count of buckets, and each after its upper 32 bits.
    fn roaring(&mut self) -> io::Result<()> {
        let buckets: Vec<_> = occupied(self.view, 0..self.view.len(), BUCKET).collect();
        if buckets.iter().all(|bucket| bucket.start == 0) {
            return self.bitmap(0..self.view.len().min(BUCKET)).serialize_into(&mut *self.out);
        }
        self.out.write_all(&(buckets.len() as u64).to_le_bytes())?;
        for bucket in buckets {
            self.out.write_all(&((bucket.start / BUCKET) as u32).to_le_bytes())?;
            self.bitmap(bucket).serialize_into(&mut *self.out)?;
        }
        Ok(())
    }

    /// The ones of a bucket, by their lower 32 bits.
    fn bitmap(&self, bucket: Range<u64>) -> RoaringBitmap {
        let (mut packer, mut whole) = (Packer::new(self.view), RoaringBitmap::new());
        for span in occupied(self.view, bucket, CONTAINER) {
            self.reach(span.start);
            let mut container = RoaringBitmap::new();
            // Not 4,096 itself: from bytes, roaring 0.11 stores that many in a form that its
            // file then takes for an array.
            if (4097..CONTAINER).contains(&self.view.count_ones_in(span.clone())) {
                container = RoaringBitmap::from_lsb0_bytes(span.start as u32, packer.pack(span));
            } else {
                for run in self.view.iter_runs(span) {
                    container.insert_range(run.start as u32..=(run.end - 1) as u32);
                }
            }
            container.optimize();
            whole |= &container;
        }
        whole
    }
}

fn chunks(len: u64) -> impl Iterator<Item = Range<u64>> {
    (0..len).step_by(CHUNK as usize).map(move |start| start..len.min(start + CHUNK))
}

/// Those pieces of `range` that hold a one. All start on a multiple of `size`, as it does.
fn occupied(view: IndexView, range: Range<u64>, size: u64) -> impl Iterator<Item = Range<u64>> {
    let from = move |position| {
        let start = view.next1(position).filter(|&one| one < range.end)? / size * size;
        Some(start..range.end.min(start + size))
    };
    iter::successors(from(range.start), move |piece| from(piece.end))
}

/// Turns stretches of an index into bytes, eight bits each and the lowest first.
struct Packer<'a> {
    view: IndexView<'a>,
    is_compressed: bool,
    words: Vec<[u8; 8]>,
}

impl<'a> Packer<'a> {
    fn new(view: IndexView<'a>) -> Self {
        Self { view, is_compressed: ui::is_compressed(view.info().layout), words: Vec::new() }
    }

    fn pack(&mut self, range: Range<u64>) -> &mut [u8] {
        let (view, words, len) = (&self.view, &mut self.words, range.end - range.start);
        words.clear();
        if self.is_compressed {
            words.resize(len.div_ceil(64) as usize, [0; 8]);
            for run in view.iter_runs(range.clone()) {
                let (start, end) = (run.start - range.start, run.end - range.start);
                for at in (start / 64 * 64..end).step_by(64) {
                    let from = u64::MAX << start.saturating_sub(at);
                    let ones = from & u64::MAX >> (at + 64).saturating_sub(end);
                    let word = &mut words[(at / 64) as usize];
                    *word = (u64::from_le_bytes(*word) | ones).to_le_bytes();
                }
            }
        } else {
            words.extend((0..len.div_ceil(64)).map(|word| {
                let (at, width) = (range.start + word * 64, (len - word * 64).min(64));
                view.get_bits(at, width as u32).unwrap_or_default().to_le_bytes()
            }));
        }
        &mut words.as_flattened_mut()[..len.div_ceil(8) as usize]
    }
}

/// A byte for each bit: `zero`, or one more.
fn unpack_eight(byte: u8, zero: u8) -> [u8; 8] {
    const EACH: u64 = 0x0101_0101_0101_0101;
    // Copy i keeps bit i, and adding 0x7f carries that to its top.
    let kept = (u64::from(byte) * EACH) & 0x8040_2010_0804_0201;
    ((((kept + EACH * 0x7f) >> 7) & EACH) + EACH * u64::from(zero)).to_le_bytes()
}

/// Version 1.0, padded to 128 bytes as NumPy pads it.
fn npy_header(len: u64) -> Vec<u8> {
    let dictionary = format!("{{'descr': '|b1', 'fortran_order': False, 'shape': ({len},), }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{dictionary:<117}\n").as_bytes()].concat()
}
