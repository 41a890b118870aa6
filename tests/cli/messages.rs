//! Messages of the library name options as data, which each front end spells its own way.

use std::fs;
use std::path::{Path, PathBuf};

use spider_index::input::{Format, Input, Options};
use spider_index::{BuildOptions, Output, Part};

#[test]
fn an_option_is_a_part_and_the_text_of_a_file_is_not() {
    let mut options = Options::default();
    (options.format, options.column) = (Some(Format::Text), Some("x".into()));
    let input = Input::from_reader(&b"--len N\n1\n"[..], "a", None);
    let error = input.build(&options, Output::memory(), BuildOptions::new()).unwrap_err();
    let (message, text) = (error.message(), error.to_string());
    assert!(text.contains("'--len N'") && text.contains("or --column N"), "{text}");
    let options = message.parts().iter().filter(|part| !matches!(part, Part::Words(_)));
    assert!(options.eq(&[Part::Value("column", "N".into())]));
}

#[test]
fn the_library_spells_no_flag_in_words() {
    fn check(path: &Path) -> usize {
        if path.is_dir() {
            let paths = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
            let is_other = |path: &PathBuf| path.ends_with("bin") || path.ends_with("README.md");
            return paths.filter(|path| !is_other(path)).map(|path| check(&path)).sum();
        }
        let text = fs::read_to_string(path).unwrap();
        for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
            let is_flag = |rest: &str| rest.starts_with(|c: char| c.is_ascii_lowercase());
            assert!(!line.split("--").skip(1).any(is_flag), "{}: {line}", path.display());
        }
        1
    }
    assert!(check(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")) > 100);
}
