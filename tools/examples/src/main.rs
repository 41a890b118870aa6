//! Counts the words of a text into a trie, and looks them up.

mod trie;

use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::process::ExitCode;

use spider_index::{IndexFile, Result};
use trie::Trie;

const USAGE: &str = "usage: trie build FILE < TEXT
       trie get FILE WORD
       trie list FILE [PREFIX]";

fn build(path: &str) -> Result<()> {
    let (mut text, mut counts) = (Vec::new(), BTreeMap::new());
    io::stdin().read_to_end(&mut text)?;
    for word in text.split(|byte| !byte.is_ascii_alphabetic()).filter(|word| !word.is_empty()) {
        *counts.entry(word.to_vec()).or_default() += 1;
    }
    Trie::build(&counts, path.as_ref())
}

fn open(path: &str) -> Result<Trie> {
    // SAFETY: a build replaces the file, and never changes it in place.
    Trie::from_file(&unsafe { IndexFile::open(path) }?)
}

fn get(path: &str, word: &str) -> Result<()> {
    Ok(writeln!(io::stdout(), "{}", open(path)?.get(word.as_bytes()).unwrap_or(0))?)
}

fn list(path: &str, prefix: &str) -> Result<()> {
    for (word, count) in open(path)?.starting_with(prefix.as_bytes()) {
        writeln!(io::stdout(), "{}\t{count}", word.escape_ascii())?;
    }
    Ok(())
}

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let outcome = match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["build", path] => build(path),
        ["get", path, word] => get(path, word),
        ["list", path] => list(path, ""),
        ["list", path, prefix] => list(path, prefix),
        _ => Err(io::Error::other(USAGE).into()),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("{error}");
    ExitCode::FAILURE
}

#[test]
fn the_trie_answers_as_a_map_does() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("words.spdr");
    let real = include_bytes!("../../../spec/FORMAT.md").split(u8::is_ascii_whitespace);
    for words in [real.collect(), vec![], vec![&b""[..], b"\0", b"\0\xff"]] {
        let map: BTreeMap<Vec<u8>, u64> = words.into_iter().map(Vec::from).zip(0..).collect();
        Trie::build(&map, &path).unwrap();
        let trie = open(path.to_str().unwrap()).unwrap();
        for word in map.keys() {
            for near in [&word[..], &word[..word.len() / 2], &[word, &b"s"[..]].concat()] {
                assert_eq!(trie.get(near), map.get(near).copied());
            }
        }
        for prefix in [&b""[..], b"s", b"superblock", b"zzz"] {
            let listed = map.clone().into_iter().filter(|(word, _)| word.starts_with(prefix));
            assert!(trie.starting_with(prefix).eq(listed));
        }
    }
}
