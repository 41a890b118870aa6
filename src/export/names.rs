//! Which names survive the way through BED.

use crate::bits::builder::{BuildOptions, Output};
use crate::error::{Error, Result, message};
use crate::input::{Format, Input, Options};

pub(super) fn check(name: &str) -> Result<()> {
    let is_skipped =
        name.starts_with('#') || matches!(name.split(' ').next(), Some("track" | "browser"));
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.".contains(&byte));
    // The reader has the last word, on the first line of a file and on a later one.
    let comes_back =
        |above: &str| last_name(&format!("{above}{name}\t0\t1\n")).is_some_and(|last| last == name);
    let why = match () {
        () if is_skipped => "readers of BED skip a line that starts with",
        () if !name.is_empty() && (is_plain || ["", "a\t0\t1\n"].into_iter().all(comes_back)) => {
            return Ok(());
        }
        () => "reading BED back would lose or change the name",
    };
    Err(Error::invalid(
        message!("{why} {name:?}; export this index alone, with " {format = "intervals"}),
    ))
}

fn last_name(bed: &str) -> Option<String> {
    let mut options = Options::default();
    options.format = Some(Format::Bed);
    let input = Input::from_reader(bed.as_bytes(), "", None);
    let (built, _) = input.build(&options, Output::memory(), BuildOptions::new()).ok()?;
    built.info().name.clone()
}
