//! Files that are not what the builder wrote.

use fastrand::Rng;
use spider_index::{
    BuildOptions, Builder, IndexFile, Kernel, OpenOptions, Output, Quads, WaveletMatrix,
};

use crate::model::arrays::member;
use crate::oracle::{check, probe};
use crate::parts::{built, headed, join, levels};

/// Bytes beside a page that cannot be read.
#[cfg(unix)]
fn fenced(bytes: &[u8], at_end: bool) -> crate::fence::Fenced {
    crate::fence::Fenced::new(bytes, at_end)
}

#[cfg(not(unix))]
fn fenced(bytes: &[u8], _at_end: bool) -> Vec<u8> {
    bytes.to_vec()
}

fn open(bytes: &[u8], random: &mut Rng) -> Option<WaveletMatrix> {
    let kernels = Vec::from_iter(Kernel::ALL.iter().filter(|kernel| kernel.is_available()));
    let options = OpenOptions::new().kernel(*random.choice(kernels).unwrap());
    WaveletMatrix::from_file(&options.file_from_bytes(fenced(bytes, random.bool()), 0).ok()?).ok()
}

fn sample(len: usize, alphabet: &[u64]) -> Vec<u64> {
    let mut random = Rng::with_seed(4);
    (0..len).map(|_| *random.choice(alphabet).unwrap()).collect()
}

#[test]
fn a_change_to_any_byte_is_harmless_and_is_found() {
    let (values, random) = (sample(700, &[3, 9, 200, 1 << 40, u64::MAX]), &mut Rng::with_seed(5));
    for arity in [2, 4] {
        let (sound, mut opened) = (built(&values, arity, None), 0);
        for at in 0..sound.len() {
            let mut bytes = sound.clone();
            bytes[at] ^= random.u8(1..);
            let Some(matrix) = open(&bytes, random) else { continue };
            probe(&matrix, &values, random);
            assert!(matrix.verify().is_err(), "byte {at}");
            opened += 1;
        }
        assert!(opened > sound.len() / 2);
    }
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    for sound in [2, 4].map(|arity| built(&sample(700, &[1, 2, 3, 4, 5]), arity, None)) {
        for len in 0..sound.len() {
            assert!(open(&sound[..len], &mut Rng::with_seed(len as u64)).is_none(), "{len}");
        }
    }
}

/// Only a large matrix prefetches. Its 64 levels here are copies of two.
fn large() -> Vec<u8> {
    let random = &mut Rng::with_seed(8);
    let even: Vec<u64> = (0..33_000).map(|_| random.u64(..)).collect();
    let uneven: Vec<u64> =
        (0..33_000).map(|at| even[at] & if at % 5000 < 900 { !0 } else { 1 }).collect();
    let mut file = Vec::new();
    for number in 0..64 {
        let output = Output::memory().name(&format!("wavelet-{number}")).unwrap();
        let output = output.attachment([1, 0, u64::MAX].map(u64::to_le_bytes).concat());
        let mut builder = Builder::new(output, BuildOptions::new().select0(true)).unwrap();
        builder.push_words(if number % 3 == 0 { &uneven } else { &even }).unwrap();
        builder.finish().unwrap().write_to(&mut file).unwrap();
    }
    file
}

/// Likewise, with 32 levels of two bits.
fn large_four_way() -> Vec<u8> {
    let (len, random) = (2_100_000, &mut Rng::with_seed(8));
    let levels = [5000, 900].map(|mixed| {
        let symbols =
            Vec::from_iter((0..len).map(|at| if at % 5000 < mixed { random.u8(..4) } else { 1 }));
        Quads::new(&symbols).unwrap()
    });
    let head = member(8, len, &[(38, 4, [1, 0, u64::MAX].map(u64::to_le_bytes).concat())]);
    let levels = (0..32).map(|number| levels[usize::from(number % 3 == 0)].as_bytes());
    Vec::from_iter([&head[..]].into_iter().chain(levels)).concat()
}

#[test]
fn a_large_matrix_prefetches_without_harm() {
    [large(), large_four_way()].into_iter().for_each(ask_and_spoil);
}

