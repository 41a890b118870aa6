//! A rising sequence, written and read a bit at a time.

/// The bits of `value`, the lowest first.
pub fn field(value: u64, width: u64) -> impl Iterator<Item = bool> {
    (0..width).map(move |at| value >> at & 1 == 1)
}

/// Packs bits, and fills the last byte with zeros.
pub fn bytes_of(bits: &[bool]) -> Vec<u8> {
    bits.chunks(8)
        .map(|bits| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit)))
        .collect()
}

pub fn bit_length(value: u64) -> u64 {
    (0..64).find(|length| value >> length == 0).unwrap_or(64)
}

/// The width of the low bits, the zeros of the upper bits, and the bytes of each part.
fn sizes(count: u64, limit: u64) -> (u64, u64, [usize; 4]) {
    let width = (0..56).find(|width| limit >> (width + 1) < count.max(1)).unwrap_or(56);
    let zeros = limit.div_ceil(1 << width) + 1;
    let parts = [
        (zeros.div_ceil(128) * bit_length(count), 8),
        (count.div_ceil(64) * bit_length(zeros), 8),
        (zeros + count, 32),
        (count * width, 8),
    ];
    (width, zeros, parts.map(|(bits, spare)| (8 * bits.div_ceil(64) + spare) as usize))
}

pub fn length(count: u64, limit: u64) -> usize {
    sizes(count, limit).2.iter().sum()
}

/// The values need not rise within a bucket, and may reach the closing one.
pub fn encode(values: &[u64], limit: u64) -> Vec<u8> {
    let count = values.len() as u64;
    let (width, zeros, lengths) = sizes(count, limit);
    let mut parts: [Vec<bool>; 4] = Default::default();
    let mut left = values.iter().zip(0..).peekable();
    for bucket in 0..zeros {
        if bucket % 128 == 0 {
            parts[0].extend(field(left.peek().map_or(count, |next| next.1), bit_length(count)));
        }
        parts[2].push(false);
        while let Some((&value, index)) = left.next_if(|next| next.0 >> width == bucket) {
            if index % 64 == 0 {
                parts[1].extend(field(bucket + 1, bit_length(zeros)));
            }
            parts[2].push(true);
            parts[3].extend(field(value, width));
        }
    }
    parts.iter_mut().zip(lengths).for_each(|(part, length)| part.resize(8 * length, false));
    bytes_of(&parts.concat())
}

/// The values that the upper and the low bits of a valid sequence give.
pub fn decode(bytes: &[u8], count: u64, limit: u64) -> Vec<u64> {
    let (width, zeros, [a, b, upper, _]) = sizes(count, limit);
    let bit = |part: usize, at: u64| u64::from(bytes[part + at as usize / 8] >> (at % 8) & 1);
    let value = |(at, index): (u64, u64)| {
        let low = (0..width).map(|place| bit(a + b + upper, index * width + place) << place);
        (at - index - 1) << width | low.sum::<u64>()
    };
    (0..zeros + count).filter(|&at| bit(a + b, at) == 1).zip(0..).map(value).collect()
}
