//! BED with its genome, intervals, FASTA, and the lines of `query`.

#![no_main]

use anyhow::Result;
use spider_index_fuzz::input::{self, Format, QueryLines};
use spider_index_fuzz::reading::Case;

#[derive(Default, PartialEq)]
struct Lines(Vec<(Option<Vec<u8>>, [u64; 2])>);

impl QueryLines for Lines {
    fn line(&mut self, name: Option<&[u8]>, numbers: [u64; 2]) -> Result<()> {
        self.0.push((name.map(<[u8]>::to_vec), numbers));
        Ok(())
    }

    fn before_wait(&mut self) -> Result<()> {
        Ok(())
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(mut case) = Case::parse(data) else { return };
    if let Some(needed) = ["rank", "count"].iter().position(|&name| name == case.name) {
        return case.read_twice(|reader| {
            let mut lines = Lines::default();
            input::read_query_lines(reader, needed + 1, &mut lines).map(|()| lines)
        });
    }
    case.options.format.get_or_insert(Format::Bed);
    case.check();
});
