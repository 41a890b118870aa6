//! What `--column` means, in the header of a text and in the schema of Parquet.

use anyhow::Result;

use crate::input::failure::refuse;
use crate::input::show::quote;

/// Columns count from 1, which leaves `0` free to be the name that pandas gives to an unnamed one.
pub fn number(flag: &str) -> Option<usize> {
    flag.parse::<u32>().ok().filter(|&number| number > 0).map(|number| number as usize)
}

/// A name as text. What is not UTF-8 is taken for Windows-1252.
fn decode(name: &[u8]) -> String {
    const FROM_128: &str = "€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
    let old = |byte: u8| FROM_128.chars().nth(byte.wrapping_sub(128).into()).unwrap_or(byte.into());
    let text = String::from_utf8(name.to_vec()).ok();
    text.unwrap_or_else(|| name.iter().copied().map(old).collect()).replace("\"\"", "\"")
}

/// The places of `name` among `names`. Case matters only if it tells two columns apart.
pub fn places(names: &[&[u8]], name: &str) -> Vec<usize> {
    let places = |fold: fn(&str) -> String| {
        (0..names.len()).filter(|&at| fold(&decode(names[at])) == fold(name)).collect::<Vec<_>>()
    };
    let exact = places(str::to_owned);
    if exact.is_empty() { places(str::to_lowercase) } else { exact }
}

/// The one of `places`, of which there is at least one.
pub fn only(places: &[usize], name: &str) -> Result<usize> {
    let [place] = *places else {
        refuse!("several columns are named " (quote(name)) "; count the one you want with "
            {column "N"});
    };
    Ok(place)
}
