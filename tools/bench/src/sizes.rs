//! Batches of every size, against a loop over the same queries.

use fastrand::Rng;
use spider_index::{BuildOptions, Kernel, OpenOptions, SpiderIndex};

use crate::data::Bits;
use crate::loops::Op;
use crate::measure::{low_quantile, random_queries, seconds};
use crate::ours;

pub const SIZES: [usize; 9] = [1, 2, 4, 6, 8, 16, 64, 100, 1000];
const QUERIES: usize = 24_000;

/// Both ways cut the queries into the same pieces, as a caller who gets them so would.
#[inline(never)]
fn in_pieces(
    size: usize,
    queries: &[u64],
    answers: &mut [u64],
    piece: impl Fn(&[u64], &mut [u64]),
) {
    for (queries, answers) in queries.chunks(size).zip(answers.chunks_mut(size)) {
        piece(queries, answers);
    }
}

fn run(
    index: &SpiderIndex,
    op: Op,
    is_batch: bool,
    size: usize,
    queries: &[u64],
    answers: &mut [u64],
) {
    macro_rules! each {
        ($query:ident => $answer:expr) => {
            in_pieces(size, queries, answers, |queries, answers| {
                for (&$query, answer) in queries.iter().zip(answers) {
                    *answer = $answer;
                }
            })
        };
    }
    match (op, is_batch) {
        (Op::Rank1, false) => each!(position => index.rank1(position)),
        (_, false) => each!(rank => index.select1(rank).unwrap()),
        (Op::Rank1, true) => {
            in_pieces(size, queries, answers, |from, to| index.rank1_batch(from, to))
        }
        (_, true) => {
            in_pieces(size, queries, answers, |from, to| index.select1_batch(from, to).unwrap())
        }
    }
}

/// For rank and for select, the time of a batch of each size over that of the loop.
pub fn ratios(bits: &Bits, kernel: Kernel, rounds: usize) -> [[f64; SIZES.len()]; 2] {
    struct Owner(SpiderIndex);
    impl AsRef<[u8]> for Owner {
        fn as_ref(&self) -> &[u8] {
            self.0.as_bytes()
        }
    }
    let built = Owner(ours::build(&bits.words, BuildOptions::new()));
    let (index, mut random) =
        (OpenOptions::new().kernel(kernel).from_bytes(built).unwrap(), Rng::with_seed(4));
    [Op::Rank1, Op::Select1].map(|op| {
        let mut times = SIZES.map(|_| [Vec::new(), Vec::new()]);
        for round in 0..rounds {
            for (size, times) in SIZES.into_iter().zip(&mut times) {
                for is_batch in [round % 2 == 0, round % 2 == 1] {
                    let (queries, mut answers) =
                        (random_queries(bits, op, QUERIES, &mut random), vec![1; QUERIES]);
                    times[usize::from(is_batch)].push(
                        seconds(|| run(&index, op, is_batch, size, &queries, &mut answers)).0,
                    );
                    // Only a few, since checking evicts what the next turn needs.
                    for (&query, &answer) in queries.iter().zip(&answers).step_by(97) {
                        assert!(if op == Op::Rank1 {
                            bits.rank1(query) == answer
                        } else {
                            bits.is_selected(true, query, answer)
                        });
                    }
                }
            }
        }
        times.map(|[in_loop, in_batch]| low_quantile(in_batch) / low_quantile(in_loop))
    })
}
