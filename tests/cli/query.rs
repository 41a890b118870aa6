//! `query` agrees with a naive count, and says what is wrong with a bad number.

use std::io::{BufRead, BufReader, Write};

use spider_index::Kernel;

use crate::support::*;

/// Each operation, its valid numbers and their answers.
pub fn oracle(bits: &[bool]) -> Vec<(&'static str, usize, Vec<String>)> {
    let (ones, zeros) = (positions(bits, true), positions(bits, false));
    let each = |end: usize, answer: &dyn Fn(usize) -> Option<usize>| -> Vec<String> {
        (0..end).map(|n| answer(n).map_or("none".into(), |found| found.to_string())).collect()
    };
    let before = |all: &[usize], end: usize| all.partition_point(|&at| at < end);
    let len = bits.len();
    vec![
        ("get", 0, each(len, &|at| Some(bits[at].into()))),
        ("rank", 0, each(len + 1, &|at| Some(before(&ones, at)))),
        ("rank0", 0, each(len + 1, &|at| Some(before(&zeros, at)))),
        ("select", 0, each(ones.len(), &|k| Some(ones[k]))),
        ("select0", 0, each(zeros.len(), &|k| Some(zeros[k]))),
        ("next1", 0, each(len, &|at| ones.get(before(&ones, at)).copied())),
        ("prev1", 0, each(len, &|at| ones[..before(&ones, at + 1)].last().copied())),
        ("next0", 0, each(len, &|at| zeros.get(before(&zeros, at)).copied())),
        ("prev0", 0, each(len, &|at| zeros[..before(&zeros, at + 1)].last().copied())),
        ("rank1 --paper", 0, each(len, &|at| Some(before(&ones, at + 1)))),
        ("rank0 --paper", 0, each(len, &|at| Some(before(&zeros, at + 1)))),
        ("select1 --paper", 1, each(ones.len(), &|k| Some(ones[k]))),
        ("select0 --paper", 1, each(zeros.len(), &|k| Some(zeros[k]))),
    ]
}

#[test]
fn every_variant_and_kernel_gives_the_naive_answers() {
    let bits = [vec![false; 3], random_bits(69_994), vec![false; 3]].concat();
    let folder = Folder::new();
    folder.write("bits", pack(&bits));
    let oracle = oracle(&bits);
    let kernels = Kernel::ALL.iter().filter(|kernel| kernel.is_available()).cycle();
    for ((variant, extra), kernel) in [
        ("", ""),
        ("--select-levels 1 --select0", ""),
        ("--layout plain", "--huge-pages"),
        ("--layout plain --select-levels 2 --select0", ""),
        ("--sidecar", "--bits bits"),
    ]
    .into_iter()
    .zip(kernels)
    {
        let kernel = kernel.name();
        folder.run(&format!("build bits a {variant} --kernel {kernel}")).ok();
        for (op, first, answers) in &oracle {
            // The last number is one too many.
            let numbers = lines(*first..=first + answers.len());
            let run = folder.pipe(&format!("--kernel {kernel} query a {op} {extra}"), numbers);
            let run = run.fails(&format!("takes {first} to {}", first + answers.len() - 1));
            assert!(run.text() == lines(answers), "{op} with {variant} on {kernel}");
            run.fails(&format!("line {}:", answers.len() + 1));
        }
    }
}

/// The ones in each pair's range, and the nearest one to each pair's start.
pub fn counts_and_nearest(bits: &[bool], pairs: &[(u64, u64)]) -> [Vec<String>; 2] {
    let ones: Vec<_> = positions(bits, true).into_iter().map(|one| one as u64).collect();
    let count =
        |&(start, end): &(u64, u64)| ones.iter().filter(|one| (start..end).contains(one)).count();
    let nearest = |&(at, _): &(u64, u64)| ones.iter().min_by_key(|&&one| (one.abs_diff(at), one));
    [
        pairs.iter().map(|pair| count(pair).to_string()).collect(),
        pairs.iter().map(|pair| nearest(pair).map_or("none".into(), u64::to_string)).collect(),
    ]
}

#[test]
fn count_and_nearest_take_any_position() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut pairs: Vec<_> =
        (0..5000).map(|start| (start / 2, start / 2 + rng.u64(..700))).collect();
    pairs.extend([(0, u64::MAX), (1 << 48, 1 << 60), (u64::MAX, u64::MAX), (7, 7)]);
    for bits in [vec![], vec![false; 9], ones_at(&[5, 9, 10, 900, 2000]), random_bits(2000)] {
        let folder = Folder::with_index("a", &bits);
        let [counts, nearest] = counts_and_nearest(&bits, &pairs);
        let asked = lines(pairs.iter().map(|(start, end)| format!("{start} {end}")));
        assert!(folder.pipe("query a count", asked).ok().text() == lines(counts));
        let asked = lines(pairs.iter().map(|pair| pair.0));
        assert!(folder.pipe("query a nearest", asked).ok().text() == lines(nearest));
    }
}

