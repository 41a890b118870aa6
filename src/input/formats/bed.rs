//! The first three columns of BED, and the sizes of a genome.
//!
//! The crates for BED keep to its specification, and so refuse what real files have: `track`
//! lines, a header, spaces between cells, `1e+05`.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};

use crate::input::compression;
use crate::input::gather::names::{Names, some_of};
use crate::input::gather::runs::Runs;
use crate::input::gather::sink::{Indexes, check_len};
use crate::input::guess::words;
use crate::input::options::Options;
use crate::input::show::{quote, shorten};
use crate::input::source::Source;
use crate::input::tables::records::{Naming, Records};
use crate::input::tables::rows::Rows;

fn records(header: Option<bool>) -> Records {
    Records::new(Naming::Always, 2, "a chromosome, a start and an end", header)
}

/// Whether a text is all BED, with names that are not numbers.
pub fn fits(text: &[u8]) -> bool {
    let mut found = false;
    let read = records(None).read(
        &mut Rows::new(&mut Source::new(text, None)),
        |name, [start, end], _| {
            found |= end > 1 && name.is_some_and(|name| name.iter().any(u8::is_ascii_alphabetic));
            (start <= end).then_some(()).context("backwards")
        },
    );
    read.is_ok() && found
}

pub fn read(
    source: &mut Source,
    options: &Options,
    indexes: &mut dyn Indexes,
) -> Result<Vec<String>> {
    let (mut names, mut lengths, mut notes) = (Names::default(), Vec::new(), Vec::new());
    if let Some(path) = &options.genome {
        let name = || {
            format!("--genome {}", shorten(path.file_name().unwrap_or_default().as_encoded_bytes()))
        };
        let skipped = read_genome(path, &mut names, &mut lengths).with_context(name)?;
        notes.extend(skipped.into_iter().map(|note| format!("{}: {note}", name())));
    }
    let (mut runs, mut index) = (Runs::new(options), 0);
    let skipped = records(options.header).read(&mut Rows::new(source), |name, [start, end], line| {
        let name = name.unwrap_or_default();
        if names.all.get(index).is_none_or(|last| last.as_bytes() != name) {
            index = match names.find(name) {
                Some(index) => index,
                None if lengths.is_empty() => names.add(name)?,
                None => return Err(unknown(name, &names)),
            };
        }
        if let Some(&len) = lengths.get(index) {
            ensure!(
                end <= len,
                "the end {end} is past that of {}, whose length is {len}; check that --genome is \
                 of the same assembly",
                quote(name)
            );
        }
        runs.add(index, start..end, line)
    })?;
    ensure!(
        !names.all.is_empty(),
        "there are no intervals, and so no chromosomes; name them with --genome FILE"
    );
    notes.extend(skipped.into_iter().chain(runs.sort()?));
    let total = names.all.last().filter(|name| words::is_total(name.as_bytes()));
    notes.extend(
        total.map(|name| {
            format!("{} got an index; if its row holds sums, remove it", quote(&**name))
        }),
    );
    for (index, name) in names.all.iter().enumerate() {
        indexes.add(name, &mut |bits| runs.give(index, lengths.get(index).copied(), bits))?;
    }
    Ok(notes)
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
fn read_genome(path: &Path, names: &mut Names, lengths: &mut Vec<u64>) -> Result<Vec<String>> {
    let mut source =
        compression::unpack(Source::new(File::open(path)?, None), &Options::default())?.0;
    let mut rows = Rows::new(&mut source);
    ensure!(rows.text.peek(1)? != b">", "this is FASTA; give its .fai, which samtools faidx makes");
    let notes = Records::new(Naming::Always, 1, "a name and a length", None).read(
        &mut rows,
        |name, [len, _], _| {
            ensure!(
                len > 0 || !lengths.is_empty(),
                "the first length is 0, as a start in BED may be; give a file of names and lengths"
            );
            lengths.push(len);
            check_len(len).and_then(|()| names.add(name.unwrap_or_default())).map(drop)
        },
    )?;
    ensure!(!lengths.is_empty(), "it has no chromosomes; give a name and a length on each line");
    Ok(notes)
}
