//! Any bytes as four symbols, with their checksums made right, or else as runs to build some from.

#![no_main]

use fastrand::Rng;
use spider_index::{Kernel, Quads};
use spider_index_fuzz::model::{quads, wire};
use spider_index_fuzz::once_in;

/// Whether the file opens and verifies.
fn ask(file: &[u8], random: &mut Rng) -> bool {
    let kernel = if random.bool() { Kernel::best() } else { Kernel::Portable };
    matches!(quads::check(file.to_vec(), kernel, 20, random), Ok(Ok(())))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let random = &mut Rng::with_seed(crc32fast::hash(data).into());
    if data.starts_with(b"\x89SPD") {
        let mut file = data.to_vec();
        wire::seal(&mut file);
        ask(&file, random);
        return;
    }
    // Now and then the runs are so long that there are several groups and superblocks.
    let scale = once_in(32, data).map_or(1, |mut random| random.usize(1..100));
    let runs = data.iter().take(60).map(|&byte| vec![byte % 4; 1 + scale * usize::from(byte / 4)]);
    let symbols = Vec::from_iter(runs.flatten());
    let mut file = quads::write(&symbols, true);
    assert!(Quads::new(&symbols).unwrap().as_bytes() == file && ask(&file, random));
    for _ in 0..4 {
        let section = wire::extent(&file, random.usize(..6));
        random.choice(section).into_iter().for_each(|at| file[at] = random.u8(..));
    }
    wire::seal(&mut file);
    ask(&file, random);
});
