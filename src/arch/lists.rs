//! Bits to lists of numbers and back, many at a time.

#[cfg(target_arch = "x86_64")]
use super::avx2_lists;
use super::cpu::Cpu;
use super::ops::{Job, Ops};

/// The numbers that [`Cpu::list_ones`] may write past its count.
pub(crate) const LIST_SLACK: usize = 72;

/// Numbers of one width, packed from bit `skip` of `bytes` on. Past the bytes they are zeros.
#[derive(Clone, Copy)]
pub(crate) struct LowBits<'a> {
    pub bytes: &'a [u8],
    pub skip: u32,
    pub width: u32,
}

struct Compiled<F>(F);

impl<T, F: FnOnce() -> T> Job for Compiled<F> {
    type Output = T;

    #[inline(always)]
    fn run<K: Ops>(self, _: K) -> T {
        self.0()
    }
}

struct CountOnes<'a>(&'a [[u8; 8]]);

impl Job for CountOnes<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> u64 {
        let (fours, rest) = self.0.as_chunks::<4>();
        let mut ones = 0;
        for four in fours {
            for &word in four {
                ones += ops.count_word(u64::from_ne_bytes(word));
            }
        }
        rest.iter().fold(ones, |ones, &word| ones + ops.count_word(u64::from_ne_bytes(word)))
    }
}

impl Cpu {
    pub(crate) fn count_ones(self, words: &[[u8; 8]]) -> u64 {
        self.run(CountOnes(words))
    }

    /// Compiles plain Rust with this kernel's features. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn compiled<T>(self, work: impl FnOnce() -> T) -> T {
        self.run(Compiled(work))
    }

    /// Lists the places of the ones of `words`, but for the first `skip` bits, and returns how
    /// many. It stops at a word for which `places` has less than [`LIST_SLACK`] left.
    pub(crate) fn list_ones(self, words: &[[u8; 8]], skip: u32, places: &mut [u32]) -> usize {
        self.compiled(
            #[inline(always)]
            move || {
                let (mut count, mut start, mut mask) = (0, [0u32; 8], u64::MAX << skip);
                for &word in words {
                    let Some(room) = places[count..].first_chunk_mut::<LIST_SLACK>() else { break };
                    let word = u64::from_le_bytes(word) & std::mem::replace(&mut mask, u64::MAX);
                    // Each byte writes eight places, and the next overwrites those that are wrong.
                    let mut at = 0;
                    for byte in word.to_le_bytes() {
                        let in_byte = &PLACES.0[usize::from(byte)];
                        let found: [u32; 8] =
                            std::array::from_fn(|nth| in_byte[nth].wrapping_add(start[nth]));
                        room[at..at + 8].copy_from_slice(&found);
                        start = start.map(|place| place.wrapping_add(8));
                        at += byte.count_ones() as usize;
                    }
                    count += at;
                }
                count
            },
        )
    }

    /// [`list_ones`](Self::list_ones) for words of which most have four ones or fewer.
    pub(crate) fn list_few_ones(self, words: &[[u8; 8]], places: &mut [u32]) -> usize {
        self.compiled(
            #[inline(always)]
            move || {
                let mut count = 0;
                for (&word, start) in words.iter().zip((0u32..).step_by(64)) {
                    let Some(room) = places[count..].first_chunk_mut::<LIST_SLACK>() else { break };
                    let mut word = u64::from_le_bytes(word);
                    count += word.count_ones() as usize;
                    for four in room.as_chunks_mut::<4>().0 {
                        for place in four {
                            *place = start + word.trailing_zeros();
                            word &= word.wrapping_sub(1);
                        }
                        if word == 0 {
                            break;
                        }
                    }
                }
                count
            },
        )
    }

    /// Turns the places of Elias-Fano's upper ones into values: the nth becomes
    /// `((place - n) << width) + low bits + offset`, all modulo 2³².
    pub(crate) fn join_low_bits(self, places: &mut [u32], low: LowBits<'_>, offset: u32) {
        let done = match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) | Self::Avx2SlowPdep(_) | Self::Avx512(_) => {
                // SAFETY: each of these kernels proves AVX2.
                unsafe { avx2_lists::join_low_bits(places, low.bytes, low.skip, low.width, offset) }
            }
            _ => 0,
        };
        let mask = !u32::MAX.unbounded_shl(low.width);
        for (nth, place) in places.iter_mut().enumerate().skip(done) {
            let at = u64::from(low.skip) + nth as u64 * u64::from(low.width);
            let word = low.bytes.get((at / 8) as usize..).and_then(<[u8]>::first_chunk);
            let bits = word.map_or(0, |&word| u64::from_le_bytes(word) >> (at % 8)) as u32;
            let high = place.wrapping_sub(nth as u32).unbounded_shl(low.width);
            *place = (high | bits & mask).wrapping_add(offset);
        }
    }
}

#[repr(align(64))]
struct Places([[u32; 8]; 256]);

/// The places of the ones of each byte.
static PLACES: Places = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut left, mut rank) = (byte, 0);
        while left != 0 {
            table[byte][rank] = left.trailing_zeros();
            left &= left - 1;
            rank += 1;
        }
        byte += 1;
    }
    Places(table)
};
