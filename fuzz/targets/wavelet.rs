//! Any bytes as a wavelet matrix, with their checksums made right, or else as values to build one.

#![no_main]

#[path = "../../tests/wavelet/oracle.rs"]
mod oracle;
#[allow(dead_code, reason = "the tests need more of it")]
#[path = "../../tests/wavelet/parts.rs"]
mod parts;

use fastrand::Rng;
use spider_index::{IndexFile, Layout, Quads, WaveletMatrix};
use spider_index_fuzz::model::{self, wire};
use spider_index_fuzz::{Choices, once_in};

/// The values of a matrix that verifies, from the digits of its levels alone.
fn decode(matrix: &WaveletMatrix, bytes: &[u8]) -> Vec<u64> {
    let file = IndexFile::from_bytes(bytes.to_vec()).unwrap();
    let attached = matrix.levels().first().and_then(|top| top.attachment());
    let has_head = (0..file.len()).all(|number| file.name(number) != Some("wavelet-0"));
    let is_head = |&number: &usize| {
        file.layout(number) == Some(Layout::Wavelet) && file.name(number) == matrix.name()
    };
    let head = (0..file.len()).find(is_head).filter(|_| has_head);
    let mut codes: Vec<(u64, u64)> = (0..matrix.len()).map(|position| (position, 0)).collect();
    let mut pass = |bits: u32, digits: &mut dyn Iterator<Item = u8>| {
        codes
            .iter_mut()
            .zip(digits)
            .for_each(|((_, code), digit)| *code = *code << bits | u64::from(digit));
        codes.sort_by_key(|(_, code)| code % (1 << bits));
    };
    for nth in 0..(matrix.width() as usize - matrix.levels().len()) / 2 {
        let level = Quads::from_file(&file, head.unwrap() + 1 + nth).unwrap();
        pass(2, &mut model::quads::read(level.as_bytes()).into_iter());
    }
    matrix.levels().iter().for_each(|level| pass(1, &mut level.iter_bits(..).map(u8::from)));
    codes.sort_unstable();
    let in_head = head.map(|number| {
        let head = &bytes[file.offset(number).unwrap() as usize..];
        &head[wire::extent(head, wire::row_of(head, 38).unwrap())]
    });
    let alphabet = in_head.or(attached).unwrap();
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
    let Ok(matrix) = WaveletMatrix::from_bytes(file.clone()) else { return };
    let held = [0, 1, matrix.len() / 2].map(|position| matrix.get(position).unwrap_or(0));
    oracle::probe(&matrix, &held, random);
    if matrix.verify().is_ok() && matrix.len() <= 1000 {
        oracle::check(&matrix, &decode(&matrix, &file), 20);
    }
}

fn build(mut choices: Choices, data: &[u8]) {
    let (arity, name) = [(2, None), (4, None), (2, Some("x")), (4, Some("x"))][choices.below(4)];
    let (size, mut values) = (1 + choices.below(8), Vec::new());
    while !choices.0.is_empty() && values.len() < 100 {
        values.push(choices.number(size));
    }
    // Past a block of the build.
    let values = values.repeat(once_in(64, data).map_or(1, |mut random| random.usize(..200)));
    let bytes = parts::built(&values, arity, name);
    oracle::check(&WaveletMatrix::from_bytes(bytes).unwrap(), &values, 20);
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if data.starts_with(b"\x89SPD") { open(data.to_vec()) } else { build(Choices(data), data) }
});
