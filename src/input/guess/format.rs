//! Finds the format when none is given, or asks where a guess could be wrong.

use std::io::Read;

use anyhow::{Context, Result};

use super::census::census;
use super::ending::Ending;
use super::words;
use super::{foreign, magic};
use crate::bits::builder::{BuildOptions, Builder, Output};
use crate::error::{Message, Part, message};
use crate::format::Layout;
use crate::input::failure::{describe, refuse, require};
use crate::input::formats::{npy_header, positions, text};
use crate::input::gather::sink::Bits;
use crate::input::options::{Format, Options};
use crate::input::source::{HEAD, Source};
use crate::input::tables::Decoder;
use crate::input::tables::fields::Role;
use crate::input::tables::records::{Record, Records};
use crate::input::tables::rows::Rows;
use crate::input::tables::values::Fault;

fn or_raw() -> Message {
    message!("to read its bytes as packed bits, add " {format = "raw"})
}

/// Whether `head` has none of the control characters that text lacks. UTF-16 has them.
fn is_text(head: &[u8]) -> bool {
    !head.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
}

/// The format, and that of the file which wraps it if the input is NumPy or Parquet.
pub fn settle(
    source: &mut Source,
    ending: &Ending,
    options: &Options,
    notes: &mut Vec<Message>,
) -> Result<(Format, Option<Format>)> {
    use Format::{Bed, Bytes, Intervals, Npy, Parquet, Positions, Raw, Roaring, Sdsl, SimpleSds};
    let mut given = options.implied_format()?;
    // Bits that are taken as they come may be few and slow, so look no further than we must.
    let head = source.peek(if given == Some(Raw) { npy_header::MAGIC.len() } else { 512 })?;
    let container = container(head);
    let is_own = matches!(given, Some(Raw | Bytes | Sdsl | SimpleSds))
        || (given == Some(Roaring) && magic::is_roaring(head));
    if let Some(what) = foreign::name(head, ending.as_str()).filter(|_| !is_text(head) && !is_own) {
        refuse!("{what}. To read its bytes as packed bits, add " {format = "raw"});
    }
    // `genome` implies BED, and `one_based` positions, unless the file is plainly another table.
    if matches!(given, Some(Bed | Positions))
        && options.format.is_none()
        && options.column.is_none()
        && options.columns.is_none()
    {
        let sample = Sample::new(source.peek(HEAD)?, ending, options)?;
        given = sample
            .genome_table()
            .filter(|&found| found != Bed || sample.is_bed(|_| true))
            .or(given);
    }
    let format = match given.or(container) {
        Some(format) => format,
        None if options.column.is_some() => Format::Text,
        None => detect(source, ending, options, notes)?,
    };
    if format.has_names()
        || format == Parquet
        || options.nulls.is_some()
        || options.column.is_some()
    {
        options.check_against(format, message!("this file, which is "(format.name())))?;
    }
    require!(!options.one_based || format != Bed || ending.genome_table() != Some(Bed),
        {one_based = true} " is for tables that count from 1; it cannot go with this file, which is "
        "bed by its name. Leave that out, or rename the file");
    if format == Bytes && container == Some(Npy) {
        notes.push(message!("this is a NumPy file, and " {ones} " reads its header too"));
    } else if format == Bytes && options.format.is_none() && magic::is_fasta(source.peek(HEAD)?) {
        notes
            .push(message!("this looks like FASTA, whose headers and line ends were counted too; "
            "for just the bases, add " {format = "fasta"}));
    }
    match (container, format) {
        (Some(Npy), Raw | Intervals) | (_, Positions) => Ok((format, container)),
        (Some(found), _) if found != format && !matches!(format, Raw | Bytes) => {
            Err(other_container(found, format))
        }
        _ => Ok((format, None)),
    }
}

