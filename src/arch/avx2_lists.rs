//! The steps on lists of numbers that the compiler does not turn into AVX2 by itself.

use std::arch::x86_64::*;

use super::scalar::compare_eights;

/// Does `Cpu::join_low_bits` for the first places, eight at a time, and returns how many.
///
/// Eight fields take `width` whole bytes, so one shuffle and one shift serve every eight.
#[target_feature(enable = "avx2")]
pub(super) fn join_low_bits(
    places: &mut [u32],
    mut bytes: &[u8],
    skip: u32,
    width: u32,
    offset: u32,
) -> usize {
    // A field must lie within four bytes.
    if width > 25 || skip > 7 {
        return 0;
    }
    let all = |number: u32| _mm256_set1_epi32(number as i32);
    let mut nth = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    // Each half of the register is loaded from the byte in which its first field starts.
    let second = (skip + 4 * width) / 8;
    let loaded_at = _mm256_blend_epi32::<0xf0>(all(0), all(8 * second));
    let bit = _mm256_add_epi32(_mm256_mullo_epi32(nth, all(width)), all(skip));
    let bit = _mm256_sub_epi32(bit, loaded_at);
    let order = _mm256_mullo_epi32(_mm256_srli_epi32::<3>(bit), all(0x0101_0101));
    let order = _mm256_add_epi32(order, all(0x0302_0100));
    let (shifts, mask) = (_mm256_and_si256(bit, all(7)), all((1 << width) - 1));
    let (count, mut done) = (_mm_cvtsi32_si128(width as i32), 0);
    // This is all that is added to a shifted place but its low bits.
    nth = _mm256_sub_epi32(all(offset), _mm256_sll_epi32(nth, count));
    for eight in places.as_chunks_mut::<8>().0 {
        if bytes.len() < 32 {
            break;
        }
        // SAFETY: `second` is at most 13, so both loads are within the 32 bytes that are left, and
        // `eight` is 32 bytes.
        unsafe {
            let low = bytes.as_ptr();
            let low = _mm256_loadu2_m128i(low.add(second as usize).cast(), low.cast());
            let low = _mm256_srlv_epi32(_mm256_shuffle_epi8(low, order), shifts);
            let high = _mm256_sll_epi32(_mm256_loadu_si256(eight.as_ptr().cast()), count);
            let values = _mm256_add_epi32(_mm256_add_epi32(high, nth), _mm256_and_si256(low, mask));
            _mm256_storeu_si256(eight.as_mut_ptr().cast(), values);
        }
        nth = _mm256_sub_epi32(nth, all(8 << width));
        (bytes, done) = (&bytes[width as usize..], done + 8);
    }
    done
}

