//! A bit for each input byte.

use std::io::BufRead;

use anyhow::Result;

use crate::input::failure::refuse;
use crate::input::gather::sink::Bits;
use crate::input::options::Options;
use crate::input::source::Source;

pub fn read(source: &mut Source, options: &Options, bits: &mut Bits) -> Result<()> {
    let Some(ones) = &options.ones else { refuse!({format = "bytes"} " needs " {ones "SET"}) };
    if let Some(len) = source.left() {
        bits.expect(len)?;
    }
    let mut packed = Vec::new();
    while bits.room() > 0 && !source.fill_buf()?.is_empty() {
        let len = source.buffered().len();
        ones.pack(source.buffered(), &mut packed);
        bits.push(&packed, 0..len as u64)?;
        source.advance(len);
    }
    Ok(())
}
