//! One column of Parquet.

#![no_main]

use spider_index_fuzz::input::Format;
use spider_index_fuzz::reading::Case;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(mut case) = Case::parse(data) else { return };
    case.options.format.get_or_insert(Format::Parquet);
    case.check();
});