/// Does `Cpu::compress` for the first items, 32 at a time. It returns how many it has passed and
/// how many it has kept. `places` has the places of the ones of each byte.
#[target_feature(enable = "avx2,popcnt")]
pub(super) fn compress(
    items: &mut [u32],
    masks: &[u8],
    places: &[[u32; 8]; 256],
) -> (usize, usize) {
    let (mut done, mut kept) = (0, 0);
    for masks in masks.as_chunks::<4>().0.iter().take(items.len() / 32) {
        let (masks, items) = (*masks, items.as_mut_ptr());
        // SAFETY: there are 32 items from `done` on. No more are kept than have been passed, so
        // each store ends where its load did, or before.
        unsafe {
            let mut packed = [_mm256_setzero_si256(); 4];
            for (nth, packed) in packed.iter_mut().enumerate() {
                let order = _mm256_loadu_si256(places[usize::from(masks[nth])].as_ptr().cast());
                let eight = _mm256_loadu_si256(items.add(done + 8 * nth).cast());
                *packed = _mm256_permutevar8x32_epi32(eight, order);
            }
            for (packed, mask) in packed.into_iter().zip(masks) {
                _mm256_storeu_si256(items.add(kept).cast(), packed);
                kept += mask.count_ones() as usize;
            }
        }
        done += 32;
    }
    (done, kept)
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(eight: &[u32; 8]) -> __m256i {
    // SAFETY: they are 32 bytes.
    unsafe { _mm256_loadu_si256(eight.as_ptr().cast()) }
}

/// A bit for each lane of a comparison.
#[inline]
#[target_feature(enable = "avx2")]
fn mask_of(lanes: __m256i) -> u8 {
    _mm256_movemask_ps(_mm256_castsi256_ps(lanes)) as u8
}

/// Does `Cpu::mark_lacking`.
#[target_feature(enable = "avx2")]
pub(super) fn mark_lacking(items: &[[u32; 8]], others: &[[u32; 8]], masks: &mut [u8]) {
    compare_eights(items, others, masks, |a, b| {
        let (a, b) = (load(a), load(b));
        // Each half of `a` meets the same half of `b` in all four turns.
        let halves = |b| {
            let equal = |b| _mm256_cmpeq_epi32(a, b);
            let turned = _mm256_shuffle_epi32::<0b00_11_10_01>(b);
            let two =
                |b| _mm256_or_si256(equal(b), equal(_mm256_shuffle_epi32::<0b01_00_11_10>(b)));
            _mm256_or_si256(two(b), two(turned))
        };
        mask_of(_mm256_or_si256(halves(b), halves(_mm256_permute2x128_si256::<1>(b, b))))
    });
}

/// Does `Cpu::merge`, with Batcher's bitonic network. Each step joins the eight that starts
/// first to the greatest eight so far, and the least eight of those are final.
#[target_feature(enable = "avx2")]
pub(super) fn merge(
    a: &[u32],
    b: &[u32],
    keeps_shared: bool,
    merged: &mut [u32],
    masks: &mut [u8],
) {
    let (a, b) = (a.as_chunks::<8>().0, b.as_chunks::<8>().0);
    let (mut in_a, mut in_b, eights) = (0, 0, a.len() + b.len() - 2);
    let mut next = || {
        let (x, y) = (&a[in_a.min(a.len() - 1)], &b[in_b.min(b.len() - 1)]);
        let is_a = x[0] <= y[0];
        (in_a, in_b) = (in_a + usize::from(is_a), in_b + usize::from(!is_a));
        load(std::hint::select_unpredictable(is_a, x, y))
    };
    let (mut high, backwards) = (next(), _mm256_setr_epi32(7, 6, 5, 4, 3, 2, 1, 0));
    for eight in &mut merged.as_chunks_mut::<8>().0[..eights] {
        let new = _mm256_permutevar8x32_epi32(next(), backwards);
        let low = sort_bitonic(_mm256_min_epu32(high, new));
        high = sort_bitonic(_mm256_max_epu32(high, new));
        // SAFETY: `eight` is 32 bytes.
        unsafe { _mm256_storeu_si256(eight.as_mut_ptr().cast(), low) };
    }
    merged[8 * eights] = u32::MAX;
    let pairs = merged.as_chunks().0.iter().zip(merged[1..].as_chunks().0);
    let mut carry = 0;
    for (mask, (these, later)) in masks[..eights].iter_mut().zip(pairs) {
        let firsts = mask_of(_mm256_cmpeq_epi32(load(these), load(later)));
        *mask = !if keeps_shared { firsts } else { firsts | firsts << 1 | carry };
        carry = firsts >> 7;
    }
}

/// Sorts eight numbers that rise and then fall, or the reverse.
#[inline]
#[target_feature(enable = "avx2")]
fn sort_bitonic(all: __m256i) -> __m256i {
    let other = _mm256_permute2x128_si256::<1>(all, all);
    let all =
        _mm256_blend_epi32::<0xf0>(_mm256_min_epu32(all, other), _mm256_max_epu32(all, other));
    let other = _mm256_shuffle_epi32::<0b01_00_11_10>(all);
    let all =
        _mm256_blend_epi32::<0xcc>(_mm256_min_epu32(all, other), _mm256_max_epu32(all, other));
    let other = _mm256_shuffle_epi32::<0b10_11_00_01>(all);
    _mm256_blend_epi32::<0xaa>(_mm256_min_epu32(all, other), _mm256_max_epu32(all, other))
}
