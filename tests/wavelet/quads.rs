//! `Quads` against the naive writer and a scan, on every kernel.

use fastrand::Rng;
use spider_index::{IndexFile, Kernel, Output, Quads, QuadsBuilder, SpiderIndex};

use crate::model::quads::{check, write};

fn check_every_kernel(symbols: &[u8], has_samples: bool, random: &mut Rng) {
    let start = if has_samples { QuadsBuilder::new } else { QuadsBuilder::without_samples };
    let mut builder = start(Output::memory()).unwrap();
    symbols.chunks(random.usize(1..70_000)).for_each(|piece| builder.push(piece).unwrap());
    let bytes = builder.finish().unwrap().into_bytes().unwrap().as_ref().to_vec();
    assert!(bytes == write(symbols, has_samples), "{} symbols", symbols.len());
    for &kernel in Kernel::ALL.iter().filter(|kernel| kernel.is_available()) {
        check(bytes.clone(), kernel, 600, random).unwrap().unwrap();
    }
}

#[test]
fn even_and_uneven_symbols_at_the_ends_of_lines_groups_and_superblocks() {
    let random = &mut Rng::with_seed(1);
    for len in [0, 1, 223, 224, 225, 8832, 8833, 57_343, 57_344, 57_345, 200_000] {
        for longest in [1, 12, 40_000] {
            let mut symbols = Vec::new();
            while symbols.len() < len {
                let symbol = if longest == 12 {
                    random.u16(..).trailing_zeros() / 3 % 4
                } else {
                    random.u32(..4)
                };
                symbols.resize(len.min(symbols.len() + random.usize(1..=longest)), symbol as u8);
            }
            check_every_kernel(&symbols, random.u8(..4) > 0, random);
        }
    }
}

#[test]
fn a_group_whose_span_does_not_fit_in_its_field() {
    let mut symbols = vec![0; 65_540 * 224];
    let places = [5, 7_000_000, symbols.len() - 1];
    places.iter().for_each(|&at| symbols[at] = 2);
    let (quads, mut found) = (Quads::new(&symbols).unwrap(), [0; 3]);
    quads.verify().unwrap();
    quads.select_batch(&[2; 3], &[0, 1, 2], &mut found).unwrap();
    assert_eq!(found, places.map(|at| at as u64));
    assert_eq!([0, 1, 2].map(|rank| quads.select(2, rank)), found.map(Some));
}

#[test]
fn the_extra_space_is_within_its_limits() {
    let symbols = Vec::from_iter((0..4_000_000u32).map(|at| at.count_ones() as u8 % 4));
    let mut bare = QuadsBuilder::without_samples(Output::memory()).unwrap();
    bare.push(&symbols).unwrap();
    assert!(bare.finish().unwrap().into_bytes().unwrap().as_ref().len() <= 1_146_000);
    assert!(Quads::new(&symbols).unwrap().as_bytes().len() <= 1_160_000);
}

#[test]
fn a_wrong_symbol_or_type_is_an_error_that_says_which() {
    let mut builder = QuadsBuilder::new(Output::memory()).unwrap();
    builder.push(&[3; 1000]).unwrap();
    let message = builder.push(&[0, 1, 4]).unwrap_err().to_string();
    assert!(message.contains("1002") && message.contains('4'), "{message}");
    assert!(builder.finish().is_err());

    let (bits, quads) = (SpiderIndex::from_words(&[5], 3).unwrap(), Quads::new(&[2, 1]).unwrap());
    let file = IndexFile::from_bytes([bits.as_bytes(), quads.as_bytes()].concat()).unwrap();
    assert_eq!(Quads::from_file(&file, 1).unwrap().select(1, 0), Some(1));
    assert!(Quads::from_file(&file, 0).unwrap_err().to_string().contains("an index of bits"));
    assert!(file.index(1).unwrap_err().to_string().contains("four symbols"));
}
