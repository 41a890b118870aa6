//! The bases that a line of BED, VCF or GFF covers, counted from 0 and without the end.

use std::ops::Range;

use anyhow::{Context, Result, ensure};

use crate::error::{Message, message};
use crate::input::formats::positions::from_zero;
use crate::input::options::{Format, Options};
use crate::input::show::quote;
use crate::input::tables::fields::split;
use crate::input::tables::number::{parse_number, plain};
use crate::input::tables::records::Record;

pub struct Spans<'a> {
    options: &'a Options,
    /// With `--split`, the blocks of the last line, if it has any.
    pub blocks: Vec<Range<u64>>,
    /// The first line that has blocks. Without `--split`, they must have gaps.
    first_blocks: Option<u64>,
}

impl<'a> Spans<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, blocks: Vec::new(), first_blocks: None }
    }

    /// From the first base to the last. A line with a single position covers one base.
    #[inline(always)]
    pub fn of(&mut self, record: &Record) -> Result<Range<u64>> {
        let (Record { start, end, .. }, rest) = (*record, record.rest.0);
        let start = match record.format {
            Format::Vcf => return variant(start, rest),
            Format::Gff => {
                start.checked_sub(1).context("there is no position 0, since GFF counts from 1")?
            }
            _ => from_zero(start, self.options.one_based.into())?,
        };
        let mut span = start..end.unwrap_or(start.saturating_add(1));
        // Nine more cells take at least this much, and two blocks take a comma.
        if self.options.split
            || (rest.len() > 20 && self.first_blocks.is_none() && record.format == Format::Bed)
        {
            self.read_blocks(record, &span)?;
            // A block that reaches past the end breaks the specification, but bedtools reads it.
            span.end = self.blocks.iter().map(|block| block.end).fold(span.end, u64::max);
        }
        Ok(span)
    }

    fn read_blocks(&mut self, record: &Record, span: &Range<u64>) -> Result<()> {
        let (rest, delimiter) = record.rest;
        self.blocks.clear();
        let marks = || rest.iter().filter(|&&byte| byte == delimiter || byte <= b' ').count();
        if !(self.options.split || memchr::memchr(b',', rest).is_some()) || marks() < 8 {
            return Ok(());
        }
        let mut cells = split(rest, delimiter);
        if cells.len() < 9 && delimiter == b'\t' {
            cells = split(rest, b' ');
        }
        let Some(&[count, sizes, starts]) = cells.get(6..9) else { return Ok(()) };
        let list = |cell: &[u8]| -> Option<Vec<u64>> {
            let items = cell.strip_suffix(b",").unwrap_or(cell).split(|&byte| byte == b',');
            let items: Vec<_> =
                items.map(|item| parse_number(item.trim_ascii()).ok()).collect::<Option<_>>()?;
            (plain(count) == Some(items.len() as u64)).then_some(items)
        };
        let blocks = list(starts).zip(list(sizes)).and_then(|(starts, sizes)| {
            let block = |(offset, size): (u64, u64)| {
                let start = span.start.checked_add(offset)?;
                Some(start..start.checked_add(size)?)
            };
            starts.into_iter().zip(sizes).map(block).collect::<Option<Vec<_>>>()
        });
        if self.options.split {
            self.blocks = blocks.with_context(|| {
                let cells = quote([count, sizes, starts].join(&b' '));
                format!(
                    "{cells} is not a count of blocks, with as many sizes and starts; mend the row"
                )
            })?;
        } else if !blocks
            .is_some_and(|blocks| blocks.windows(2).any(|pair| pair[0].end < pair[1].start))
        {
            return Ok(());
        }
        self.first_blocks.get_or_insert(record.line);
        Ok(())
    }

    pub fn note(&self) -> Option<Message> {
        match (self.first_blocks, self.options.split) {
            (Some(line), false) => Some(message!("line {line} has blocks, as BED12 does, and the "
                "gaps between them were read too; for just the blocks, add " {split = true})),
            (None, true) => Some(message!("no line has the blocks of BED12, so " {split = true}
                " changed nothing")),
            _ => None,
        }
    }
}

/// A variant covers its REF, or reaches to its END. `rest` starts with the ID.
fn variant(position: u64, rest: &[u8]) -> Result<Range<u64>> {
    let mut cells = rest.splitn(6, |&byte| byte == b'\t');
    let mut spaced = rest.split(u8::is_ascii_whitespace).filter(|cell| !cell.is_empty());
    let cells: &mut dyn Iterator<Item = _> =
        if rest.contains(&b'\t') { &mut cells } else { &mut spaced };
    let [_id, bases, alleles, _quality, _filter, info] =
        [(); 6].map(|()| cells.next().unwrap_or_default());
    let info = info[..memchr::memchr(b'\t', info).unwrap_or(info.len())].trim_ascii_end();
    ensure!(
        !bases.is_empty()
            && bases.iter().all(|byte| byte.is_ascii_alphabetic() || b".-*".contains(byte)),
        "the fourth cell, {}, is not the bases of REF; mend the row, or choose another format",
        quote(bases)
    );
    let value = |key: &[u8]| {
        let at = memchr::memchr_iter(b'=', info)
            .find(|&at| matches!(info[..at].strip_suffix(key), Some([] | [.., b';'])))?;
        info[at + 1..].split(|&byte| byte == b';').next().filter(|&value| value != b".")
    };
    let number = |word: &[u8]| {
        parse_number(word)
            .ok()
            .with_context(|| format!("{} in INFO is not a whole number", quote(word)))
    };
    let mut end = position.saturating_add(bases.len() as u64 - 1);
    // An END before POS is on another chromosome, and tabix passes over it too.
    if let Some(given) = value(b"END").map(number).transpose()?.filter(|&given| given >= position) {
        end = given;
    } else if let Some(lengths) = alleles.contains(&b'<').then(|| value(b"SVLEN")).flatten() {
        // From VCF 4.4 on, these alleles need no END.
        for (allele, len) in
            alleles.split(|&byte| byte == b',').zip(lengths.split(|&byte| byte == b','))
        {
            if len != b"."
                && [b"<DEL", b"<DUP", b"<INV", b"<CNV"].iter().any(|kind| allele.starts_with(*kind))
            {
                end = end
                    .max(position.saturating_add(number(len.strip_prefix(b"-").unwrap_or(len))?));
            }
        }
    }
    // Position 0 is the telomere, before the first base.
    Ok(position.saturating_sub(1)..end)
}