/// The same for a sequence of numbers, in which any bytes could be the values.
pub fn settle_sequence(
    source: &mut Source,
    ending: &Ending,
    options: &Options,
    notes: &mut Vec<Message>,
) -> Result<(Format, Option<Format>)> {
    let head = source.peek(512)?;
    let may_be_any = is_text(head) || options.format == Some(Format::Bytes);
    if let Some(what) = foreign::name(head, ending.as_str()).filter(|_| !may_be_any) {
        refuse!("{what}. For a value from each byte, add " {format = "bytes"});
    }
    let found = container(head);
    let Some(format) = options.format.or(found).or(options.column.as_ref().map(|_| Format::Text))
    else {
        refuse!("say what its values are: " {format = "bytes"} " for each byte, "
            {format = "text"} " for numbers that are written out, or " {column} " for one column");
    };
    options.check_flags(format, &message!("this file, which is "(format.name())))?;
    match found.filter(|&found| found != format) {
        Some(Format::Npy) if format == Format::Bytes => {
            notes.push("this is a NumPy file, and its header was read too".into())
        }
        Some(found) if format != Format::Bytes => return Err(other_container(found, format)),
        _ => {}
    }
    Ok((format, None))
}

/// The same for a column whose values each get an index. What is not NumPy or Parquet is text.
pub fn settle_values(
    source: &mut Source,
    ending: &Ending,
    options: &Options,
    notes: &mut Vec<Message>,
) -> Result<(Format, Option<Format>)> {
    let head = source.peek(512)?;
    if let Some(what) = foreign::name(head, ending.as_str()).filter(|_| !is_text(head)) {
        refuse!((what));
    }
    let format = options.format.or(container(head)).or(Some(Format::Text));
    settle_sequence(source, ending, &Options { format, ..options.clone() }, notes)
}

/// The format of a file that has a header and types of its own.
fn container(head: &[u8]) -> Option<Format> {
    match head {
        _ if head.starts_with(npy_header::MAGIC) => Some(Format::Npy),
        [b'P', b'A', b'R', b'1', ..] if !is_text(head) => Some(Format::Parquet),
        _ => None,
    }
}

fn other_container(found: Format, given: Format) -> anyhow::Error {
    let what = if found == Format::Npy { "a NumPy array" } else { "Parquet" };
    message!("this is {what}, not " (given.name()) "; use " {format = found.name()}).into()
}

