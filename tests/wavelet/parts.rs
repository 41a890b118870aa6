//! A naive writer of `spec/WAVELET.md`, which can also write what the builder never would.

use spider_index::{BuildOptions, Builder, Output};

#[derive(Clone)]
pub struct Level {
    pub name: String,
    pub bits: Vec<bool>,
    pub attachment: Option<Vec<u8>>,
    pub options: BuildOptions,
}

/// The levels of `codes`, under an attachment of `words`.
pub fn levels(codes: &[u64], count: u32, words: &[u64]) -> Vec<Level> {
    let mut codes = codes.to_vec();
    let attachment: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    let level = |number| {
        let bit = |code: &u64| code >> (count - 1 - number) & 1 == 1;
        let bits = codes.iter().map(bit).collect();
        codes.sort_by_key(bit);
        let (name, options) = (format!("wavelet-{number}"), BuildOptions::new().select0(true));
        Level { name, bits, attachment: (number == 0).then(|| attachment.clone()), options }
    };
    (0..count).map(level).collect()
}

/// What the section "What the builder writes" describes.
pub fn as_built(values: &[u64]) -> Vec<Level> {
    let mut table = values.to_vec();
    table.sort_unstable();
    table.dedup();
    let [least, greatest] = [table.first(), table.last()].map(|end| *end.unwrap_or(&0));
    let digits = |number: u64| format!("{number:b}").len() as u32;
    let (without, with) = (digits(greatest - least), digits(table.len().max(1) as u64 - 1));
    let head = [1, least, greatest];
    if (without - with) as usize * (values.len() + 4096) > 64 * table.len() {
        let code = |value| table.binary_search(value).unwrap() as u64;
        levels(&Vec::from_iter(values.iter().map(code)), with, &[&head, &table[..]].concat())
    } else {
        levels(&Vec::from_iter(values.iter().map(|value| value - least)), without, &head)
    }
}

pub fn join(levels: &[Level]) -> Vec<u8> {
    let mut file = Vec::new();
    for level in levels {
        let mut output = Output::memory().name(&level.name).unwrap();
        if let Some(attachment) = &level.attachment {
            output = output.attachment(attachment.clone());
        }
        let mut builder = Builder::new(output, level.options).unwrap();
        level.bits.iter().for_each(|&bit| builder.push(bit).unwrap());
        builder.finish().unwrap().write_to(&mut file).unwrap();
    }
    file
}
