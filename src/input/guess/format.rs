//! Finds the format when none is given, or asks where a guess could be wrong.

use std::io::Read;
use std::ops::Range;

use anyhow::{Result, bail};

use super::census::census;
use super::ending::Ending;
use crate::input::formats::{bed, fasta, positions, roaring, sdsl, simple_sds, text};
use crate::input::gather::sink::{Bits, Sink};
use crate::input::options::{Format, Options};
use crate::input::source::{HEAD, Source};
use crate::input::tables::{Decoder, Fault};

const OR_RAW: &str = "to read its bytes as packed bits, add --format raw";

/// Whether `head` has none of the control characters that text lacks. UTF-16 has them.
pub fn is_text(head: &[u8]) -> bool {
    !head.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
}

pub fn format(
    source: &mut Source,
    ending: &Ending,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Format> {
    let size = source.left();
    let head = source.peek(HEAD)?;
    match ending.as_str() {
        "npy" => bail!(
            "this is named .npy, but does not start as a NumPy file does; save it again with \
             numpy.save, or, {OR_RAW}"
        ),
        "parquet" => bail!(
            "this is named .parquet, but does not start as Parquet does; save it again, or, {OR_RAW}"
        ),
        "sdsl" => return Ok(Format::Sdsl),
        "roaring" => return Ok(Format::Roaring),
        "bed" if is_text(&Sample::new(head, ending, options)?.text) => return Ok(Format::Bed),
        _ if options.nulls.is_some() && head.is_empty() => return Ok(Format::Text),
        _ if head.is_empty() => return Ok(Format::Raw),
        _ => {}
    }
    let lookalikes: Vec<_> = [
        (roaring::fits(head), "--format roaring"),
        (size.is_some_and(|size| sdsl::fits(head, size)), "--format sdsl"),
        (size.is_some_and(|size| simple_sds::fits(head, size)), "--format simple-sds"),
    ]
    .into_iter()
    .filter_map(|(fits, flag)| fits.then_some(flag))
    .collect();
    if !lookalikes.is_empty() {
        bail!(
            "this starts with what looks like another library's header; add {}, or, {OR_RAW}",
            lookalikes.join(" or ")
        );
    }
    let sample = Sample::new(head, ending, options)?;
    let is_bits = sample.is_bits();
    if !matches!(is_bits, Ok(true)) && !ending.is_sheet() && bed::fits(&sample.text) {
        bail!("this looks like BED; add --format bed, or for one column, --column, or, {OR_RAW}");
    }
    if is_bits? || (options.nulls.is_some() && is_text(&sample.text)) {
        return Ok(Format::Text);
    }
    if head.len() > 1 && head.contains(&1) && head.iter().all(|&byte| byte <= 1) {
        notes.push(
            "every byte at the start is 0 or 1, and was read as eight packed bits; for one bit a \
             byte, add --ones '\\001'"
                .into(),
        );
    } else if sample.is_answers() {
        notes.push(
            "t and f, y and n, and yes and no are not read as bits, so this was read as packed \
             bits, eight a byte; write them as 1 and 0, or for t and f, add --column 1"
                .into(),
        );
    } else if fasta::fits(head) {
        notes.push(
            "this looks like FASTA, and was read as packed bits; for a bit a base, add --format \
             fasta --ones SET"
                .into(),
        );
    } else if sample.is_readable() {
        notes.push(
            "this is readable text, and was read as packed bits, eight a byte; for one bit a \
             byte, add --ones SET"
                .into(),
        );
    } else if size.is_none() {
        notes.push(
            "guessed raw bits; a stream has no size by which to know sdsl or simple-sds, so name \
             those with --format (--format raw silences this)"
                .into(),
        );
    }
    Ok(Format::Raw)
}

/// The start of an input as UTF-8, to try the real readers on.
struct Sample<'a> {
    text: Vec<u8>,
    is_cut: bool,
    ending: &'a Ending,
    options: &'a Options,
}

impl<'a> Sample<'a> {
    fn new(head: &[u8], ending: &'a Ending, options: &'a Options) -> Result<Self> {
        let mut text = Vec::new();
        Decoder::new(&mut Source::new(head, None)).read_to_end(&mut text)?;
        let is_cut = head.len() == HEAD;
        if is_cut {
            // Half a row or half a word would be an error that the file does not have.
            text.pop();
            let near = text.len() / 2;
            let last = |is_end: &dyn Fn(&[u8]) -> bool| {
                text[near..].windows(2).rposition(is_end).map(|at| near + at + 2)
            };
            let end = last(&|pair| pair[1] == b'\n')
                .or_else(|| last(&|pair| b" \t,;".contains(&pair[1])))
                .or_else(|| last(&|pair| pair[1].eq_ignore_ascii_case(&b'e')));
            text.truncate(end.unwrap_or(text.len()));
        }
        Ok(Self { text, is_cut, ending, options })
    }

