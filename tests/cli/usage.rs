//! Help, wrong usage, and how messages look.

use spider_index::Kernel;

use crate::support::*;

#[test]
fn every_command_has_help_with_an_example() {
    let folder = Folder::new();
    for command in
        ["build", "query", "info", "verify", "export", "combine", "text", "bench", "completions"]
    {
        let run = folder.run(&format!("{command} --help")).ok();
        let examples = run.text().split_once("Examples:").unwrap().1;
        assert!(examples.contains(&format!("spider-index {command} ")), "{command}");
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            Folder::new().run(&format!("completions {shell}")).ok().text().contains("one-based")
        );
    }
}

#[test]
fn wrong_usage_ends_with_status_2() {
    for (args, message) in [
        ("", "Usage"),
        ("build a", "OUTPUT"),
        ("build a b --len ten", "not a number"),
        ("build a b --len -5", "negative"),
        ("build a b --select-levels 3", "possible values"),
        ("build a b --format bytes", "add --ones"),
        ("build a b --format text --ones x", "--ones is for bytes"),
        ("build a b --one-based --offset 3", "cannot go with --offset"),
        ("build a b --bit-order msb --column 1", "--column is for text"),
        ("build a b --header --no-header", "--no-header"),
        ("export a b --format text --bit-order msb", "--bit-order"),
        ("query a sum 1", "possible values"),
        ("query a count 1", "pairs"),
        ("query a rank 1 --index 0 --name x", "cannot be used with"),
    ] {
        Folder::new().run(args).ends(2, message);
    }
}

#[test]
fn a_kernel_that_the_cpu_lacks_is_refused() {
    let lacking = Kernel::ALL.iter().find(|kernel| !kernel.is_available()).unwrap().name();
    build("a", [1], &format!("--kernel {lacking}")).fails(&format!("cannot run the {lacking}"));
}

#[test]
fn a_build_says_one_plain_line_or_nothing_if_quiet() {
    let said = build("a", gzip(&[0x0b, 0x02]), "--len 10").ok().stderr;
    assert!(
        said.starts_with("built standard output from gzip, raw (lsb first): 10 bits, 4 ones, ")
    );
    assert!(said.ends_with("% overhead\n") && said.lines().count() == 1);
    assert_eq!(build("a", "title\n1", "--len 10 --quiet").ok().stderr, "");
    build("a", "1\nx", "--format text --quiet").fails("line 2");
}

#[test]
fn quoted_input_is_escaped_and_cut_short() {
    let nasty = format!("\x1bc\u{202e}{}", "x".repeat(3000));
    let folder = Folder::with_index("a", &[true]);
    for run in [
        build("a", format!("1\n{nasty}\n"), "--format text"),
        build("a", format!("{nasty}\n1\n"), "--format positions"),
        build("a", "id\n1\n", &format!("--column {nasty}")),
        build("a", "1", &format!("--len {nasty}")),
        build("a", "1", &format!("--format {nasty}")),
        build("a", "1", &format!("--{nasty}")),
        folder.pipe("query a rank", &nasty),
        folder.run(&format!("info {nasty}")),
        folder.run(&nasty),
    ] {
        let said = run.stderr;
        assert!(said.contains(r"\u{1b}c\u{202e}xx") && said.contains("x..."), "{said}");
        assert!(said.len() < 400 && !said.contains(['\x1b', '\u{202e}']), "{said}");
    }
}
