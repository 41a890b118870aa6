//! Detection, compression, the binary formats and `--ones SET`.

#![no_main]

use spider_index_fuzz::input;
use spider_index_fuzz::reading::{Case, told};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(case) = Case::parse(data) else { return };
    if case.name == "sidecar" {
        told(input::sidecar_range(&case.bytes, case.name, &case.options));
    } else {
        case.check();
    }
});
