//! BED, VCF and GFF with their genome, intervals, FASTA, the lines of `query`, and the documents and
//! patterns of a text index.

#![no_main]

use spider_index_fuzz::input::Format;
use spider_index_fuzz::reading::Case;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(mut case) = Case::parse(data) else { return };
    if let Some(needed) = ["rank", "count"].iter().position(|&name| name == case.name) {
        return case.check_queries(Some(needed + 1));
    }
    case.options.format.get_or_insert(Format::Bed);
    case.check();
});
