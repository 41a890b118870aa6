//! `combine` agrees with the same operation on each bit, and loses nothing.

use spider_index::IndexFile;

use crate::names::file_of;
use crate::support::*;

type Rule = fn(bool, bool) -> bool;

const OPS: [(&str, Rule); 4] =
    [("and", |a, b| a & b), ("or", |a, b| a | b), ("xor", |a, b| a ^ b), ("minus", |a, b| a & !b)];

fn combined(rule: Rule, a: &[bool], b: &[bool]) -> Vec<bool> {
    let bit = |bits: &[bool], at| bits.get(at) == Some(&true);
    (0..a.len().max(b.len())).map(|at| rule(bit(a, at), bit(b, at))).collect()
}

/// Each index of a file, as `NAME=BITS`.
fn spelled(bytes: Vec<u8>) -> String {
    let file = IndexFile::from_bytes(bytes).unwrap();
    let one = |number| {
        let index = file.index(number).unwrap();
        format!("{}={}", index.name().unwrap_or(""), spell(&Vec::from_iter(index.iter_bits(..))))
    };
    (0..file.len()).map(one).collect::<Vec<_>>().join(" ")
}

#[test]
fn any_two_layouts_give_the_index_that_build_gives() {
    let (long, short): (Vec<_>, _) =
        ((0..70_001).map(|at| at % 900 < 250).collect(), random_bits(9000));
    let folder = Folder::new();
    for layout in LAYOUTS {
        folder.write(&format!("long-{layout}"), index_in(layout, &long));
        folder.write(&format!("short-{layout}"), index_in(layout, &short));
    }
    let mut outputs = ["interleaved", "auto", "plain", "sparse", "runs"].into_iter().cycle();
    let mut check = |inputs: String, expected: &[bool]| {
        let layout = outputs.next().unwrap();
        let flag = if layout == "auto" { String::new() } else { format!("--layout {layout}") };
        let run = folder.run(&format!("combine {inputs} - {flag}")).ok();
        assert!(run.stdout == index_in(layout, expected), "{inputs} as {layout}");
    };
    for a in LAYOUTS {
        check(format!("not long-{a}"), &combined(|a, _| !a, &long, &[]));
        for (b, (op, rule)) in LAYOUTS.into_iter().flat_map(|b| OPS.map(|op| (b, op))) {
            check(format!("{op} long-{a} short-{b}"), &combined(rule, &long, &short));
            check(format!("{op} short-{a} long-{b}"), &combined(rule, &short, &long));
        }
    }
}

