//! Any bytes as an index: as they are, and with their checksums made right.

#![no_main]

use fastrand::Rng;
use spider_index::{ErrorKind, Info, OpenOptions};
use spider_index_fuzz::model::{probe, wire};

static OUTSIDE: [u8; 1000] = [0b0110_1011; 1000];

/// Returns whether it is the header's checksum that is wrong.
fn open(file: &[u8]) -> bool {
    let first = match Info::from_bytes(file) {
        Ok(info) => info,
        Err(error) => {
            assert_eq!(probe::open(file, None).unwrap_err().to_string(), error.to_string());
            return matches!(error.kind(), ErrorKind::Damaged { section, what, .. }
                if section == "header" && what == "the checksum");
        }
    };
    if !first.layout.holds_bits() {
        let error = probe::open(file, None).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::WrongType { .. }));
        return false;
    }
    let outside = first.sidecar_offset.map(|_| &OUTSIDE[..]);
    let options = outside.into_iter().fold(OpenOptions::new(), OpenOptions::bits);
    let all = options.all_from_bytes(file.to_vec(), 0).unwrap_or_default();
    assert_eq!(probe::open(file, outside).is_ok(), all.len() == 1);
    for index in all {
        let _ = probe::check(index.view(), outside, 2, &mut Rng::with_seed(first.checksum.into()));
    }
    false
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut file = data.to_vec();
    if open(&file) {
        wire::seal_head(&mut file);
        assert!(!open(&file), "the header checksum is not the one that the format specifies");
    }
    let before = file.clone();
    wire::seal(&mut file);
    if file != before {
        open(&file);
    }
});
