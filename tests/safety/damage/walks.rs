//! Every command and every export ends soon on a damaged file, though nothing has verified it.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use fastrand::Rng;
use spider_index::export::Format;
use spider_index::{IndexView, Info};

use super::{LONG, SHORT, in_all_variants};
use crate::model::garbage::{STYLES, scramble};
use crate::model::image::{Image, bits_of};
use crate::model::probe;
use crate::model::truth::Truth;
use crate::model::variants::COMPRESSED;
use crate::spec::{listed, path};

/// Each takes milliseconds, and a walk that followed the length would take hours.
const LIMIT: Duration = Duration::from_secs(60);

const QUERIES: &str = "get rank1 rank0 select1 select0 next1 next0 prev1 prev0 count nearest";

/// Runs words in which `FILE` stands for the file.
fn ends_cleanly(words: &str, file: &Path, bits: Option<&Path>) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_spider-index"));
    command.args(words.split(' ').map(|word| if word == "FILE" { file } else { Path::new(word) }));
    command.args(bits.into_iter().flat_map(|bits| [Path::new("--bits"), bits]));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let start = Instant::now();
    while child.try_wait().unwrap().is_none() && start.elapsed() < LIMIT {
        std::thread::sleep(Duration::from_micros(300));
    }
    child.kill().unwrap();
    let status = child.wait().unwrap();
    assert!(matches!(status.code(), Some(0 | 1)), "{command:?}: {status}");
}

/// The output of the others is as long as the header says.
fn formats_for(len: u64) -> impl Iterator<Item = Format> {
    let has_every_bit =
        |format: &Format| matches!(format, Format::Raw(_) | Format::Text | Format::Npy);
    Format::ALL.iter().copied().filter(move |format| len < 1 << 24 || !has_every_bit(format))
}

fn try_every_command(file: &Path, bits: Option<&Path>) {
    let len = Info::from_bytes(&fs::read(file).unwrap()).map_or(0, |info| info.len);
    let run = |words: &str| ends_cleanly(words, file, bits);
    formats_for(len)
        .for_each(|format| run(&format!("export FILE - --no-verify --format {}", format.name())));
    QUERIES.split(' ').for_each(|query| run(&format!("query FILE {query} 1 {}", len / 2)));
    ["info FILE", "verify FILE", "combine not FILE - --no-verify"].into_iter().for_each(run);
    for operation in ["and", "or", "xor", "minus"] {
        run(&format!("combine {operation} FILE FILE - --no-verify"));
    }
}

#[test]
fn every_command_ends_on_each_invalid_file_that_opens() {
    let opens = |entry: &&serde_json::Value| entry["refused_by"] == "verify";
    for entry in listed("invalid").iter().filter(opens) {
        let bits = entry["outside"].as_str().map(path);
        try_every_command(&path(entry["file"].as_str().unwrap()), bits.as_deref());
    }
    for file in fs::read_dir(path("wavelet/invalid")).unwrap().map(|entry| entry.unwrap().path()) {
        for query in ["get 1", "rank 7 4", "select 7 0", "count 0 5 1 8", "quantile 0 5 2"] {
            ends_cleanly(&format!("wavelet query FILE {query}"), &file, None);
        }
    }
}

/// A few ones in 2⁴⁸ bits, with each style of garbage in each of their sequences.
fn vast_and_damaged(mut test: impl FnMut(&[u8])) {
    let (truth, random) = (Truth::new(&bits_of(SHORT)), &mut Rng::with_seed(1));
    for (variant, style) in
        COMPRESSED.into_iter().flat_map(|it| (0..STYLES).map(move |style| (it, style)))
    {
        let mut image = Image::new(&truth, variant);
        image.claim(1 << 48, image.claimed.1);
        for row in 0..image.parts.len() {
            test(&image.encode_with(|image| {
                let part = &mut image.parts[row];
                scramble(part.kind, &mut part.data, 1 << 48, style, random.usize(1..4), random);
            }));
        }
    }
}

#[test]
fn every_command_ends_on_a_vast_damaged_index() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("index");
    vast_and_damaged(|bytes| {
        let view = IndexView::from_bytes(bytes).unwrap();
        assert!(
            view.iter_runs(..).map(|run| run.end - run.start).sum::<u64>() <= view.count_ones()
        );
        fs::write(&file, bytes).unwrap();
        try_every_command(&file, None);
    });
}

#[test]
fn no_export_of_garbage_is_larger_than_its_header_allows() {
    let mut styles = (0..STYLES).cycle();
    in_all_variants(LONG, |base, random| {
        let damaged = base.image.encode_with(|image| {
            for (part, style) in image.parts.iter_mut().zip(&mut styles) {
                scramble(part.kind, &mut part.data, base.image.claimed.0, style, 2, random);
            }
        });
        let view = probe::open(&damaged, base.outside.as_deref()).unwrap();
        let mut room = vec![0; 16 * view.len() as usize];
        for format in formats_for(view.len()) {
            format.write(view, "a", &mut &mut room[..], |at| assert!(at <= view.len())).unwrap();
        }
    });
}
