//! A window's bits, one for each position, and the loops that change them.

use super::operation::{Operation, with_operation};
use crate::arch::{Cpu, Line};
use crate::bits::builder::container::runs;
use crate::format::Layout;
use crate::integers::List;

/// The data bytes of an interleaved line.
pub(super) const BLOCK_BYTES: usize = Layout::Interleaved.block_bits() as usize / 8;

/// The positions of a window, unless it is a wide one: whole interleaved blocks, and whole words.
pub(super) const WINDOW: u32 = 4 * Layout::Interleaved.superblock_bits() as u32;

/// A power of two, so that a mask proves a position to be inside.
const CAPACITY: usize = (WINDOW as usize / 8).next_power_of_two();

#[repr(align(64))]
pub(super) struct Bitmap([u8; CAPACITY]);

impl Bitmap {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self([0; CAPACITY]))
    }

    /// The first `width` bits.
    pub(super) fn bytes(&mut self, width: u32) -> &mut [u8] {
        &mut self.0[..width as usize / 8]
    }

    #[inline(always)]
    fn update(&mut self, word: u32, change: impl FnOnce(u64) -> u64) {
        let word = &mut self.0.as_chunks_mut().0[word as usize % (CAPACITY / 8)];
        *word = change(u64::from_le_bytes(*word)).to_le_bytes();
    }

    pub(super) fn apply_bits(&mut self, cpu: Cpu, operation: Operation, bytes: &[u8]) {
        cpu.compiled(
            #[inline(always)]
            || {
                let pairs = self.0.iter_mut().zip(bytes);
                with_operation!(operation, OP => for (a, &b) in pairs {
                    *a = OP.apply(*a, b);
                });
            },
        );
    }

    /// Applies an operation with the data of interleaved lines. `None` copies them.
    pub(super) fn apply_lines(&mut self, cpu: Cpu, operation: Option<Operation>, lines: &[Line]) {
        #[inline(always)]
        fn each(bytes: &mut [u8], lines: &[Line], apply: impl Fn(u8, u8) -> u8) {
            for (block, line) in bytes.as_chunks_mut::<BLOCK_BYTES>().0.iter_mut().zip(lines) {
                // Two vectors that overlap, so both are read before either is written.
                let (mut first, mut second) = ([0; 32], [0; 32]);
                for at in 0..32 {
                    first[at] = apply(block[at], line[2 + at]);
                }
                for at in 0..32 {
                    second[at] = apply(block[30 + at], line[32 + at]);
                }
                block[..32].copy_from_slice(&first);
                block[30..].copy_from_slice(&second);
            }
        }
        cpu.compiled(
            #[inline(always)]
            || match operation {
                None => each(&mut self.0, lines, |_, b| b),
                Some(operation) => {
                    with_operation!(operation, OP => each(&mut self.0, lines, |a, b| OP.apply(a, b)));
                }
            },
        );
    }

    /// Sets, flips or clears the bit at each point. For `And`, use [`filter`](Self::filter).
    pub(super) fn apply_points(&mut self, cpu: Cpu, operation: Operation, points: &[u32]) {
        #[inline(always)]
        fn each(bitmap: &mut Bitmap, points: &[u32], apply: impl Fn(u64, u64) -> u64) {
            // Neighbours often share a word, and would wait for each other. So the quarters of the
            // list take turns.
            let quarter = points.len() / 4;
            let [a, b, c, d] = [0, 1, 2, 3].map(|nth| &points[nth * quarter..][..quarter]);
            for at in 0..quarter {
                for point in [a[at], b[at], c[at], d[at]] {
                    bitmap.update(point / 64, |word| apply(word, 1 << (point % 64)));
                }
            }
            for point in &points[4 * quarter..] {
                bitmap.update(point / 64, |word| apply(word, 1 << (point % 64)));
            }
        }
        cpu.compiled(
            #[inline(always)]
            || with_operation!(operation, OP => each(self, points, |a, b| OP.apply(a, b))),
        );
    }

    /// Sets, flips or clears each run. For `And`, clear the gaps.
    pub(super) fn apply_edges(&mut self, cpu: Cpu, operation: Operation, edges: &[u32]) {
        #[inline(always)]
        fn each(bitmap: &mut Bitmap, edges: &[u32], apply: impl Fn(u64, u64) -> u64) {
            for run in runs(edges) {
                let (first, last) = (run.start / 64, run.end / 64);
                let mut mask = u64::MAX << (run.start % 64);
                for word in first..last {
                    bitmap.update(word, |word| apply(word, mask));
                    mask = u64::MAX;
                }
                bitmap.update(last, |word| apply(word, mask & !(u64::MAX << (run.end % 64))));
            }
        }
        cpu.compiled(
            #[inline(always)]
            || with_operation!(operation, OP => each(self, edges, |a, b| OP.apply(a, b))),
        );
    }

    /// Keeps the points at which the bitmap has `bit`.
    pub(super) fn filter(&self, cpu: Cpu, bit: bool, points: &mut List) {
        points.retain(
            cpu,
            bit,
            #[inline(always)]
            move |point| {
                let word = self.0.as_chunks().0[point as usize / 32 % (CAPACITY / 4)];
                u32::from_le_bytes(word) >> (point % 32) & 1 == 1
            },
        );
    }
}
