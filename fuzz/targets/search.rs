//! Any bytes as a text index, with their checksums made right, or else as documents to build one.

#![no_main]

use fastrand::Rng;
use spider_index::{Output, TextBuilder, TextOptions};
use spider_index_fuzz::Choices;
use spider_index_fuzz::model::text::oracle::Documents;
use spider_index_fuzz::model::text::{as_built, check};
use spider_index_fuzz::model::wire;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let random = &mut Rng::with_seed(crc32fast::hash(data).into());
    if data.starts_with(b"\x89SPD") {
        let (mut file, mut start) = (data.to_vec(), 0);
        while start < file.len() {
            wire::seal(&mut file[start..]);
            start += wire::TOTAL.get(&file[start..]).clamp(64, 1 << 20) as usize;
        }
        let _ = check(file, random);
        return;
    }
    let mut choices = Choices(&data[..data.len().min(400)]);
    let (sample, size) = (1 + choices.below(40), choices.0.len() / (1 + choices.below(4)) + 1);
    let documents = Documents::of(choices.0.split(|&byte| byte == b'|'));
    let options = TextOptions::new().sample(sample as u32).shard_size(size as u64);
    let mut builder = TextBuilder::new(Output::memory(), options).unwrap();
    documents.0.iter().for_each(|(name, text)| builder.push(name, text).unwrap());
    let mut shards =
        Vec::from_iter(as_built(&documents, sample, size, 0).iter().map(|it| it.encode()));
    assert!(builder.finish().unwrap().into_bytes().unwrap().as_ref() == shards.concat());
    assert!(check(shards.concat(), random).unwrap().unwrap().0 == documents.0);

    let shard = random.choice(&mut shards).unwrap();
    for _ in 0..random.usize(1..6) {
        let section = wire::extent(shard, random.usize(1..13));
        random.choice(section).into_iter().for_each(|at| shard[at] = random.u8(..));
    }
    wire::seal(shard);
    let _ = check(shards.concat(), random);
});
