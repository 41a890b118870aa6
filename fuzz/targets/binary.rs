//! Detection, compression, the binary formats and `--ones SET`.

#![no_main]

use spider_index_fuzz::input;
use spider_index_fuzz::reading::{Case, told};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(case) = Case::parse(data) else { return };
    if case.name == "sidecar" {
        told(input::check_in_place(&case.options, case.name, &case.bytes));
    } else {
        case.check();
    }
});
