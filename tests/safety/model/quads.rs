//! The four symbols of `spec/QUADS.md`: a naive writer and reader, and what must hold of any that open.

use fastrand::Rng;
use spider_index::{Kernel, OpenOptions, Quads, Result};

use super::arrays::{Sections, member};
use super::sequence::bytes_of;
use super::wire::{LEN, extent, row_of};

const LINES: u64 = 32;

/// The lines of some symbols, and the ranks of their superblocks.
pub fn lines(symbols: &[u8]) -> [Vec<u8>; 2] {
    let (mut lines, mut ranks, mut counts, mut base) = (vec![], vec![], [0u64; 4], [0; 4]);
    for line in 0..=symbols.len() / 224 {
        if line % 256 == 0 {
            ranks.extend(counts.map(u64::to_le_bytes).as_flattened());
            base = counts;
        }
        let own = &symbols[224 * line..symbols.len().min(224 * line + 224)];
        for half in 0..2 {
            let local = [2 * half, 2 * half + 1].map(|it| (counts[it] - base[it]) as u16);
            lines.extend(local.map(u16::to_le_bytes).as_flattened());
            let bit = |at| own.get(at).is_some_and(|symbol: &u8| symbol >> half & 1 == 1);
            lines.extend(bytes_of(&Vec::from_iter((0..224).map(bit))));
        }
        own.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
    }
    [lines, ranks]
}

/// The positions of each symbol.
fn places(symbols: &[u8]) -> [Vec<u64>; 4] {
    let mut places: [Vec<u64>; 4] = Default::default();
    (0..).zip(symbols).for_each(|(position, &symbol)| places[usize::from(symbol)].push(position));
    places
}

fn samples(places: &[u64]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for start in (0..places.len()).step_by(8832) {
        let sample = |entry: usize| places[(start + 384 * entry).min(places.len() - 1)];
        let first = sample(0) / 224;
        let span = (sample(23) / 224 - first + 1).min(65_535);
        bytes.extend((first << 16 | span).to_le_bytes());
        let share = |entry| 256 * (sample(entry) - 224 * first) / (224 * span);
        bytes.extend((0..24).map(|entry| if span == 65_535 { 0 } else { share(entry) as u8 }));
    }
    bytes
}

pub fn sections(symbols: &[u8], has_samples: bool) -> Sections {
    let [lines, ranks] = lines(symbols);
    let sampled = (34..).zip(places(symbols)).filter(|_| has_samples);
    let sampled = sampled.map(|(kind, places)| (kind, places.len() as u64, samples(&places)));
    [(LINES, 0, lines), (33, 0, ranks)].into_iter().chain(sampled).collect()
}

/// What the builder writes.
pub fn write(symbols: &[u8], has_samples: bool) -> Vec<u8> {
    member(7, symbols.len(), &sections(symbols, has_samples))
}

pub fn read(file: &[u8]) -> Vec<u8> {
    let lines = &file[extent(file, row_of(file, LINES).unwrap())];
    let bit = |at: usize| lines[at / 8] >> (at % 8) & 1;
    let stored =
        (0..LEN.get(file) as usize).map(|position| position / 224 * 512 + 32 + position % 224);
    stored.map(|at| bit(at) + 2 * bit(at + 256)).collect()
}

/// Opens a file and asks it so many queries of each kind. Every answer must be in range, and right if
/// it verifies. The outer error is that of opening, and the inner that of verify.
pub fn check(
    owner: impl AsRef<[u8]> + Send + Sync + 'static,
    kernel: Kernel,
    count: usize,
    random: &mut Rng,
) -> Result<Result<()>> {
    let quads = Quads::from_file(&OpenOptions::new().kernel(kernel).file_from_bytes(owner, 0)?, 0)?;
    let (len, verdict) = (quads.len(), quads.verify());
    let truth = verdict.is_ok().then(|| read(quads.as_bytes()));
    let all = truth.as_deref().map(places);
    let of = |symbol: u8| Some(all.as_ref()?.get(usize::from(symbol)).map_or(&[][..], |it| it));

    let ends = [0, len.saturating_sub(1), len, len + 1, u64::MAX];
    let positions = Vec::from_iter((0..count).map(|_| random.u64(..=len)).chain(ends));
    let symbols = Vec::from_iter(positions.iter().map(|_| random.u8(..17) / 4));
    let (mut ranks, mut fours) = (positions.clone(), vec![[0; 4]; positions.len()]);
    quads.rank_batch(&symbols, &positions, &mut ranks);
    quads.ranks_batch(&positions, &mut fours);
    let mut answered = (Vec::new(), Vec::new(), Vec::new());
    for (nth, (&symbol, &position)) in symbols.iter().zip(&positions).enumerate() {
        let (got, rank, four) =
            (quads.get(position), quads.rank(symbol, position), quads.ranks(position));
        let found = [[rank, ranks[nth]].as_slice(), &four, &fours[nth]].concat();
        assert!(found.iter().all(|&rank| rank <= position.min(len)));
        assert!(got.is_some() == (position < len) && got < Some(4));
        let selects =
            [rank, rank.wrapping_sub(1), position].map(|it| (it, quads.select(symbol, it)));
        assert!(selects.iter().all(|&(_, found)| found < Some(len)));
        answered.extend(selects.iter().filter_map(|&(rank, found)| Some((symbol, rank, found?))));

        let (Some(truth), Some(places)) = (&truth, of(symbol)) else { continue };
        let before = |symbol| of(symbol).unwrap().partition_point(|&it| it < position) as u64;
        let right = [0, 1, 2, 3].map(before);
        assert_eq!(found, [[before(symbol); 2].as_slice(), &right, &right].concat());
        assert_eq!(got, usize::try_from(position).ok().and_then(|at| truth.get(at).copied()));
        for (rank, found) in selects {
            assert_eq!(found, usize::try_from(rank).ok().and_then(|at| places.get(at).copied()));
        }
    }
    let (symbols, ranks, right): (Vec<u8>, Vec<u64>, Vec<u64>) = answered;
    let mut found = vec![0; right.len()];
    let is_done = quads.select_batch(&symbols, &ranks, &mut found).is_ok();
    assert!(!is_done || found.iter().all(|&position| position < len));
    assert!(truth.is_none() || (is_done && found == right));
    Ok(verdict)
}
