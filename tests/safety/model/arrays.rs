//! The arrays of `spec/ARRAYS.md`: a naive writer and reader, and what must hold of any that opens.

use fastrand::Rng;
use spider_index::{EliasFano, IndexFile, Kernel, Layout, OpenOptions, PackedInts, Result};

use super::sequence::{self, bytes_of, field};
use super::wire::*;

pub const FIELDS: u64 = 19;
pub const SORTED: u64 = 20;

/// The kind, the parameter and the bytes of each.
pub type Sections = Vec<(u64, u64, Vec<u8>)>;

/// A member of a layout, from the kind, the parameter and the bytes of each section.
pub fn member(layout: u64, len: usize, sections: &[(u64, u64, Vec<u8>)]) -> Vec<u8> {
    let mut file = b"\x89SPD\r\n\x1a\n".to_vec();
    file.resize((64 + 32 * sections.len()).next_multiple_of(64), 0);
    for (row, (kind, parameter, bytes)) in sections.iter().enumerate() {
        let is_required = !matches!(*kind, NAME | ATTACHMENT | 34..=37 | 100);
        for (field, value) in [
            (KIND, *kind),
            (FLAGS, is_required.into()),
            (OFFSET, file.len() as u64),
            (LENGTH, bytes.len() as u64),
            (PARAMETER, *parameter),
        ] {
            field.of(row).set(&mut file, value);
        }
        file.extend(bytes);
        file.resize(file.len().next_multiple_of(64), 0);
    }
    let [len, count, total] = [len, sections.len(), file.len()].map(|number| number as u64);
    for (field, value) in
        [(MAJOR, 1), (MINOR, 2), (LAYOUT, layout), (COUNT, count), (LEN, len), (TOTAL, total)]
    {
        field.set(&mut file, value);
    }
    seal(&mut file);
    file
}

pub fn fields(numbers: &[u64], width: u64) -> (u64, u64, Vec<u8>) {
    let mut bits = Vec::from_iter(numbers.iter().flat_map(|&number| field(number, width)));
    bits.resize(bits.len().next_multiple_of(64) + 64, false);
    (FIELDS, width, bytes_of(&bits))
}

pub fn sorted(numbers: &[u64], last: u64) -> (u64, u64, Vec<u8>) {
    (SORTED, last, sequence::encode(numbers, last.saturating_add(1)))
}

/// What the builder writes.
pub fn write(layout: Layout, numbers: &[u64], name: Option<&str>) -> Vec<u8> {
    let most = numbers.iter().copied().max().unwrap_or(0);
    let (layout, section) = match layout {
        Layout::PackedInts => (5, fields(numbers, sequence::bit_length(most))),
        _ => (6, sorted(numbers, most)),
    };
    let name = name.map(|name| (NAME, 0, name.into()));
    member(layout, numbers.len(), &Vec::from_iter(name.into_iter().chain([section])))
}

/// The first numbers of a valid array, or all if it is sorted.
pub fn read(file: &[u8]) -> Vec<u64> {
    let is_packed = LAYOUT.get(file) == 5;
    let row = row_of(file, if is_packed { FIELDS } else { SORTED }).unwrap();
    let (bytes, len, parameter) =
        (&file[extent(file, row)], LEN.get(file), PARAMETER.of(row).get(file));
    if !is_packed {
        return sequence::decode(bytes, len, parameter.saturating_add(1));
    }
    let bit = |at: u64| u64::from(bytes[at as usize / 8] >> (at % 8) & 1);
    let number = |index| (0..parameter).map(|at| bit(index * parameter + at) << at).sum();
    (0..len.min(1000)).map(number).collect()
}

/// Opens an array and asks it everything, on every kernel. Every answer must be in range, and
/// right if it verifies. The outer error is that of opening, and the inner that of verify.
pub fn check(
    layout: Layout,
    owner: impl AsRef<[u8]> + Send + Sync + 'static,
    random: &mut Rng,
) -> Result<Result<()>> {
    let (owner, mut verdict) = (Shared(owner.into()), Ok(()));
    for &kernel in Kernel::ALL.iter().filter(|kernel| kernel.is_available()) {
        let file = OpenOptions::new().kernel(kernel).file_from_bytes(Shared(owner.0.clone()), 0)?;
        verdict = file.verify_member(0);
        let is_valid = verdict.is_ok() && file.layout(0) == Some(layout);
        let truth = is_valid.then(|| read(owner.as_ref()));
        match layout {
            Layout::PackedInts => check_packed(&file, truth, random)?,
            _ => check_sorted(&EliasFano::from_file(&file, 0)?, truth, random),
        }
    }
    Ok(verdict)
}

struct Shared<T>(std::sync::Arc<T>);

impl<T: AsRef<[u8]>> AsRef<[u8]> for Shared<T> {
    fn as_ref(&self) -> &[u8] {
        (*self.0).as_ref()
    }
}

fn check_packed(file: &IndexFile, truth: Option<Vec<u64>>, random: &mut Rng) -> Result<()> {
    let array = PackedInts::from_file(file, 0)?;
    let found = Vec::from_iter(array.iter().take(1000));
    assert!(truth.is_none_or(|truth| truth == found));
    assert_eq!((array.get(array.len()), array.get(u64::MAX)), (None, None));
    let Some(last) = array.len().checked_sub(1) else { return Ok(()) };
    let (indexes, mut answers) = ([0, random.u64(..=last), last], [0; 3]);
    array.get_batch(&indexes, &mut answers).unwrap();
    assert_eq!(answers.map(Some), indexes.map(|index| array.get(index)));
    assert!(answers.iter().all(|answer| answer.unbounded_shr(array.width()) == 0));
    Ok(())
}

fn check_sorted(array: &EliasFano, truth: Option<Vec<u64>>, random: &mut Rng) {
    let (len, last) = (array.len(), array.predecessor(u64::MAX).map_or(0, |(_, last)| last));
    let all = Vec::from_iter(array.iter_from(0));
    assert!(all.len() as u64 == len && all.iter().all(|&number| number <= last));
    assert!(truth.as_ref().is_none_or(|truth| *truth == all));
    for round in 0..30 {
        let index = random.u64(..=len);
        let (got, pair) = (array.get(index), Vec::from_iter(array.iter_from(index).take(2)));
        assert!(got.is_some() == (index < len) && got.iter().chain(&pair).all(|&one| one <= last));

        let near = got.unwrap_or(last).wrapping_add_signed(random.i64(-1..2));
        let value = if round % 2 == 0 { near } else { random.u64(..=last) };
        let (rank, after, before) =
            (array.rank(value), array.successor(value), array.predecessor(value));
        assert!(rank <= len);
        assert!(after.is_none_or(|(at, number)| at < len && (value..=last).contains(&number)));
        assert!(before.is_none_or(|(at, number)| at < len && number <= value));

        let Some(truth) = &truth else { continue };
        let places = || (0..len).zip(truth.iter().copied());
        assert_eq!(got, truth.get(index as usize).copied());
        assert!(pair.iter().eq(truth[index as usize..].iter().take(2)));
        assert_eq!(rank, places().filter(|&(_, number)| number < value).count() as u64);
        assert_eq!(after, places().find(|&(_, number)| number >= value));
        assert_eq!(before, places().filter(|&(_, number)| number <= value).last());
    }
}
