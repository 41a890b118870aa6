//! A naive writer of `spec/WAVELET.md`, which can also write what the builder never would.

use spider_index::{BuildOptions, Builder, Output, Quads, WaveletOptions};

use crate::model::arrays::member;
use crate::model::wire::NAME;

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

/// A head, and then the levels of `codes` of `width` bits.
pub fn headed(
    codes: &[u64],
    width: u32,
    words: &[u64],
    arity: u8,
    name: Option<&str>,
) -> Vec<Vec<u8>> {
    let alphabet = (38, arity.into(), words.iter().flat_map(|word| word.to_le_bytes()).collect());
    let sections =
        Vec::from_iter(name.map(|name| (NAME, 0, name.into())).into_iter().chain([alphabet]));
    let (mut members, mut codes, mut left) =
        (vec![member(8, codes.len(), &sections)], codes.to_vec(), width);
    while left > 0 {
        let bits = left.min(u32::from(arity) / 2);
        left -= bits;
        let digit = |code: &u64| (code >> left) as u8 % (1 << bits);
        let digits = Vec::from_iter(codes.iter().map(digit));
        members.push(match bits {
            1 => index(
                Output::memory(),
                BuildOptions::new().select0(true),
                digits.iter().map(|&bit| bit == 1),
            ),
            _ => Quads::new(&digits).unwrap().as_bytes().into(),
        });
        codes.sort_by_key(digit);
    }
    members
}

/// What the section "What the builder writes" describes, by default.
pub fn as_built(values: &[u64]) -> Vec<Level> {
    let (codes, width, words) = encode(values);
    levels(&codes, width, &words)
}

/// Likewise, for a matrix that has a head.
pub fn headed_as_built(values: &[u64], arity: u8, name: Option<&str>) -> Vec<Vec<u8>> {
    let (codes, width, words) = encode(values);
    headed(&codes, width, &words, arity, name)
}

/// The builder's bytes, which must be the naive writer's.
pub fn built(values: &[u64], arity: u8, name: Option<&str>) -> Vec<u8> {
    let options = name.into_iter().fold(WaveletOptions::new().arity(arity), WaveletOptions::name);
    let bytes = options.build(values, Output::memory()).unwrap().into_bytes().unwrap();
    let expected = match (arity, name) {
        (2, None) => join(&as_built(values)),
        _ => headed_as_built(values, arity, name).concat(),
    };
    assert!(bytes.as_ref() == expected, "{} values at arity {arity}", values.len());
    expected
}

/// The codes, their width, and the words of the alphabet.
fn encode(values: &[u64]) -> (Vec<u64>, u32, Vec<u64>) {
    let mut table = values.to_vec();
    table.sort_unstable();
    table.dedup();
    let [least, greatest] = [table.first(), table.last()].map(|end| *end.unwrap_or(&0));
    let digits = |number: u64| format!("{number:b}").len() as u32;
    let (without, with) = (digits(greatest - least), digits(table.len().max(1) as u64 - 1));
    let head = [1, least, greatest];
    if (without - with) as usize * (values.len() + 4096) > 64 * table.len() {
        let code = |value| table.binary_search(value).unwrap() as u64;
        (values.iter().map(code).collect(), with, [&head, &table[..]].concat())
    } else {
        (values.iter().map(|value| value - least).collect(), without, head.into())
    }
}

pub fn join(levels: &[Level]) -> Vec<u8> {
    let mut file = Vec::new();
    for level in levels {
        let mut output = Output::memory().name(&level.name).unwrap();
        if let Some(attachment) = &level.attachment {
            output = output.attachment(attachment.clone());
        }
        file.extend(index(output, level.options, level.bits.iter().copied()));
    }
    file
}

fn index(output: Output, options: BuildOptions, bits: impl Iterator<Item = bool>) -> Vec<u8> {
    let mut builder = Builder::new(output, options).unwrap();
    bits.for_each(|bit| builder.push(bit).unwrap());
    builder.finish().unwrap().into_bytes().unwrap().as_ref().into()
}