/// The format of an input of which no option tells anything.
fn detect(
    source: &mut Source,
    ending: &Ending,
    options: &Options,
    notes: &mut Vec<Message>,
) -> Result<Format> {
    let size = source.left();
    let head = source.peek(HEAD)?;
    let sample = Sample::new(head, ending, options)?;
    if let Some(format) = sample.genome_table() {
        return Ok(format);
    }
    require!(!magic::is_picard(&sample.text), "this looks like an interval list of Picard; add "
        {format = "bed"} " " {one_based = true} ", or, " (or_raw()));
    match ending.as_str() {
        "npy" => refuse!("this is named .npy, but does not start as a NumPy file does; save it "
            "again with numpy.save, or, " (or_raw())),
        "parquet" => refuse!("this is named .parquet, but does not start as Parquet does; save it "
            "again, or, " (or_raw())),
        "sdsl" => return Ok(Format::Sdsl),
        "roaring" => return Ok(Format::Roaring),
        _ if options.nulls.is_some() && head.is_empty() => return Ok(Format::Text),
        _ if head.is_empty() => return Ok(Format::Raw),
        _ => {}
    }
    let lookalikes = [
        magic::is_roaring(head).then_some("roaring"),
        size.is_some_and(|size| magic::is_sdsl(head, size)).then_some("sdsl"),
        size.is_some_and(|size| magic::is_simple_sds(head, size)).then_some("simple-sds"),
    ];
    let lookalikes =
        lookalikes.into_iter().flatten().map(|name| Message::from(Part::Choice("format", name)));
    if let Some(flags) = lookalikes.reduce(|all, flag| message!((all) " or " (flag))) {
        refuse!("this starts with what looks like another library's header; add " (flags) ", or, "
            (or_raw()));
    }
    let is_bits = sample.is_bits();
    let is_word = |name: &[u8]| name.iter().any(u8::is_ascii_alphabetic);
    require!(matches!(is_bits, Ok(true)) || ending.is_sheet() || !sample.is_bed(is_word),
        "this looks like BED; add " {format = "bed"} ", or for one column, " {column} ", or, "
        (or_raw()));
    if is_bits? || (options.nulls.is_some() && is_text(&sample.text)) {
        return Ok(Format::Text);
    }
    notes.push(if head.len() > 1 && head.contains(&1) && head.iter().all(|&byte| byte <= 1) {
        message!("every byte at the start is 0 or 1, and was read as eight packed bits; for one "
            "bit a byte, add " {ones r"'\001'"})
    } else if sample.is_answers() {
        message!("t and f, y and n, and yes and no are not read as bits, so this was read as "
            "packed bits, eight a byte; write them as 1 and 0, or for t and f, add " {column 1})
    } else if magic::is_fasta(head) {
        message!("this looks like FASTA, and was read as packed bits; for a bit a base, add "
            {format = "fasta"} " " {ones "SET"})
    } else if sample.is_readable() {
        message!("this is readable text, and was read as packed bits, eight a byte; for one bit a "
            "byte, add " {ones "SET"})
    } else if size.is_none() {
        message!("guessed raw bits; a stream has no size by which to know sdsl or simple-sds, so "
            "name those with " {format} " (" {format = "raw"} " silences this)")
    } else {
        return Ok(Format::Raw);
    });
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
            Ok(_) if !self.is_cut && census.rising >= 2 => refuse!("this could be bits, or a "
                "rising list of the positions of the ones; add " {format = "text"} " or "
                {format = "positions"}),
            Ok(_) => return Ok(true),
            Err(error) => error,
        };
        // In a short column, the header and one bad row may outweigh the values.
        let is_column = matches!(error.downcast_ref(), Some(Fault::BadRow(_)))
            && census.others <= census.values + 2;
        if !(is_data || is_column || named) {
            return Ok(false);
        }
        if self.attempt(positions::read).is_ok() && census.bits * 2 <= census.values {
            refuse!("this is a list of numbers; if they are the positions of the ones, add "
                {format = "positions"} ", or for pairs of start and end, " {format = "intervals"}
                ", or, " (or_raw()));
        }
        let mut message = describe(&error);
        let has_numbers = census.bits < census.values;
        if has_numbers && !message.parts().contains(&Part::Choice("format", "positions")) {
            message =
                message!((message) ". For the positions of the ones, add " {format = "positions"});
        }
        let has_columns =
            self.ending.as_str() != "json" && self.text.iter().any(|byte| b",;\t ".contains(byte));
        let is_advised =
            message.parts().iter().any(|part| matches!(part, Part::Value("column", _)));
        if has_columns && (named || has_numbers) && !is_advised {
            message = message!((message) ". For one column of a table, add " {column});
        }
        refuse!((message) ". Or, " (or_raw()))
    }

    /// The genome table that the ending or the first lines show.
    fn genome_table(&self) -> Option<Format> {
        let is_above = |line: &[u8]| {
            line.first().is_none_or(|&byte| byte == b'#') || words::is_directive(line)
        };
        let mut lines = self.text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        let first = lines.find(|line| magic::genome_table(line).is_some() || !is_above(line));
        let by_name = self.ending.genome_table().filter(|_| is_text(&self.text));
        by_name.or_else(|| magic::genome_table(first?))
    }

    /// Whether the text is all BED, and some name `is_likely` to be that of a chromosome.
    fn is_bed(&self, is_likely: impl Fn(&[u8]) -> bool) -> bool {
        let (mut found, mut source) = (false, Source::new(&self.text[..], None));
        let options = Options { header: None, ..self.options.clone() };
        let records = Records::new(Role::Genome, Format::Bed, &options);
        let read =
            records.read(&mut Rows::new(&mut source), |Record { name, start, end, .. }| {
                found |= end > Some(1) && name.is_some_and(&is_likely);
                (Some(start) <= end).then_some(()).context("backwards")
            });
        read.is_ok() && found
    }

    /// Runs a reader on the sample, and says whether it found bits.
    fn attempt(
        &self,
        read: fn(&mut Source, bool, &Options, &mut Bits) -> Result<()>,
    ) -> Result<bool> {
        // This layout takes no room for the zeros between positions.
        let variant = BuildOptions::new().layout(Layout::Sparse);
        let mut builder = Builder::new(Output::memory(), variant)?;
        let mut bits = Bits::new(&mut builder, variant, &|_| Ok(()), None)?;
        let options = Options { len: None, ..self.options.clone() };
        let mut source = Source::new(&self.text[..], None);
        match read(&mut source, self.ending.is_sheet(), &options, &mut bits) {
            Err(error) if self.is_cut && matches!(error.downcast_ref(), Some(Fault::Unclosed)) => {
                Ok(self.text.iter().any(u8::is_ascii_alphanumeric))
            }
            result => result.map(|()| !builder.is_empty()),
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
