//! Whatever `export` writes, `build` reads back as the same bits under the same names.

use std::ops::Range;

use fastrand::Rng;
use spider_index::export::Format;
use spider_index::input::{Input, Options};
use spider_index::{BuildOptions, IndexFile, Output, SpiderIndex};

use crate::support::*;

fn index_of_runs(layout: &str, place: Output, runs: &[Range<u64>], len: u64) -> Vec<u8> {
    index_by(layout, place, |builder| {
        for run in runs {
            builder.push_run(false, run.start - builder.len()).unwrap();
            builder.push_run(true, run.end - run.start).unwrap();
        }
        builder.push_run(false, len - builder.len()).unwrap();
    })
}

/// Clusters of runs, some of which cross the edge of a Roaring container or of 32 bits.
fn random_runs(leap: u64, random: &mut Rng) -> (Vec<Range<u64>>, u64) {
    let (mut runs, mut end) = (Vec::new(), 1u64);
    for _ in 0..random.usize(..6) {
        end = (end + 1).next_multiple_of(leap) + leap * random.u64(..3);
        end += leap - random.u64(..leap.min(70));
        let (count, longest) = [(1, 140_000), (3, 9), (5000, 2), (300, 400)][random.usize(..4)];
        for _ in 0..count {
            let start = end + random.u64(1..6);
            end = start + random.u64(1..=longest);
            runs.push(start..end);
        }
    }
    (runs, end + random.u64(..2) * random.u64(..99))
}

/// The flags that read a format back.
fn reading(format: Format, len: u64) -> String {
    match format {
        Format::Bed => "--format bed --genome sizes".into(),
        Format::Roaring64 => format!("--format roaring --len {len}"),
        _ => format!("--format {} --len {len}", format.name()),
    }
}

#[test]
fn every_format_comes_back_from_every_layout() {
    let (folder, mut random) = (Folder::new(), Rng::with_seed(1));
    for round in 0..24 {
        let (leap, layout) = match round % 8 {
            small @ 0..4 => ([1, 1 << 16][round / 8 % 2], LAYOUTS[small]),
            large => ([1 << 32, 1 << 40][large % 2], LAYOUTS[large / 2]),
        };
        let (runs, len) = random_runs(leap, &mut random);
        let named = Output::memory().name("chr1").unwrap();
        folder.write("a", index_of_runs(layout, named, &runs, len));
        folder.write("sizes", format!("chr1\t{len}\n"));
        for &format in Format::ALL {
            if len > 1 << 32 && matches!(format, Format::Raw(_) | Format::Text | Format::Npy) {
                continue;
            }
            folder.run(&format!("export a out --format {}", format.name())).ok();
            let built = folder.run(&format!("build out - --layout runs {}", reading(format, len)));
            let back = SpiderIndex::from_bytes(built.ok().stdout).unwrap();
            assert!(back.len() == len && back.iter_runs(..).eq(runs.clone()), "{round} {format:?}");
        }
    }
}

#[test]
#[cfg(unix)]
#[ignore = "streams nine gigabytes; run it in release mode"]
fn the_formats_of_every_bit_come_back_past_32_bits() {
    let (folder, len) = (Folder::new(), (1 << 32) + 1001);
    let runs = [5..9, (1 << 32) - 70..(1 << 32) + 3, len - 1..len];
    folder.write("a", index_of_runs("runs", Output::memory(), &runs, len));
    for format in ["raw", "npy", "text"] {
        let flags = format!("--format {format}");
        let line =
            format!("$0 export a - {flags} | $0 build - - {flags} --len {len} --layout runs");
        assert!(folder.shell(&line).ok().stdout == folder.read("a"), "{format}");
    }
}

#[test]
fn roaring_has_64_bits_on_request() {
    for bits in [vec![], random_bits(70_000)] {
        let bytes = Folder::with_index("a", &bits).run("export a - --format roaring64").ok().stdout;
        let bitmap = roaring::RoaringTreemap::deserialize_from(&bytes[..]).unwrap();
        assert!(bitmap.iter().map(|one| one as usize).eq(positions(&bits, true)));
        assert_eq!(bitmap.serialized_size(), bytes.len());
    }
}

const PIECES: [&str; 32] = [
    "chr1", "a", "1", "007", "1e3", "-", ".", "_", " ", "  ", "\"", "'", "#", ",", ";", "|", "=",
    "sep=", "track", "browser", "chrom", "NA", "é", "\u{feff}", "\u{a0}", "\\", "@", ">", "%",
    "//", "(", ")",
];

#[test]
fn a_name_comes_back_from_bed_or_is_refused() {
    let (mut random, mut counts) = (Rng::with_seed(2), [0; 2]);
    let index = SpiderIndex::from_words(&[0b1100_1110], 8).unwrap();
    let mut options = Options::default();
    options.format = Some("bed".parse().unwrap());
    for _ in 0..1500 {
        let (mut bed, mut names) = (Vec::new(), Vec::new());
        for _ in 0..3 {
            let name: String =
                (0..random.usize(1..4)).map(|_| PIECES[random.usize(..32)]).collect();
            if !names.contains(&name) {
                let is_written = Format::Bed.write(index.view(), &name, &mut bed, |_| ()).is_ok();
                counts[usize::from(is_written)] += 1;
                names.extend(is_written.then_some(name));
            }
        }
        if !names.is_empty() {
            let input = Input::from_reader(&bed[..], "out.bed", None);
            let built = input.build(&options, Output::memory(), BuildOptions::new());
            let built = built.unwrap_or_else(|error| panic!("{names:?}: {error}")).0;
            let file = IndexFile::from_bytes(built.into_bytes().unwrap()).unwrap();
            assert_eq!(Vec::from_iter((0..file.len()).filter_map(|at| file.name(at))), names);
            assert!(names.iter().all(|name| file.named(name).unwrap() == index), "{names:?}");
        }
    }
    assert!(counts[0] > 100 && counts[1] > counts[0], "{counts:?}");
}

#[test]
fn export_refuses_such_a_name_before_it_writes() {
    let folder = Folder::new();
    for name in ["\"q\"", "b ", "#x", "track"] {
        folder.write("a", [named("chr1", &bits("011")), named(name, &bits("1"))].concat());
        assert!(
            folder.run("export a - --format bed").fails("--format intervals").stdout.is_empty()
        );
        assert_eq!(folder.run("export a - --format intervals --index 1").ok().text(), "0\t1\n");
    }
}
