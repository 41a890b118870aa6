//! The flags of `build` that are about the index and its file, and not about the input.

use spider_index::{IndexFile, IndexView, Layout};

use crate::support::*;

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn an_output_that_looks_like_data_is_kept_unless_forced() {
    for command in [
        "$0 build *.bits",
        "$0 build *.bits --sidecar",
        "$0 build a.spdr b.bits --compression none",
        "$0 build a.spdr b.bits --compression none --sidecar",
        "cat a.spdr | $0 build - b.bits --compression none",
    ] {
        let folder = Folder::with_index("a.spdr", &[true]);
        folder.write("a.bits", [7]);
        folder.write("b.bits", [9]);
        folder.shell(command).fails("b.bits: this file would be lost").fails("--force");
        assert_eq!((folder.read("b.bits"), folder.names().len()), (vec![9], 3));
        folder.shell(&format!("{command} --force")).ok();
        assert!(folder.read("b.bits").starts_with(b"\x89SPD"));
    }
}

#[test]
fn an_index_an_empty_file_and_one_of_another_ending_are_replaced() {
    let folder = Folder::with_index("old.bits", &[true]);
    folder.write("a.bits", [7]);
    folder.write("empty.bits", []);
    folder.write("other.spdr", "junk");
    for output in ["old.bits", "empty.bits", "other.spdr"] {
        folder.run(&format!("build a.bits {output}")).ok();
        assert_eq!(folder.read(output), index_of(&unpack(&[7])));
    }
    folder.run("build a.bits a.bits --force").fails("same file");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn named_indexes_are_appended_through_a_descriptor() {
    let folder = Folder::new();
    folder.write("a.bits", [7]);
    folder.run("build a.bits all --name first").ok();
    folder.shell("$0 build a.bits /dev/stdout --name 'größe 2' --len 2 >> all").ok();
    folder.shell("$0 build a.bits /dev/fd/3 --len 1 3>> all").ok();
    let file = IndexFile::load(folder.path("all")).unwrap();
    let ones = |name| file.named(name).unwrap().count_ones();
    assert_eq!((file.len(), ones("first"), ones("größe 2")), (3, 3, 2));

    let sidecar = folder.run("build a.bits - --sidecar --name side").ok().stdout;
    assert_eq!(IndexView::from_sidecar(&sidecar, &[7]).unwrap().name(), Some("side"));
    for name in [String::new(), "a\u{1b}b".into(), "n".repeat(1025)] {
        let run = folder.run(&format!("build a.bits out --name={name}")).ends(2, "--name");
        assert!(!run.stderr.contains('\u{1b}'));
    }
}

fn layout(run: &Run) -> Layout {
    IndexFile::from_bytes(run.stdout.clone()).unwrap().info(0).unwrap().layout
}

#[test]
fn every_layout_holds_the_same_bits_and_intervals_choose_theirs() {
    let (text, described) = ("5 9\n100000 300000\n", "300000:5-9,100000-300000");
    for (flag, expected) in [
        ("", Layout::Runs),
        ("--select0", Layout::Runs),
        ("--paper", Layout::Interleaved),
        ("--layout auto", Layout::Runs),
        ("--layout runs", Layout::Runs),
        ("--layout sparse", Layout::Sparse),
        ("--layout plain", Layout::Plain),
        ("--layout interleaved", Layout::Interleaved),
    ] {
        let run = build("a", text, &format!("--format intervals {flag}")).holds(described);
        assert_eq!(layout(&run), expected, "{flag}");
    }
    assert_eq!(layout(&build("a.bed", "a 5 300000\n", "").ok()), Layout::Runs);
    assert_eq!(layout(&build("a", "5 300000", "--format positions").ok()), Layout::Interleaved);
    let dense = random_bits(80_000);
    build("a", pack(&dense), "--layout auto").gives(&dense).has_no_note();
}

#[test]
fn flags_that_mean_nothing_to_a_layout_are_refused_by_name() {
    for layout in ["sparse", "runs"] {
        for flag in ["--sidecar", "--select0", "--select-levels 1", "--paper"] {
            let run = build("a", [7], &format!("--layout {layout} {flag}"));
            run.ends(2, flag.trim_end_matches(" 1")).ends(2, &format!("--layout {layout}"));
        }
    }
    build("a", [7], "--layout auto --sidecar").ends(2, "--layout auto");
}

#[test]
fn a_layout_that_suits_the_bits_badly_gets_a_note() {
    let (few, dense) = ("5 900000", pack(&random_bits(80_000)));
    build("a", few, "--format positions").ends(0, "compress well; --layout auto would take about");
    for layout in ["interleaved", "plain", "sparse", "auto"] {
        build("a", few, &format!("--format positions --layout {layout}")).ok().has_no_note();
    }
    build("a", &dense, "").ok().has_no_note();
    for layout in ["sparse", "runs"] {
        build("a", &dense, &format!("--layout {layout}")).ends(0, "too dense");
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn the_cost_of_a_compressed_layout_follows_the_ones() {
    const MOST: u64 = 1 << 48;
    let ones: Vec<_> = (0..1000).map(|at| at * (MOST / 1000) + at % 7).collect();
    let mut set = Vec::new();
    roaring::RoaringTreemap::from_iter(&ones).serialize_into(&mut set).unwrap();
    let mut all = roaring::RoaringBitmap::full();
    all.optimize();
    let folder = Folder::new();
    folder.write("ones", lines(ones.iter().rev()));
    folder.write("set.roaring", set);
    folder.write("half", format!("1 {}", MOST / 2));
    all.serialize_into(std::fs::File::create(folder.path("all.roaring")).unwrap()).unwrap();
    // A build that went by the length would pass these limits of time and disk.
    let build = |args: &str| {
        folder.shell(&format!("ulimit -t 20; ulimit -f 32; $0 build {args} --len {MOST}"))
    };
    for layout in ["sparse", "runs", "auto"] {
        for input in ["ones out --format positions", "set.roaring out"] {
            build(&format!("{input} --layout {layout}")).ok();
            let file = folder.read("out");
            let view = IndexView::from_bytes(&file).unwrap();
            assert!(view.len() == MOST && view.iter_ones(..).eq(ones.iter().copied()));
        }
    }
    build("all.roaring - --layout runs").holds(&format!("{MOST}:0-4294967296"));
    build("half - --format intervals").holds(&format!("{MOST}:1-{}", MOST / 2));
    build("half out --format intervals --layout sparse").fails("disk space");
    build("ones out --format positions").fails("disk space").fails("--layout auto");
}

#[test]
fn the_input_is_kept_under_another_name_and_as_standard_input() {
    let folder = Folder::new();
    folder.write("a", [5]);
    std::fs::hard_link(folder.path("a"), folder.path("link")).unwrap();
    folder.run("build a link --format raw --force").fails("same file");
    let mut command = folder.command("build - a --format raw --force");
    let output = command.stdin(std::fs::File::open(folder.path("a")).unwrap()).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("same file"));
    assert_eq!(folder.read("a"), [5]);
}

#[test]
fn flags_that_bed_cannot_take_are_named() {
    let bed = "1\t2\t4\n";
    build("a.bed", bed, "--one-based").fails("--one-based is for").fails("which is bed");
    build("a.bed", bed, "--format bed --name x").ends(2, "cannot go with --name; leave that out");
    build("a.bed", bed, "--one-based --column 3").gives(&bits("0001"));
    build("a.bed", "2\n4\n", "--one-based").gives(&bits("0101"));
}
