//! Lists and tables: `text`, `positions`, tables, and the numbers of `query`.

#![no_main]

use anyhow::Result;
use spider_index_fuzz::input::{self, Format, Queries};
use spider_index_fuzz::reading::Case;

struct Numbers(Vec<u64>);

impl Queries for Numbers {
    fn query(&mut self, number: u64) -> Result<()> {
        self.0.push(number);
        Ok(())
    }

    fn before_wait(&mut self) -> Result<()> {
        Ok(())
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(mut case) = Case::parse(data) else { return };
    if case.name == "query" {
        return case.read_twice(|reader| {
            let mut numbers = Numbers(Vec::new());
            input::read_queries(reader, &mut numbers).map(|()| numbers.0)
        });
    }
    // Left to detection, most mutated text would be read as raw bytes.
    if !case.options.one_based {
        case.options.format.get_or_insert(Format::Text);
    }
    case.check();
});
