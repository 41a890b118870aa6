//! An index for each chromosome of a table, with the lengths of a genome if one is given.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};

use super::spans::Spans;
use crate::error::{Message, Part, message};
use crate::input::compression;
use crate::input::failure::{require, within};
use crate::input::gather::names::{NO_MEMORY, Names, some_of};
use crate::input::gather::runs::Runs;
use crate::input::gather::sink::{Indexes, check_len};
use crate::input::guess::words;
use crate::input::options::{Compression, Format, Options};
use crate::input::show::{quote, shorten};
use crate::input::source::Source;
use crate::input::tables::fields::Role;
use crate::input::tables::records::{Record, Records};
use crate::input::tables::rows::Rows;
use crate::storage::reserve;

pub fn read(
    source: &mut Source,
    format: Format,
    options: &Options,
    indexes: &mut Indexes,
) -> Result<Vec<Message>> {
    let (mut names, mut lengths, mut notes) = (Names::default(), Vec::new(), Vec::new());
    if let Some(path) = &options.genome {
        let name = shorten(path.file_name().unwrap_or_default().as_encoded_bytes());
        let subject = Part::Value("genome", name).into();
        let skipped =
            read_genome(path, &mut names, &mut lengths).map_err(|error| within(&subject, error))?;
        notes.extend(skipped.into_iter().map(|note| message!((subject.clone()) ": " (note))));
    }
    let (mut runs, mut index) = (Runs::new(options), 0);
    let (mut spans, mut zero) = (Spans::new(options), None);
    let skipped =
        Records::new(Role::Genome, format, options).read(&mut Rows::new(source), |row| {
            let (span, name, line) = (spans.of(&row)?, row.name.unwrap_or_default(), row.line);
            if names.all.get(index).is_none_or(|last| last.as_bytes() != name) {
                index = match names.find(name) {
                    Some(index) => index,
                    None if lengths.is_empty() => names.add(name)?,
                    None => return Err(unknown(name, &names)),
                };
            }
            if let Some(&len) = lengths.get(index) {
                let end = span.end;
                require!(end <= len, "the end {end} is past that of " (quote(name))
                ", whose length is {len}; check that " {genome} " is of the same assembly");
            }
            if zero.is_none() && is_zero(row.rest.0) {
                zero = Some(
                    message!("line {line} has the value 0, as a row of bedGraph may, and its "
                    "bases are ones like any others; to leave such rows out, remove them first"),
                );
            }
            spans.blocks.iter().try_for_each(|block| runs.add(index, block.clone(), line))?;
            if spans.blocks.is_empty() { runs.add(index, span, line) } else { Ok(()) }
        })?;
    require!(!names.all.is_empty(), "there are no intervals, and so no chromosomes; name them "
        "with " {genome "FILE"});
    notes.extend(skipped.into_iter().chain(spans.note()).chain(zero).chain(runs.sort()?));
    if let Some(name) = names.all.last().filter(|name| words::is_total(name.as_bytes())) {
        notes.push(message!((quote(&**name)) " got an index; if its row holds sums, remove it"));
    }
    indexes.expect((0..names.all.len()).map(|at| runs.extent(at, lengths.get(at).copied())))?;
    for (index, name) in names.all.iter().enumerate() {
        indexes.add(name, |bits| runs.give(index, lengths.get(index).copied(), bits))?;
    }
    Ok(notes)
}

/// Whether the `rest` of a row is just a zero.
#[inline]
fn is_zero(rest: &[u8]) -> bool {
    rest.iter().all(|byte| b"0.- \t".contains(byte)) && rest.contains(&b'0')
}

#[cold]
fn unknown(name: &[u8], names: &Names) -> anyhow::Error {
    let other = name.strip_prefix(b"chr").map_or_else(|| [b"chr", name].concat(), <[u8]>::to_vec);
    let known = match names.find(&other) {
        Some(_) => format!("has {}; spell the names alike in both files", quote(other)),
        None => format!(
            "has {}; add it there, or remove its rows",
            some_of(names.all.iter().map(|name| &**name))
        ),
    };
    anyhow!("{} is not in the genome, which {known}", quote(name))
}

/// Reads a name and a length from each line, as `chrom.sizes` and `.fai` have them.
fn read_genome(path: &Path, names: &mut Names, lengths: &mut Vec<u64>) -> Result<Vec<Message>> {
    let mut source =
        compression::unpack(Source::new(File::open(path)?, None), Compression::Auto)?.0;
    let mut rows = Rows::new(&mut source);
    ensure!(rows.text.peek(1)? != b">", "this is FASTA; give its .fai, which samtools faidx makes");
    let notes = Records::new(Role::Sizes, Format::Bed, &Options::default()).read(
        &mut rows,
        |Record { name, start: len, .. }| {
            ensure!(
                len > 0 || !lengths.is_empty(),
                "the first length is 0, as a start in BED may be; give a file of names and lengths"
            );
            reserve(lengths, 1).context(NO_MEMORY)?;
            lengths.push(len);
            check_len(len).and_then(|()| names.add(name.unwrap_or_default())).map(drop)
        },
    )?;
    ensure!(!lengths.is_empty(), "it has no chromosomes; give a name and a length on each line");
    Ok(notes)
}