#[test]
fn count_takes_whole_pairs_in_order() {
    let folder = mirror();
    assert_eq!(folder.run("query a count 5 10 0 1e9").ok().text(), "5\n2000\n");
    for text in ["5\t10\n1\t3", "5,10\r\n1,3\r\n", "5 10 1 3", "[[5, 10], [1, 3]]", "5\n10\n1\n3\n"]
    {
        assert_eq!(folder.pipe("query a count", text).ok().text(), "5\n2\n");
    }
    assert_eq!(
        folder.pipe("query a count", "5 10\n3 1\n").fails("line 2: the start, 3").text(),
        "5\n"
    );
    assert_eq!(folder.pipe("query a count", "5 10\n3").fails("3 has no end").text(), "5\n");
    folder.pipe("query a count", "1 100 200\n2 300 400\n").fails("line 1: 200 has no end");
}

/// An index whose `rank` gives back the number, so that the parsing shows.
fn mirror() -> Folder {
    Folder::with_index("a", &[true; 2000])
}

#[test]
fn numbers_are_read_as_people_write_them() {
    let folder = mirror();
    let expected = "7\n12\n1000\n";
    for args in ["7 12 1000", "7.0 1.2e1 1e3", "007 +12 1,000", "7 12 1_000"] {
        assert_eq!(folder.run(&format!("query a rank {args}")).ok().text(), expected);
    }
    for text in [
        "\n7 12 1000",
        "\u{feff}7\r\n\r\n12\r\n1000\r\n",
        "#mine\n7 # first\n12\r1e3",
        "[7, \"12\", 1000.0]",
        "7,0;12,0;1000",
        "7,12,1000",
        "[1]    7   12\n[3] 1000\n",
    ] {
        assert_eq!(folder.pipe("query a rank", text).ok().text(), expected);
    }
    let wide = utf16("\u{feff}7\r\n12\r\n1000\r\n", u16::to_le_bytes);
    assert_eq!(folder.pipe("query a rank", wide).ok().text(), expected);
    assert_eq!(folder.pipe("query a rank", "").ok().text(), "");
}

#[test]
fn a_bad_number_is_an_error_after_the_answers_before_it() {
    let folder = mirror();
    for bad in ["x", "-1", "1.5", "1,000", "12,0", "1 000", "#N/A", ",2", "1e99"] {
        let run = folder.pipe("query a rank", format!("5\n{bad}\n6\n")).fails("line 2");
        assert_eq!(run.text(), "5\n");
    }
    folder.pipe("query a rank", "pos\n5\n").fails("line 1: 'pos' is not a number");
    for (bad, message) in
        [("x", "not a number"), ("-1", "negative"), ("1.5", "whole"), ("1,2", "commas")]
    {
        folder.run(&format!("query a rank {bad}")).ends(2, message);
    }
}

#[test]
fn a_number_out_of_range_names_the_valid_ones() {
    let folder = mirror();
    folder.run("query a rank 2001").fails("a has 2,000 bits").fails("0 to 2000");
    folder.run("query a select 0 --paper").fails("1 to 2000");
    folder.run("query a rank 18446744073709551615 --paper").fails("0 to 1999");
    folder.run("query a select0 0").fails("0 zeros");
    let folder = Folder::with_index("a", &[]);
    assert_eq!(folder.run("query a rank 0").ok().text(), "0\n");
    folder.run("query a get 0").fails("0 bits");
}

#[test]
fn a_coprocess_gets_each_answer_at_once() {
    let folder = mirror();
    let mut child = folder.command("query a rank").spawn().unwrap();
    let mut questions = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (question, answer) in
        [("5\n", "5"), ("6\n", "6"), ("7\r", "7"), ("\n8 # so\r\n1", "8"), ("9\n", "19")]
    {
        questions.write_all(question.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    drop(questions);
    assert!(child.wait().unwrap().success());
}

#[test]
fn an_index_can_come_from_a_pipe() {
    let folder = Folder::new();
    assert_eq!(folder.pipe("query - select 2", index_of(&bits("1101"))).ok().text(), "3\n");
    folder.run("query - select").ends(2, "arguments");
}

#[test]
fn a_compressed_index_is_to_be_unpacked() {
    let folder = Folder::new();
    folder.write("a.spdr.gz", gzip(&index_of(&bits("1101"))));
    for command in ["info a.spdr.gz", "query a.spdr.gz rank 0"] {
        folder.run(command).fails("unpack it first, with gzip -d");
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
#[cfg(target_os = "linux")]
fn a_slip_at_a_terminal_does_not_end_the_session() {
    // util-linux's `script` gives the command a terminal.
    let folder = mirror();
    let script = r#"script -qec "'$0' query a rank >answers 2>errors" /dev/null"#;
    Run::of(folder.shell_command(script), b"5\nx\n6 9999\n7\n\x04").ok();
    assert_eq!(folder.read("answers"), b"5\n6\n7\n");
    let errors = String::from_utf8(folder.read("errors")).unwrap();
    assert!(errors.contains("error: 'x' is not a number"), "{errors}");
    assert!(errors.contains("error: 9999 is out of range"), "{errors}");
}