fn ask_and_spoil(sound: Vec<u8>) {
    let random = &mut Rng::with_seed(9);
    let matrix = open(&sound, random).unwrap();
    let positions =
        Vec::from_iter((0..200).map(|_| random.u64(..matrix.len())).chain([0, matrix.len() - 1]));
    let (mut values, mut ranks) = (positions.clone(), positions.clone());
    matrix.get_batch(&positions, &mut values).unwrap();
    matrix.rank_batch(&values, &positions, &mut ranks);
    for ((&position, &value), rank) in positions.iter().zip(&values).zip(ranks) {
        assert_eq!((matrix.get(position), matrix.rank(value, position)), (Some(value), rank));
        assert_eq!(matrix.select(value, rank), Some(position));
        assert_eq!(matrix.count(..position, value..=value), rank);
    }
    spoil(&sound, &values, 10, random);
}

#[test]
fn garbage_in_whole_sections_is_harmless() {
    let (values, random) =
        (sample(140_000, b"ACGTN".map(u64::from).as_slice()), &mut Rng::with_seed(6));
    for arity in [2, 4] {
        spoil(&built(&values, arity, None), &values, 300, random);
    }
}

/// Probes copies of a file that have garbage in some of their sections.
fn spoil(sound: &[u8], values: &[u64], copies: usize, random: &mut Rng) {
    let file = IndexFile::from_bytes(sound.to_vec()).unwrap();
    for _ in 0..copies {
        let mut bytes = sound.to_vec();
        for number in 0..file.len() {
            for section in file.info(number).unwrap().sections {
                let start = (file.offset(number).unwrap() + section.offset) as usize;
                let bytes = &mut bytes[start..][..section.length as usize];
                match (&section.name[..], random.u8(..10)) {
                    ("name", _) | (_, 4..) => {}
                    ("attachment" | "alphabet", _) => random.fill(&mut bytes[24..]),
                    (_, 0) => bytes.fill(0),
                    (_, 1) => bytes.fill(0xff),
                    (_, 2) => bytes.reverse(),
                    (_, 3) => random.fill(bytes),
                }
            }
        }
        probe(&open(&bytes, random).unwrap(), values, random);
    }
}

/// These have right checksums, so only the matrix's own checks stand in their way.
#[test]
fn any_alphabet_over_any_codes_is_refused_or_right() {
    let random = &mut Rng::with_seed(7);
    let numbers = [0, 1, 2, 3, 5, 255, 256, u64::MAX - 2, u64::MAX];
    let mut outcomes = [0; 3];
    for _ in 0..3000 {
        let mut number = || *random.choice(&numbers).unwrap();
        let (ends, mut table) = ([number(), number()], Vec::from([(); 5].map(|()| number())));
        table.truncate(random.usize(..6));
        table.sort_unstable();
        if random.u8(..4) == 0 {
            random.shuffle(&mut table);
        }
        let [least, greatest] = match table[..] {
            [first, .., last] if random.u8(..4) > 0 => [first, last],
            _ => ends,
        };
        let last_code =
            table.len().checked_sub(1).map_or(greatest.wrapping_sub(least), |last| last as u64);
        let count = (last_code | 1).ilog2() + 1;
        let most = if random.bool() { last_code } else { u64::MAX >> (64 - count) };
        let codes: Vec<u64> = (0..20).map(|_| random.u64(..=most)).collect();
        let words = [&[1, least, greatest], &table[..]].concat();
        let bytes = match random.u8(..3) {
            0 => join(&levels(&codes, count, &words)),
            half => headed(&codes, count, &words, 2 * half, None).concat(),
        };

        let Some(matrix) = open(&bytes, random) else {
            assert!(least > greatest);
            outcomes[0] += 1;
            continue;
        };
        probe(&matrix, &numbers, random);
        let is_sound = codes.iter().all(|&code| code <= last_code)
            && table.is_sorted_by(|a, b| a < b)
            && table.first().is_none_or(|&first| first == least)
            && table.last().is_none_or(|&last| last == greatest);
        assert_eq!(matrix.verify().is_ok(), is_sound, "{least} {greatest} {table:?} {codes:?}");
        if is_sound {
            let value =
                |&code: &u64| table.get(code as usize).copied().unwrap_or_else(|| least + code);
            check(&matrix, &Vec::from_iter(codes.iter().map(value)), 50);
        }
        outcomes[1 + usize::from(is_sound)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}
