//! The steps on lists of numbers that the compiler does not turn into AVX2 by itself.

use std::arch::x86_64::*;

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
