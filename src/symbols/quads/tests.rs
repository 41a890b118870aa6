//! Every kernel against a count symbol by symbol, with the AVX2 form that this CPU would not pick.

use super::encode::Encoder;
use super::lines::QuadLines;
use super::queries::Quads;
use super::view::View;
use crate::arch::portable::Portable;
use crate::arch::{Cpu, Job, Ops};

struct Check<'a>(QuadLines<'a>, &'a [u8]);

impl Job for Check<'_> {
    type Output = ();

    fn run<K: Ops>(self, ops: K) {
        let (Self(lines, symbols), mut seen) = (self, [0; 4]);
        for (position, &symbol) in (0..).zip(symbols) {
            assert_eq!(lines.ranks(ops, position), seen);
            assert_eq!([0, 1, 2, 3].map(|symbol| lines.rank(ops, symbol, position)), seen);
            assert_eq!(lines.get_rank(ops, position), (symbol, seen[usize::from(symbol)]));
            seen[usize::from(symbol)] += 1;
        }
        assert_eq!(lines.ranks(ops, u64::MAX), seen);
        for (line, symbols) in lines.lines().iter().zip(symbols.as_chunks::<224>().0) {
            for symbol in 0..4 {
                let mut places = (0..224).filter(|&place| symbols[place as usize] == symbol);
                for rank in (0..=225).chain([1 << 16, 1 << 32, u64::MAX]) {
                    assert_eq!(ops.select_quad(line, symbol, rank), places.next());
                }
            }
        }
    }
}

#[test]
fn kernels_count_and_select_in_lines_of_four_symbols() {
    let mut random = fastrand::Rng::with_seed(1);
    for len in [0, 1, 223, 224, 225, 57_344, 60_000] {
        let mut symbols = Vec::new();
        while symbols.len() < len {
            let longest = if symbols.len() % 9000 < 4000 { 1 } else { 500 };
            symbols.resize(len.min(symbols.len() + random.usize(..=longest)), random.u8(..4));
        }
        let (mut encoder, mut lines) = (Encoder::new(), Vec::new());
        for piece in symbols.chunks(random.usize(1..700)) {
            encoder.push(piece, &mut lines).unwrap();
        }
        let ranks = encoder.finish(&mut lines);
        let lines = QuadLines::new(len as u64, &lines, &ranks).unwrap();
        assert_eq!(lines.verify(["lines", "ranks"]).unwrap(), encoder.counts());
        Cpu::all().into_iter().for_each(|cpu| cpu.run(Check(lines, &symbols)));
    }
}

/// A wrong prediction still gives the right answer, by search, so no test of answers sees one.
#[test]
fn every_kernel_selects_and_most_predictions_are_right() {
    let mut random = fastrand::Rng::with_seed(2);
    for (longest, least_percent) in [(1, 99), (8, 80), (2000, 70)] {
        let mut symbols = Vec::new();
        while symbols.len() < 120_000 {
            symbols.resize(symbols.len() + random.usize(1..=longest), random.u8(..4));
        }
        let (quads, mut seen) = (Quads::new(&symbols).unwrap(), [0; 4]);
        let mut asked = (Vec::new(), Vec::new(), Vec::new());
        for (position, &symbol) in (0..).zip(&symbols) {
            asked.extend((position % 11 == 0).then_some((
                symbol,
                seen[usize::from(symbol)],
                position,
            )));
            seen[usize::from(symbol)] += 1;
        }
        let ((symbols, ranks, positions), selector) = (asked, quads.view().selector);
        let queries = || symbols.iter().zip(&ranks).zip(&positions);
        let near = queries()
            .filter_map(|((&symbol, &rank), _)| selector.near_prediction(Portable, symbol, rank));
        let percent = 100 * near.count() / symbols.len();
        assert!(percent >= least_percent, "{percent}% with runs of up to {longest}");
        for view in Cpu::all().into_iter().map(|cpu| View::new(selector, cpu)) {
            for ((&symbol, &rank), &position) in queries() {
                assert_eq!(
                    (view.rank(symbol, position), view.select(symbol, rank)),
                    (rank, Some(position))
                );
            }
            let mut answers = vec![0; symbols.len()];
            view.select_all(&symbols, &ranks, &mut answers);
            assert!(answers == positions);
        }
    }
}
