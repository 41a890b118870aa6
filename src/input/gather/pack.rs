//! Items to packed bits.

/// Packs the lowest bit of each of eight bytes, the first byte's lowest.
#[inline]
fn pack_eight(bytes: [u8; 8]) -> u8 {
    // The product has a copy of byte i's bit at 56 + i, and no carries.
    ((u64::from_le_bytes(bytes) & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56)
        as u8
}

/// Replaces `packed` with a bit for each item.
#[inline]
pub fn pack<T>(items: &[T], packed: &mut Vec<u8>, is_one: impl Fn(&T) -> bool) {
    packed.clear();
    // Testing a block apart from packing it lets the compiler use vectors.
    let mut flags = [0; 256];
    for block in items.chunks(flags.len()) {
        for (flag, item) in flags.iter_mut().zip(block) {
            *flag = u8::from(is_one(item));
        }
        let eights = &flags.as_chunks().0[..block.len().div_ceil(8)];
        packed.extend(eights.iter().map(|&eight| pack_eight(eight)));
    }
}
