//! Any bytes as an array of numbers, with their checksums made right, or else as numbers to build one.

#![no_main]

use fastrand::Rng;
use spider_index::{EliasFano, Layout, PackedInts};
use spider_index_fuzz::Choices;
use spider_index_fuzz::model::{arrays, wire};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let random = &mut Rng::with_seed(crc32fast::hash(data).into());
    if data.starts_with(b"\x89SPD") {
        let mut file = data.to_vec();
        wire::seal(&mut file);
        let layout =
            if wire::LAYOUT.get(&file) == 5 { Layout::PackedInts } else { Layout::EliasFano };
        let _ = arrays::check(layout, file, random);
        return;
    }
    let (mut choices, mut numbers) = (Choices(data), Vec::new());
    let size = 1 + choices.below(8);
    while !choices.0.is_empty() && numbers.len() < 400 {
        numbers.push(choices.number(size));
    }
    let mut compare = |layout, numbers: &[u64], built: &[u8]| {
        assert!(built == arrays::write(layout, numbers, None));
        arrays::check(layout, built.to_vec(), random).unwrap().unwrap();
    };
    compare(Layout::PackedInts, &numbers, PackedInts::new(&numbers).unwrap().as_bytes());
    assert_eq!(EliasFano::new(&numbers).is_ok(), numbers.is_sorted());
    numbers.sort_unstable();
    compare(Layout::EliasFano, &numbers, EliasFano::new(&numbers).unwrap().as_bytes());
});
