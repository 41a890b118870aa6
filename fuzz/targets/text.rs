//! Lists and tables: `text`, `positions`, tables, and the numbers of `query`.

#![no_main]

use spider_index_fuzz::input::Format;
use spider_index_fuzz::reading::Case;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(mut case) = Case::parse(data) else { return };
    if case.name == "query" {
        return case.check_queries(None);
    }
    // Left to detection, most mutated text would be read as raw bytes.
    if !case.options.one_based {
        case.options.format.get_or_insert(Format::Text);
    }
    case.check();
});
