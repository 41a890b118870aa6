//! `query` on a file of named indexes, where a line may say which one it asks.

use std::io::{BufRead, BufReader, Write};

use crate::query::{counts_and_nearest, oracle};
use crate::support::*;

/// Ensembl's names are numbers, and not those of the indexes.
const NAMES: [&str; 5] = ["1", "2", "chrX", "0", "HLA-A*01:01 alt"];

fn genome() -> (Folder, Vec<Vec<bool>>) {
    let all: Vec<_> = (0..NAMES.len()).map(|at| random_bits(900 + 411 * at)).collect();
    let folder = Folder::new();
    folder.write(
        "a",
        NAMES.iter().zip(&all).flat_map(|(name, bits)| named(name, bits)).collect::<Vec<_>>(),
    );
    (folder, all)
}

/// Asks the lines in their order and shuffled, and checks that each answer stands on its own.
fn check(folder: &Folder, op: &str, mut asked: Vec<(String, &String)>) {
    for _ in 0..2 {
        let run = folder.pipe(&format!("query a {op}"), lines(asked.iter().map(|line| &line.0)));
        assert!(run.ok().text() == lines(asked.iter().map(|line| line.1)), "{op}");
        fastrand::Rng::with_seed(1).shuffle(&mut asked);
    }
}

#[test]
fn every_query_keeps_the_order_of_its_lines_however_the_names_are_mixed() {
    let (folder, all) = genome();
    let oracles: Vec<_> = all.iter().map(|bits| oracle(bits)).collect();
    for (which, (op, first, _)) in oracles[0].iter().enumerate() {
        let asked = NAMES.iter().zip(&oracles).flat_map(|(name, oracle)| {
            (*first..).map(move |number| format!("{name}\t{number}")).zip(&oracle[which].2)
        });
        check(&folder, op, asked.collect());
    }
    let pairs: Vec<_> = (0..3000).map(|start| (start, start + start % 97)).collect();
    let answers: Vec<_> = all.iter().map(|bits| counts_and_nearest(bits, &pairs)).collect();
    for (which, op) in ["count", "nearest"].into_iter().enumerate() {
        let asked = NAMES.iter().zip(&answers).flat_map(|(name, answers)| {
            let bed =
                pairs.iter().map(move |(start, end)| format!("{name}\t{start}\t{end}\tx\t-1"));
            bed.zip(&answers[which])
        });
        check(&folder, op, asked.collect());
    }
}

/// `rank` gives back the number on `full`, and 0 on `empty`.
fn pair() -> Folder {
    let folder = Folder::new();
    folder.write("a", [named("full", &[true; 100]), named("empty", &[false; 50])].concat());
    folder.write("one", named("full", &[true; 100]));
    folder
}

#[test]
fn a_line_without_a_name_asks_the_index_that_was_picked() {
    let folder = pair();
    for (args, text, answers) in [
        ("a rank --name full", "7\nempty 7\n8\n", "7\n0\n8\n"),
        ("a count --index 1", "1 7\nfull 1 7\n", "0\n6\n"),
        ("one rank", "7\nfull 8\n", "7\n8\n"),
        ("a count", "track name=x\r\n#chrom\tstart\tend\r\n\r\nfull\t1\t1e1\r\n", "9\n"),
        ("a rank", "", ""),
    ] {
        assert_eq!(folder.pipe(&format!("query {args}"), text).ok().text(), answers);
    }
}

#[test]
fn a_bad_line_is_an_error_after_the_answers_before_it() {
    let folder = pair();
    for (bad, message) in [
        (&b"chr1 5"[..], r#"a: no index is named "chr1"; the file has "full", "empty""#),
        (b"\x1bc 5", r#"\u{1b}c"#),
        (b"\xff 5", r"'\xff' is not UTF-8"),
        (b"5", "start each line with a name"),
        (b"empty 51", "a, index 1 (empty) has 50 bits"),
        (b"empty x", "not a number"),
    ] {
        let run = folder.pipe("query a rank", [b"full 5\n", bad, b"\nfull 6\n"].concat());
        assert_eq!(run.fails("line 2: ").fails(message).text(), "5\n");
    }
    folder.pipe("query a count", "full 9 5").fails("line 1: the start, 9");
    folder.pipe("query one rank", "5 6 7").fails("one query a line");
    folder.pipe("query a rank --name x", "").fails("no index is named");
}

#[test]
fn a_coprocess_gets_the_answer_to_each_line_at_once() {
    let folder = pair();
    let mut child = folder.command("query a count").spawn().unwrap();
    let mut questions = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (question, answer) in [("full 0 5\n", "5"), ("empty 0 5\nfu", "0"), ("ll 1 5\n", "4")] {
        questions.write_all(question.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    drop(questions);
    assert!(child.wait().unwrap().success());
}
