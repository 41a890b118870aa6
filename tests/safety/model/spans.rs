//! Span samples, written a bit at a time, and the builder's rule for when to write them.

use super::sequence::{bit_length, bytes_of, field};
use super::truth::Truth;

pub fn length(len: u64) -> usize {
    2 * (len.div_ceil(4096) as usize + 4)
}

/// For high samples with σ = 2^`log`.
pub fn encode(truth: &Truth, bit: bool, log: u64) -> Vec<u8> {
    let (count, sigma) = (truth.count(bit), 1 << log);
    let position = |rank: u64| truth.select(bit, rank.min(count - 1)).unwrap();
    let mut bytes = vec![0; length(truth.len)];
    for first in (0..count).step_by(sigma as usize) {
        let (start, end) = (position(first), position(first + sigma));
        let (len, slots) = (end - start, end / 4096 - start / 4096);
        let offset = |within: u64| position(first + within) - start;
        let entries: Vec<bool> = if len >= 1 << 23 {
            let width = bit_length(len);
            let step =
                (0..).map(|log| 1 << log).find(|step| sigma / step * width <= 16 * slots).unwrap();
            (0..sigma)
                .step_by(step as usize)
                .flat_map(|within| field(offset(within), width))
                .collect()
        } else if slots >= 2 {
            let intervals = sigma.min(slots - 1);
            let fraction =
                |index: u64| 65_536 * offset((index * sigma).div_ceil(intervals)) / (len + 1);
            (0..=intervals).flat_map(|index| field(fraction(index), 16)).collect()
        } else {
            Vec::new()
        };
        let entries = bytes_of(&entries);
        bytes[2 * (start / 4096) as usize..][..entries.len()].copy_from_slice(&entries);
    }
    bytes
}

pub fn is_uneven(truth: &Truth, bit: bool, block_bits: u64) -> bool {
    let chunk = 4096 * block_bits;
    let counts = (0..truth.len / chunk)
        .map(|at| truth.rank(bit, (at + 1) * chunk) - truth.rank(bit, at * chunk));
    let counts: Vec<u64> = counts.filter(|&count| count > 0).collect();
    let mean = truth.count(bit) * chunk / truth.len.max(1);
    let thin = counts.iter().filter(|&&count| bit_length(count) + 4 <= bit_length(mean)).count();
    thin > 0 && 16 * thin >= counts.len()
}
