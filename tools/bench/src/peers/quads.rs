//! Get, rank and select on four symbols.

use quadrank::{QuadRank16, QuadRanker};
use qwt::mem_dbg::{MemSize, SizeFlags};
use qwt::{AccessQuad, RSQVector256, RSQVector512, RankQuad, SelectQuad, WTSupport};

use crate::calls::Mode::Batch;
use crate::calls::{Op, digest, four_each, prefetched_with_symbols, with_symbols};
use crate::subject::{Peer, Recipe};

/// A recipe for one of QWT's vectors, which have no way to prefetch for a select.
macro_rules! qwt {
    ($vector:ident) => {{
        let ops = &[Op::Get, Op::Rank, Op::Select];
        Recipe::new(concat!("qwt ", stringify!($vector)), ops, |symbols: &[u8]| {
            // SAFETY: the queries are drawn in range.
            let peer = Peer::new($vector::new(symbols), |s, call, queries, answers| unsafe {
                match (call.op, call.mode) {
                    (Op::Rank, Batch) => prefetched_with_symbols(
                        s,
                        queries,
                        answers,
                        |s, symbol, at| s.rank_unchecked(symbol as u8, at as usize) as u64,
                        |s, _, at| {
                            s.prefetch_info(at as usize);
                            s.prefetch_data(at as usize);
                        },
                    ),
                    (Op::Rank, _) => with_symbols(s, queries, answers, |s, symbol, at| {
                        s.rank_unchecked(symbol as u8, at as usize) as u64
                    }),
                    (Op::Select, _) => with_symbols(s, queries, answers, |s, symbol, rank| {
                        s.select_unchecked(symbol as u8, rank as usize) as u64
                    }),
                    _ => with_symbols(s, queries, answers, |s, _, at| {
                        s.get_unchecked(at as usize).into()
                    }),
                }
            });
            peer.sized_by(|vector| vector.mem_size(SizeFlags::default()))
        })
    }};
}

pub fn all() -> Vec<Recipe<u8>> {
    vec![quadrank(), qwt!(RSQVector256), qwt!(RSQVector512)]
}

fn quadrank() -> Recipe<u8> {
    Recipe::new("quadrank QuadRank16", &[Op::Rank, Op::Ranks], |symbols: &[u8]| {
        let pack = |symbols: &[u8]| {
            symbols.iter().rev().fold(0, |word, &symbol| word << 2 | u64::from(symbol))
        };
        // It reads past the end of its input.
        let words = Vec::from_iter(symbols.chunks(32).map(pack).chain([0; 128]));
        // SAFETY: the queries are drawn in range.
        let peer = Peer::new(QuadRank16::new_packed(&words), |s, call, queries, answers| unsafe {
            match (call.op, call.mode) {
                (Op::Rank, Batch) => prefetched_with_symbols(
                    s,
                    queries,
                    answers,
                    |s, symbol, at| s.rank1_unchecked(at as usize, symbol as u8),
                    |s, symbol, at| s.prefetch1(at as usize, symbol as u8),
                ),
                (Op::Rank, _) => with_symbols(s, queries, answers, |s, symbol, at| {
                    s.rank1_unchecked(at as usize, symbol as u8)
                }),
                (_, Batch) => four_each(answers, |room| {
                    let ranks = |s: &QuadRank16, _, at| s.rank4_unchecked(at as usize);
                    prefetched_with_symbols(s, queries, room, ranks, |s, _, at| {
                        s.prefetch4(at as usize)
                    });
                }),
                _ => with_symbols(s, queries, answers, |s, _, at| {
                    digest(s.rank4_unchecked(at as usize).into_iter())
                }),
            }
        });
        peer.sized_by(QuadRank16::size)
    })
}
