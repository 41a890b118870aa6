//! Any mix of the builder's calls, in any variant: the bytes must be the naive writer's, and the
//! answers the oracle's.

#![no_main]

use fastrand::Rng;
use spider_index::{Builder, Kernel, Layout, Output};
use spider_index_fuzz::model::image::Image;
use spider_index_fuzz::model::probe;
use spider_index_fuzz::model::truth::Truth;
use spider_index_fuzz::model::variants::{Variant, all_variants};
use spider_index_fuzz::{Choices, once_in};

/// The same bits, appended naively.
#[derive(Default)]
struct Mirror {
    bytes: Vec<u8>,
    len: u64,
}

impl Mirror {
    fn push_run(&mut self, bit: bool, mut count: u64) {
        while count > 0 {
            if self.len.is_multiple_of(8) && count >= 8 {
                self.bytes.resize(self.bytes.len() + count as usize / 8, 0xff * u8::from(bit));
                (self.len, count) = (self.len + count / 8 * 8, count % 8);
                continue;
            }
            self.bytes.resize(self.len as usize / 8 + 1, 0);
            self.bytes[self.len as usize / 8] |= u8::from(bit) << (self.len % 8);
            (self.len, count) = (self.len + 1, count - 1);
        }
    }

    fn push_bits(&mut self, bytes: &[u8], range: std::ops::Range<u64>) {
        range.for_each(|at| self.push_run(bytes[at as usize / 8] >> (at % 8) & 1 == 1, 1));
    }
}

fn push(builder: &mut Builder, mirror: &mut Mirror, choices: &mut Choices<'_>) {
    let (call, bit) = (choices.below(7), choices.below(2) == 1);
    let size = choices.below(40);
    let bytes = if (3..6).contains(&call) { choices.bytes(size) } else { &[] };
    let held = 8 * bytes.len() as u64;
    let pushed = match call {
        0 => {
            mirror.push_run(bit, 1);
            builder.push(bit)
        }
        1 | 2 => {
            // Up to a bit or two from the end of a block or a superblock.
            let unit = choices.pick(&[1, 64, 496, 512, 4096, 63_488, 65_536]);
            let count = (unit - mirror.len % unit + size as u64 % 5).saturating_sub(2);
            mirror.push_run(bit, count);
            builder.push_run(bit, count)
        }
        3 => {
            mirror.push_bits(bytes, 0..held);
            builder.push_bytes(bytes)
        }
        4 => {
            let range = choices.number(1) % (held + 2)..choices.number(1) % (held + 2);
            if range.start > range.end || range.end > held {
                return assert!(builder.push_bits(bytes, range).is_err());
            }
            mirror.push_bits(bytes, range.clone());
            builder.push_bits(bytes, range)
        }
        5 => {
            mirror.push_bits(bytes, 0..held / 64 * 64);
            let words = bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
            builder.push_words(&words.collect::<Vec<_>>())
        }
        _ => {
            let position = |_| {
                mirror.push_run(false, choices.number(1 + usize::from(bit)));
                mirror.push_run(true, 1);
                mirror.len - 1
            };
            builder.push_positions(&(0..size % 4).map(position).collect::<Vec<_>>())
        }
    };
    pushed.unwrap();
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let choices = &mut Choices(data);
    let mut variant: Variant = choices.pick(&all_variants());
    let kernel = Some(choices.pick(Kernel::ALL)).filter(|kernel| kernel.is_available());
    let options = variant.options().kernel(kernel.unwrap_or(Kernel::Portable));
    let (seed, first, spare) = (choices.number(1), choices.number(1), choices.number(1));

    let mut builder = Builder::new(Output::memory(), options).unwrap();
    let mut mirror = Mirror::default();
    if let Some(mut random) = once_in(500, data).filter(|_| variant.levels > 0) {
        // Up to near the end of the 4096 blocks that the builder packs at a time.
        let block = if variant.layout == Layout::Plain { 512 } else { 496 };
        let (bit, count) = (random.bool(), 4096 * block - random.u64(..600));
        mirror.push_run(bit, count);
        builder.push_run(bit, count).unwrap();
    }
    let enough = mirror.len + if once_in(16, data).is_some() { 200_000 } else { 3000 };
    while !choices.0.is_empty() && mirror.len < enough {
        push(&mut builder, &mut mirror, choices);
        assert_eq!(builder.len(), mirror.len);
    }
    let (mut range, mut outside) = (0..mirror.len, None);
    let built = if variant.sidecar.is_some() {
        range.start = first.min(range.end);
        range.end = range.end.saturating_sub(spare).max(range.start);
        variant.sidecar = Some(range.start);
        let bytes = outside.insert(Box::<[u8]>::from(&mirror.bytes[..]));
        Builder::sidecar(bytes, range.clone(), Output::memory(), options)
    } else {
        builder.finish()
    };
    let file = built.unwrap().into_bytes().unwrap();

    let truth = Truth::from_packed(&mirror.bytes, range.start, range.end - range.start);
    assert!(file.as_ref() == Image::new(&truth, variant).encode(), "{variant:?}");
    let view = probe::open(file.as_ref(), outside.as_deref()).unwrap();
    probe::check(view, outside.as_deref(), 3, &mut Rng::with_seed(seed)).unwrap();
});
