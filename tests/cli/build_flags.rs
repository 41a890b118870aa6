//! The flags of `build` that are about the index and its file, and not about the input.

use spider_index::{IndexFile, IndexView};

use crate::support::*;

#[test]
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
