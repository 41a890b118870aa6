//! What `build` and `export` do to the files that they write, and to those that they must not.

use std::fs;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::time::Duration;

use crate::support::*;

const WRITERS: [&str; 2] = ["build bits", "export a"];

fn folder() -> Folder {
    let bits = random_bits(2_000_000);
    let folder = Folder::with_index("a", &bits);
    folder.write("bits", pack(&bits));
    folder
}

/// The file that holds what a writer must write.
fn result_of(writer: &str) -> &str {
    if writer.starts_with("build") { "a" } else { "bits" }
}

#[test]
fn the_mode_follows_the_umask() {
    let folder = folder();
    for writer in WRITERS {
        for (umask, mode) in [("022", 0o644), ("077", 0o600), ("002", 0o664)] {
            folder.shell(&format!("umask {umask}; $0 {writer} out")).ok();
            assert_eq!(
                fs::metadata(folder.path("out")).unwrap().permissions().mode() & 0o777,
                mode
            );
            fs::remove_file(folder.path("out")).unwrap();
        }
    }
}

#[test]
fn a_failure_leaves_the_older_output_and_nothing_else() {
    let folder = folder();
    folder.write("out", "older");
    folder.run("build missing out").fails("missing: No such file");
    folder.pipe("build - out --format text", "1\n".repeat(500_000) + "x").fails("line 500001");
    for writer in WRITERS {
        folder.shell(&format!("ulimit -f 64; $0 {writer} out")).fails("out: File too large");
        folder.run(&format!("{writer} nowhere/out")).fails("nowhere/out: No such file");
        folder.run(&format!("{writer} .")).fails("directory");
    }
    assert_eq!(folder.read("out"), b"older");
    assert_eq!(folder.names(), ["a", "bits", "out"]);
}

#[test]
fn the_input_is_never_the_output_under_any_name() {
    let folder = folder();
    for writer in WRITERS {
        let (command, input) = writer.split_once(' ').unwrap();
        let before = folder.read(input);
        folder.shell(&format!("ln -sf {input} soft; ln -f {input} hard")).ok();
        for rest in ["_ _", "_ ./_", "_ soft", "hard _", "- _ < _", "_ - >> _"] {
            folder.shell(&format!("$0 {command} {}", rest.replace('_', input))).fails("same file");
        }
        assert!(folder.read(input) == before);
    }
}

#[test]
fn a_link_is_followed_and_a_pipe_is_written_to() {
    for writer in WRITERS {
        let folder = folder();
        symlink("target", folder.path("link")).unwrap();
        folder.run(&format!("{writer} link")).ok();
        folder.shell(&format!("mkfifo pipe; cat pipe > copy & $0 {writer} pipe && wait")).ok();
        let kind = |name| fs::symlink_metadata(folder.path(name)).unwrap().file_type();
        assert!(kind("link").is_symlink() && kind("pipe").is_fifo());
        let expected = folder.read(result_of(writer));
        assert!(folder.read("target") == expected && folder.read("copy") == expected);
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = folder();
    for command in ["build bits -", "export a - --format positions", "query a rank"] {
        let run = folder.shell(&format!("yes 5 2>&- | ($0 {command}; echo $? >&2) | head -c 1"));
        assert_eq!(run.stderr, "0\n", "{command}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_output_is_an_error() {
    let folder = folder();
    for command in ["build bits -", "export a -", "query a rank 1", "info a", "verify a"] {
        folder.shell(&format!("$0 {command} > /dev/full")).fails("standard output: No space");
    }
}

#[test]
fn a_signal_removes_the_temporary_file_unless_it_is_ignored() {
    let wait = "until ls -A | grep -q tmp; do sleep 0.01; done";
    for (trap, signal, status, left) in [
        ("", "TERM", 143, vec!["pipe"]),
        ("", "HUP", 129, vec!["pipe"]),
        ("trap '' HUP;", "HUP", 0, vec!["out", "pipe"]),
    ] {
        let folder = Folder::new();
        let end = if status == 0 { "exec 3>&-;" } else { "" };
        let script = format!(
            "{trap} mkfifo pipe; $0 build pipe out & exec 3> pipe; {wait}; \
             kill -{signal} $!; {end} wait $!"
        );
        folder.shell(&script).ends(status, "");
        assert_eq!(folder.names(), left);
    }
}

#[test]
fn a_script_that_hangs_is_killed_with_its_children() {
    let folder = Folder::new();
    let script = folder.shell_command("sleep 1000 & wait");
    assert_eq!(Run::within(Duration::from_millis(200), script, b"").status, None);
}

#[test]
fn export_takes_the_names_of_standard_output_for_a_dash() {
    let folder = Folder::with_index("a", &bits("101"));
    for name in ["-", "/dev/stdout", "/dev/fd/1"] {
        folder.write("log", "older\n");
        let run = folder.shell(&format!("$0 export a {name} --format positions >> log")).ok();
        assert_eq!((&folder.read("log")[..], &run.stderr[..]), (&b"older\n0\n2\n"[..], ""));
        if cfg!(target_os = "linux") {
            folder.shell(&format!("$0 export a {name} > /dev/full")).fails("standard output: No");
        }
    }
    folder.shell("$0 export a /dev/fd/3 --format text 3>> log").ok();
    assert_eq!(folder.read("log"), b"older\n0\n2\n101\n");
}

#[test]
#[cfg(target_os = "linux")]
fn binary_output_is_kept_off_a_terminal_under_any_name() {
    let folder = folder();
    for writer in WRITERS {
        for name in ["-", "/dev/stdout", "/dev/stderr", "/dev/tty"] {
            let run = folder.shell(&format!(r#"script -qec "'$0' {writer} {name}" /dev/null"#));
            assert!(run.ends(2, "").text().contains("the output is binary"), "{writer} {name}");
        }
    }
}

#[test]
fn export_replaces_an_index_only_by_force() {
    let folder = Folder::with_index("a.spdr", &bits("101"));
    let second = index_of(&bits("01"));
    folder.write("b.spdr", &second);
    for flags in ["", "--format positions"] {
        folder.shell(&format!("$0 export *.spdr {flags}")).fails("b.spdr: ").fails("--force");
        assert_eq!((folder.read("b.spdr"), folder.names().len()), (second.clone(), 2));
    }
    // By the second time it is an older export.
    for flags in ["--force", ""] {
        folder.shell(&format!("$0 export *.spdr {flags}")).ok();
        assert_eq!(folder.read("b.spdr"), [0b101]);
    }
}

#[test]
fn an_index_that_shrinks_while_it_is_read_is_an_error() {
    let folder = folder();
    // The pipe holds far less than the output, so the command is midway when the file is cut.
    let script = "($0 export a - --format text; echo status $? >&2) | (head -c 1; : > a; cat)";
    folder.shell(script).ends(0, "cut short while it was read").ends(0, "status 1");
}