#[test]
fn named_indexes_are_paired_by_name() {
    let folder = Folder::new();
    folder.write("a", file_of(&[("1", "1100"), ("X", "101"), ("2", "11")]));
    folder.write("b", file_of(&[("M", "1"), ("2", "0110"), ("1", "1010")]));
    folder.write("x", file_of(&[("X", "011")]));
    folder.write("bare", file_of(&[("", "11")]));
    folder.write("bare-two", file_of(&[("", "10"), ("y", "0")]));
    for (args, expected) in [
        ("and a b", "1=1000 X=000 2=0100 M=0"),
        ("or a b", "1=1110 X=101 2=1110 M=1"),
        ("xor b a", "M=1 2=1010 1=0110 X=101"),
        ("minus a b", "1=0100 X=101 2=1000 M=0"),
        ("and x a", "X=001 1=0000 2=00"),
        ("and bare x", "X=010"),
        ("or b x", "M=1 2=0110 1=1010 X=011"),
        ("not a", "1=0011 X=010 2=00"),
        ("not bare-two", "=01 y=1"),
    ] {
        folder.run(&format!("combine {args} out")).ends(0, "combined out by");
        assert_eq!(spelled(folder.read("out")), expected, "{args}");
        assert_eq!(folder.run(&format!("combine {args} -")).ok().stdout, folder.read("out"));
    }
    folder.write("twice", file_of(&[("X", "1"), ("X", "0")]));
    folder.write("y", file_of(&[("y", "1")]));
    for (args, message) in [
        ("and b x", r#"no name in common, and indexes are paired by name: one starts with "M""#),
        ("minus x y", "no name in common"),
        ("or a bare", "bare: this index has no name"),
        ("or bare-two y", "bare-two, index 0: this index has no name"),
        ("or a twice", "both named"),
    ] {
        folder.run(&format!("combine {args} other")).fails(message);
    }
    assert!(!folder.path("other").exists());
}

#[test]
fn many_inputs_are_counted_or_written() {
    let (folder, inputs) = (Folder::new(), [9000, 70_001, 500, 8000].map(random_bits));
    for (layout, bits) in LAYOUTS.into_iter().zip(&inputs) {
        folder.write(layout, index_in(layout, bits));
    }
    for (op, rule) in OPS {
        let expected = inputs.iter().cloned().reduce(|a, b| combined(rule, &a, &b)).unwrap();
        let start = format!("combine {op} {}", LAYOUTS.join(" "));
        folder.run(&format!("{start} --output out")).ok();
        assert!(folder.read("out") == index_in("auto", &expected), "{op}");
        let ones = positions(&expected, true).len();
        assert_eq!(folder.run(&format!("{start} --count")).ok().text(), format!("{ones}\n"));
    }

    folder.write("a", file_of(&[("1", "1100"), ("X", "101")]));
    folder.write("b", file_of(&[("M", "1"), ("1", "1010")]));
    folder.write("c", file_of(&[("X", "0011"), ("1", "1001")]));
    for (args, expected) in [
        ("and a b c", "1=1000 X=0000 M=0"),
        ("xor a b c", "1=1111 X=1001 M=1"),
        ("minus a b c", "1=0100 X=1000 M=0"),
        ("not a", "1=0011 X=010"),
    ] {
        assert_eq!(
            spelled(folder.run(&format!("combine {args} --output -")).ok().stdout),
            expected
        );
        let ones = expected.split(' ').map(|index| index[2..].matches('1').count()).sum::<usize>();
        assert_eq!(folder.run(&format!("combine {args} --count")).ok().text(), format!("{ones}\n"));
    }
    for (args, message) in [
        ("or a b c out", "--output FILE or --count"),
        ("or a --count", "two index files or more"),
        ("not a b --output out", "one index file"),
        ("or a b --count --output out", "--output"),
        ("or a b --count --layout runs", "--layout"),
    ] {
        folder.run(&format!("combine {args}")).ends(2, message);
    }
    folder.run("combine or a b c --output c").fails("same file");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn inputs_may_be_more_than_the_soft_limit_on_open_files() {
    let folder = Folder::new();
    (0..100).for_each(|nth| folder.write(&format!("{nth}.spdr"), index_of(&ones_at(&[nth]))));
    assert_eq!(folder.shell("ulimit -Sn 40 && $0 combine or *.spdr --count").ok().text(), "100\n");
}

#[test]
fn what_may_surprise_gets_a_note() {
    let folder = Folder::new();
    folder.write("a.bed", "chr1\t100\t200\nchr2\t10\t20\n");
    folder.write("b.bed", "chr3\t3\t9\n");
    folder.write("sizes", "chr1\t500\nchr2\t20\n");
    for line in ["build a.bed a", "build b.bed b", "build a.bed whole --genome sizes"] {
        folder.run(line).ok();
    }
    let place = spider_index::Output::memory().attachment(b"about".to_vec());
    folder.write("attached", index_by("auto", place, |builder| builder.push(true).unwrap()));
    folder.run("combine not a out").ends(0, "--genome");
    folder.run("combine or a b out").ends(0, "no name in common");
    folder.run("combine not attached out").ends(0, "attachment");
    assert!(!folder.run("combine not whole out").ok().stderr.contains("note"));
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn sidecars_and_pipes_are_inputs_too() {
    let folder = Folder::with_index("whole", &bits("1111"));
    for (name, byte) in [("a", 0b0110), ("b", 0b1100)] {
        folder.write(&format!("{name}.bits"), [byte]);
        folder.run(&format!("build {name}.bits {name} --sidecar --len 4")).ok();
    }
    for (script, expected) in [
        ("$0 combine xor a b - --bits a.bits --bits b.bits", "=0101"),
        ("$0 combine xor whole b - --bits b.bits", "=1100"),
        ("$0 combine or a a - --bits a.bits", "=0110"),
        ("cat whole | $0 combine minus - a - --bits a.bits", "=1001"),
    ] {
        assert_eq!(spelled(folder.shell(script).ok().stdout), expected, "{script}");
    }
    folder.run("combine not a out").fails("--bits FILE");
    folder.run("combine not whole out --bits a.bits").fails("no input is a sidecar");
    folder.run("combine or a b out --bits a.bits").fails("b with --bits a.bits: wrong bits");
    folder.run("combine not a a.bits --bits a.bits").fails("same file");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn no_file_is_lost_and_no_damage_is_passed_on() {
    let folder = Folder::with_index("a", &random_bits(5000));
    let mut damaged = folder.read("a");
    damaged[600] ^= 1;
    folder.write("b", folder.read("a"));
    folder.write("bad", &damaged);
    folder.write("bad-two", [named("x", &[true]), damaged].concat());
    folder.write("data", "precious");
    for (args, status, message) in [
        ("and a b", 2, "two index files"),
        ("not a b out", 2, "one index file"),
        ("and - - out", 2, "standard input"),
        ("and a b b", 1, "same file"),
        ("and a b data", 1, "--force"),
        ("and a data out", 1, "data: not an index"),
        ("and a bad out", 1, "bad: damaged"),
        ("not bad-two out", 1, "--no-verify"),
        ("not a out --layout runs --select0", 2, "--select0"),
    ] {
        folder.run(&format!("combine {args}")).ends(status, message);
    }
    assert_eq!(folder.names(), ["a", "b", "bad", "bad-two", "data"]);
    assert_eq!((folder.read("b"), &folder.read("data")[..]), (folder.read("a"), &b"precious"[..]));
    folder.run("combine and a bad out --no-verify").ok();
    folder.run("combine and a b data --force").ok();
    folder.run("verify data").ok();

    folder.write("log", folder.read("a"));
    folder.shell("$0 combine not a /dev/stdout >> log").ok();
    assert_eq!(folder.run("verify log").ok().text().lines().count(), 2);
}
