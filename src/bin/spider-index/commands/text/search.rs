//! `spider-index text count` and `text locate`

use std::ffi::OsString;
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::thread;

use anyhow::{Context, Result, anyhow, ensure};
use spider_index::input::{PatternSyntax, parse_argument};
use spider_index::{Kernel, Strand, TextIndex, TextSearch};

use super::index;
use crate::args::usage;
use crate::screen::{Screen, shown};
use crate::{answers, files, reading, ui};

/// Count each pattern, overlaps included, and print a count on each line
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index text count corpus.spdr 'to be' 'not to be'
  spider-index text count corpus.spdr < phrases.txt
  spider-index text count linux.spdr -- '->next'")]
pub struct Count {
    #[command(flatten)]
    query: Query,
}

/// Print where each pattern occurs
///
/// A line has the pattern's number from 0, the document's name and the offset in bytes from 0,
/// split by tabs. The lines are sorted.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spider-index text locate corpus.spdr 'to be' --limit 10
  spider-index text locate linux.spdr --lines 'spin_lock_irqsave(&rq'
  spider-index text locate genome.spdr --both-strands < reads.fq")]
pub struct Locate {
    #[command(flatten)]
    query: Query,

    /// At most so many hits for each pattern. They need not be its first
    #[arg(long, value_name = "N", value_parser = parse_argument)]
    limit: Option<u64>,

    /// Print each line that holds any of the patterns, as grep -nF does
    #[arg(long, conflicts_with = "both_strands")]
    lines: bool,
}

#[derive(clap::Args)]
struct Query {
    /// The text index
    index: PathBuf,

    /// The bytes to seek. Without any, the lines of standard input, which for an index of FASTA may
    /// be FASTA or FASTQ too
    #[arg(value_name = "PATTERN")]
    patterns: Vec<OsString>,

    /// Seek the reverse complement too, in an index of FASTA. Locate adds a column of + and -
    #[arg(long)]
    both_strands: bool,

    /// Take each line of standard input byte for byte: do not unpack or decode it, and keep a
    /// carriage return
    #[arg(long, conflicts_with = "patterns")]
    verbatim: bool,

    /// Share the patterns among so many threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Query {
    fn open(&self, kernel: Kernel) -> Result<TextIndex> {
        if self.patterns.is_empty() && files::is_dash(&self.index) {
            let both = "standard input cannot hold both the index and the patterns";
            return Err(usage(format!("{both}; give the patterns as arguments")));
        }
        if let Some(nth) = self.patterns.iter().position(|pattern| pattern.is_empty()) {
            return Err(usage(format!("pattern {nth} is empty; leave it out")));
        }
        let text = index::open(&self.index, kernel)?;
        if let [pattern] = &self.patterns[..]
            && text.is_dna()
            && Path::new(pattern).is_file()
        {
            let file = shown(pattern.as_encoded_bytes(), b"");
            ui::note(format_args!(
                "{file} is sought as bases; for the reads in it, write < {file}"
            ));
        }
        // A search that cannot work fails now, and not once its first pattern has come.
        let name = files::input_name(&self.index);
        self.search(&text)
            .count(&[""; 0])
            .map_err(|error| anyhow!("{name}: {}", error.message()))?;
        Ok(text)
    }

    fn search<'a>(&self, text: &'a TextIndex) -> TextSearch<'a> {
        let threads = self.threads.or_else(|| thread::available_parallelism().ok());
        text.search().threads(threads.map_or(1, NonZeroUsize::get)).both_strands(self.both_strands)
    }

    fn for_each_batch(
        &self,
        text: &TextIndex,
        mut take: impl FnMut(&[&[u8]]) -> Result<()>,
    ) -> Result<()> {
        if !self.patterns.is_empty() {
            return take(&Vec::from_iter(self.patterns.iter().map(|one| one.as_encoded_bytes())));
        }
        let syntax = match (self.verbatim, text.is_dna()) {
            (true, _) => PatternSyntax::Verbatim,
            (_, true) => PatternSyntax::Bases,
            _ => PatternSyntax::Lines,
        };
        let notes = reading::open(Path::new("-"))?.0.read_patterns(syntax, take)?;
        notes.iter().for_each(|note| ui::note(format_args!("standard input: {note}")));
        Ok(())
    }
}

pub fn count(Count { query }: &Count, kernel: Kernel) -> Result<()> {
    let text = query.open(kernel)?;
    let search = query.search(&text);
    query.for_each_batch(&text, |patterns| {
        let mut lines = Vec::new();
        answers::write(search.count(patterns)?.into_iter().map(Some), &mut lines);
        ui::print(lines)
    })
}

pub fn locate(args: &Locate, kernel: Kernel) -> Result<()> {
    let (query, limit) = (&args.query, args.limit.unwrap_or(u64::MAX));
    let text = query.open(kernel)?;
    if args.lines {
        return print_lines(query, &text, limit);
    }
    let (search, mut first) = (query.search(&text).limit(limit), 0);
    let (mut lines, mut digits) = (Vec::new(), itoa::Buffer::new());
    let (mut named, mut name) = (None, String::new());
    query.for_each_batch(&text, |patterns| {
        search.locate(patterns, |nth, hits| {
            for (hit, strand) in hits {
                if named.replace(hit.document) != Some(hit.document) {
                    // A tab or a line end in a name would break the table, so it is always escaped.
                    name = shown(text.document_name(hit.document).unwrap_or_default(), b"");
                }
                lines.extend(digits.format(first + nth as u64).bytes());
                for cell in [&name, digits.format(hit.offset)] {
                    lines.push(b'\t');
                    lines.extend_from_slice(cell.as_bytes());
                }
                lines.extend_from_slice(match (query.both_strands, strand) {
                    (false, _) => b"\n",
                    (true, Strand::Forward) => b"\t+\n",
                    (true, _) => b"\t-\n",
                });
                if lines.len() >= 64 << 10 {
                    ui::print(lines.drain(..))?;
                }
            }
            anyhow::Ok(())
        })?;
        first += patterns.len() as u64;
        ui::print(lines.drain(..))
    })
}

fn print_lines(query: &Query, text: &TextIndex, limit: u64) -> Result<()> {
    let mut patterns = Vec::new();
    query.for_each_batch(text, |batch| {
        patterns.extend(batch.iter().map(|pattern| pattern.to_vec()));
        Ok(())
    })?;
    ensure!(
        !patterns.iter().any(|pattern| pattern.contains(&b'\n')),
        usage(
            "no line holds a line end; give each line as a pattern of its own, or leave out --lines"
        )
    );
    let (mut screen, has_several) = (Screen::new(), text.document_count() > 1);
    text.matching_lines(&patterns, limit, |document, line, bytes| {
        if has_several {
            screen.write_name(text.document_name(document).unwrap_or_default())?;
            screen.write_all(b":")?;
        }
        write!(screen, "{}:", line + 1)?;
        screen.write_all(bytes)?;
        Ok(screen.write_all(b"\n")?)
    })?;
    screen.finish().context("standard output")
}