    /// Whether this is text that holds only bits. Text that holds other data
    /// is an error that asks for the format.
    fn is_bits(&self) -> Result<bool> {
        let named = self.ending.is_sheet() || self.ending.as_str() == "json";
        let named = named || self.options.header.is_some();
        let census = census(&self.text);
        let is_text = is_text(&self.text);
        let is_data =
            census.value_bytes > census.other_bytes || (is_text && census.values > census.others);
        if !(is_text || is_data || named) {
            return Ok(false);
        }
        let error = match self.attempt(text::read) {
            Ok(false) => return Ok(named || (self.ending.as_str() == "txt" && census.others == 0)),
            Ok(_) if !self.is_cut && census.rising >= 2 => bail!(
                "this could be bits, or a rising list of the positions of the ones; add --format \
                 text or --format positions"
            ),
            Ok(_) => return Ok(true),
            Err(error) => error,
        };
        // In a short column, the header and one bad row may outweigh the values.
        let is_column = matches!(error.downcast_ref(), Some(Fault::BadRow(..)))
            && census.others <= census.values + 2;
        if !(is_data || is_column || named) {
            return Ok(false);
        }
        if self.attempt(positions::read).is_ok() && census.bits * 2 <= census.values {
            bail!(
                "this is a list of numbers; if they are the positions of the ones, add --format \
                 positions, or for pairs of start and end, --format intervals, or, {OR_RAW}"
            );
        }
        let mut message = format!("{error:#}");
        if census.bits < census.values && !message.contains("--format positions") {
            message += ". For the positions of the ones, add --format positions";
        }
        let has_columns =
            self.ending.as_str() != "json" && self.text.iter().any(|byte| b",;\t ".contains(byte));
        if has_columns && (named || census.bits < census.values) && !message.contains("--column") {
            message += ". For one column of a table, add --column";
        }
        bail!("{message}. Or, {OR_RAW}")
    }

    /// Runs a reader on the sample, and says whether it found bits.
    fn attempt(
        &self,
        read: fn(&mut Source, bool, &Options, &mut Bits) -> Result<()>,
    ) -> Result<bool> {
        let mut tally = Tally(0);
        let options = Options { len: None, ..self.options.clone() };
        let mut source = Source::new(&self.text[..], None);
        match read(&mut source, self.ending.is_sheet(), &options, &mut Bits::new(&mut tally, None)?)
        {
            Err(error) if self.is_cut && matches!(error.downcast_ref(), Some(Fault::Unclosed)) => {
                Ok(self.text.iter().any(u8::is_ascii_alphanumeric))
            }
            result => result.map(|()| tally.0 > 0),
        }
    }

    /// Whether the text, but for a header, is all words such as `t` and `no`.
    fn is_answers(&self) -> bool {
        let is_answer = |word: &[u8]| {
            let answers = ["t", "f", "y", "n", "yes", "no"];
            answers.iter().any(|answer| word.eq_ignore_ascii_case(answer.as_bytes()))
        };
        let text = self.text.trim_ascii();
        let rows = &text[memchr::memchr(b'\n', text).unwrap_or(0)..];
        let words = rows.split(|byte| b" \t\n,;\"".contains(byte));
        let mut words = words.filter(|word| !word.is_empty()).peekable();
        words.peek().is_some() && words.all(is_answer)
    }

    fn is_readable(&self) -> bool {
        // Allows for accents in a one-byte encoding, and for a cut character.
        let invalid: usize = self.text.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        is_text(&self.text) && invalid * 10 < self.text.len()
    }
}

/// Counts packed bits and keeps nothing.
struct Tally(u64);

impl Sink for Tally {
    fn expect(&mut self, _len: u64, _ones: u64) -> Result<()> {
        Ok(())
    }

    fn report(&mut self) -> Result<()> {
        Ok(())
    }

    fn bits(&mut self, _bytes: &[u8], range: Range<u64>) -> Result<()> {
        self.0 += range.end - range.start;
        Ok(())
    }

    fn run(&mut self, _bit: bool, _count: u64) -> Result<()> {
        Ok(())
    }

    fn ones_at(&mut self, _positions: &[u64]) -> Result<()> {
        Ok(())
    }
}
