//! Any bytes as a wavelet matrix, with their checksums made right, or else as values to build one.

#![no_main]

#[path = "../../tests/wavelet/oracle.rs"]
mod oracle;
#[path = "../../tests/wavelet/parts.rs"]
mod parts;

use fastrand::Rng;
use spider_index::{Output, WaveletMatrix};
use spider_index_fuzz::model::wire;
use spider_index_fuzz::{Choices, once_in};

/// The values of a matrix that verifies, from its bits alone.
fn decode(matrix: &WaveletMatrix) -> Vec<u64> {
    let mut codes: Vec<(u64, u64)> = (0..matrix.len()).map(|position| (position, 0)).collect();
    for level in matrix.levels() {
        for ((_, code), bit) in codes.iter_mut().zip(level.iter_bits(..)) {
            *code = *code << 1 | u64::from(bit);
        }
        codes.sort_by_key(|(_, code)| code & 1);
    }
    codes.sort_unstable();
    let alphabet = matrix.levels()[0].attachment().unwrap();
    let word = |number: u64| wire::Field(8 * number as usize, 8).get(alphabet);
    let value = |(_, code)| if alphabet.len() > 24 { word(3 + code) } else { word(1) + code };
    codes.into_iter().map(value).collect()
}

fn open(mut file: Vec<u8>) {
    let mut rest = &mut file[..];
    while rest.len() >= 64 {
        let len = (wire::TOTAL.get(rest) as usize).clamp(64, rest.len());
        wire::seal(rest.split_off_mut(..len).unwrap());
    }
    let random = &mut Rng::with_seed(crc32fast::hash(&file).into());
    let Ok(matrix) = WaveletMatrix::from_bytes(file) else { return };
    let held = [0, 1, matrix.len() / 2].map(|position| matrix.get(position).unwrap_or(0));
    oracle::probe(&matrix, &held, random);
    if matrix.verify().is_ok() && matrix.len() <= 1000 {
        oracle::check(&matrix, &decode(&matrix), 20);
    }
}

fn build(mut choices: Choices, data: &[u8]) {
    let (size, mut values) = (1 + choices.below(8), Vec::new());
    while !choices.0.is_empty() && values.len() < 100 {
        values.push(choices.number(size));
    }
    // Past a block of the build.
    let values = values.repeat(once_in(64, data).map_or(1, |mut random| random.usize(..200)));
    let bytes = WaveletMatrix::build(&values, Output::memory()).unwrap().into_bytes().unwrap();
    assert!(bytes.as_ref() == parts::join(&parts::as_built(&values)));
    oracle::check(&WaveletMatrix::from_bytes(bytes).unwrap(), &values, 20);
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if data.starts_with(b"\x89SPD") { open(data.to_vec()) } else { build(Choices(data), data) }
});
