//! The Rust peers, through their unchecked calls and their own prefetch.

#![allow(clippy::undocumented_unsafe_blocks, reason = "one reason: every query is in range")]

use std::fs::File;
use std::io::{BufReader, BufWriter};
use std::path::Path;

use bitm::{BinaryRankSearch, BitAccess, CombinedSampling, RankSelect101111};
use epserde::deser::{Deserialize, Flags, MemCase};
use epserde::ser::Serialize;
use quadrank::{BiRank16, BiRank16x2, BiRank64x2, BiRanker};
use sucds::Serializable;
use sucds::bit_vectors::{BitVector, Rank9Sel};
use sux::prelude::*;
use sux::traits::BitVecOps;

use crate::loops::{self, Mode, Op};
use crate::measure::sum_first;
use crate::subject::{Contender, Side, Subject, queries};

pub const RANK9: &str = "sux Rank9";
pub const SELECT_ADAPT: &str = "sux SelectAdapt";

const RANK: &[Op] = &[Op::Rank1];
const SELECT: &[Op] = &[Op::Select1];
const BOTH: &[Op] = &[Op::Rank1, Op::Select1];

fn sux_bits(words: &[u64]) -> BitVec<&[u64]> {
    unsafe { BitVec::from_raw_parts(words, words.len() * 64) }
}

/// A sux contender. `$type` is generic over `B`, the bit vector. It is opened by ε-serde's
/// mapping, which checks nothing and so is `unsafe`.
macro_rules! sux {
    ($name:expr, $ops:expr, $type:ty, $build:expr, $($queries:tt)+) => {{
        type Of<B> = $type;
        struct Built<'a>(Of<BitVec<&'a [u64]>>, &'a [u64]);
        struct Mapped(MemCase<Of<BitVec<Box<[u64]>>>>);

        impl Subject for Built<'_> {
            queries! { self => &self.0; $($queries)+ }

            fn sum_ones(&self, count: usize) -> Option<u64> {
                Some(sum_first(sux_bits(self.1).iter_ones().map(|at| at as u64), count))
            }

            fn save(&self, path: &Path) -> bool {
                unsafe { self.0.store(path) }.unwrap();
                true
            }
        }

        impl Subject for Mapped {
            queries! { self => self.0.uncase(); $($queries)+ }
        }

        Contender {
            name: $name,
            side: Side::Peer,
            ops: $ops,
            borrows: true,
            build: Box::new(|words| Box::new(Built($build(sux_bits(words)), words))),
            open: Some(Box::new(|path| {
                Box::new(Mapped(unsafe { <Of<BitVec<Box<[u64]>>>>::mmap(path, Flags::empty()) }.unwrap()))
            })),
        }
    }};
}

fn sux_contenders() -> Vec<Contender> {
    vec![
        sux!(RANK9, RANK, Rank9<B>, Rank9::new,
            Rank1: |s, at| unsafe { s.rank_unchecked(at as usize) as u64 },
            prefetch: |s, at| s.prefetch(at as usize);
        ),
        sux!("sux RankSmall + SelectSmall", BOTH, SelectSmall<1, 11, RankSmall<64, 1, 11, B>>,
            |bits| SelectSmall::<1, 11, _>::new(RankSmall::<64, 1, 11, _>::new(bits)),
            Rank1: |s, at| unsafe { s.rank_unchecked(at as usize) as u64 };
            Select1: |s, rank| unsafe { s.select_unchecked(rank as usize) as u64 };
        ),
        sux!(SELECT_ADAPT, SELECT, SelectAdapt<B>, SelectAdapt::new,
            Select1: |s, rank| unsafe { s.select_unchecked(rank as usize) as u64 };
        ),
        sux!("sux SelectAdapt, sparser", SELECT, SelectAdapt<B>,
            |bits| SelectAdapt::with_overhead(bits, 2.5, 3),
            Select1: |s, rank| unsafe { s.select_unchecked(rank as usize) as u64 };
        ),
    ]
}

struct Bitm<'a>(RankSelect101111<CombinedSampling, BinaryRankSearch, &'a [u64]>);

impl Subject for Bitm<'_> {
    queries! {
        self => &self.0;
        Rank1: |s, at| unsafe { bitm::Rank::rank_unchecked(s, at as usize) as u64 },
        prefetch: |s, at| bitm::Rank::prefetch(s, at as usize);
        Select1: |s, rank| unsafe { bitm::Select::select_unchecked(s, rank as usize) as u64 };
    }

    fn sum_ones(&self, count: usize) -> Option<u64> {
        Some(sum_first(self.0.content.bit_ones().map(|at| at as u64), count))
    }
}

struct Quadrank<R>(R);

impl<R: BiRanker> Subject for Quadrank<R> {
    queries! {
        self => &self.0;
        Rank1: |s, at| unsafe { s.rank_unchecked(at as usize) },
        prefetch: |s, at| s.prefetch(at as usize);
    }
}

fn quadrank<R: BiRanker + 'static>(name: &'static str) -> Contender {
    Contender {
        name,
        side: Side::InterleavedPeer,
        ops: RANK,
        borrows: false,
        build: Box::new(|words| Box::new(Quadrank(R::new_packed(words)))),
        open: None,
    }
}

struct Vers(vers_vecs::RsVec);

impl Subject for Vers {
    queries! {
        self => &self.0;
        Rank1: |s, at| s.rank1(at as usize) as u64;
        Select1: |s, rank| s.select1(rank as usize) as u64;
    }

    /// Its own count, which leaves out the spare capacity of its vectors.
    fn bytes(&self) -> Option<u64> {
        Some(self.0.heap_size() as u64)
    }

    fn sum_ones(&self, count: usize) -> Option<u64> {
        // Its fastest iterator exists only with AVX-512.
        #[cfg(target_feature = "avx512bw")]
        let ones = self.0.bit_set_iter1();
        #[cfg(not(target_feature = "avx512bw"))]
        let ones = self.0.iter1();
        Some(sum_first(ones.map(|at| at as u64), count))
    }
}

struct Sucds(Rank9Sel);

impl Subject for Sucds {
    queries! {
        self => &self.0;
        Rank1: |s, at| unsafe { sucds::bit_vectors::Rank::rank1(s, at as usize).unwrap_unchecked() as u64 };
        Select1: |s, rank| unsafe { sucds::bit_vectors::Select::select1(s, rank as usize).unwrap_unchecked() as u64 };
    }

    fn bytes(&self) -> Option<u64> {
        Some(self.0.size_in_bytes() as u64)
    }

    fn sum_ones(&self, count: usize) -> Option<u64> {
        Some(sum_first(self.0.bit_vector().unary_iter(0).map(|at| at as u64), count))
    }

    fn save(&self, path: &Path) -> bool {
        self.0.serialize_into(BufWriter::new(File::create(path).unwrap())).unwrap();
        true
    }
}

pub fn contenders() -> Vec<Contender> {
    let peer = |name, borrows, build| Contender {
        name,
        side: Side::Peer,
        ops: BOTH,
        borrows,
        build,
        open: None,
    };
    let mut list = sux_contenders();
    list.extend([
        quadrank::<BiRank16>("quadrank BiRank16"),
        quadrank::<BiRank16x2>("quadrank BiRank16x2"),
        quadrank::<BiRank64x2>("quadrank BiRank64x2"),
        peer("bitm RankSelect101111", true, Box::new(|words| Box::new(Bitm(words.into())))),
        peer(
            "vers RsVec",
            false,
            Box::new(|words| {
                Box::new(Vers(vers_vecs::RsVec::from_bit_vec(vers_vecs::BitVec::from_limbs(words))))
            }),
        ),
        Contender {
            open: Some(Box::new(|path| {
                let file = BufReader::with_capacity(1 << 20, File::open(path).unwrap());
                Box::new(Sucds(Rank9Sel::deserialize_from_unchecked(file).unwrap()))
            })),
            ..peer(
                "sucds Rank9Sel",
                false,
                Box::new(|words| {
                    let mut bits = BitVector::with_capacity(words.len() * 64);
                    words.iter().for_each(|&word| bits.push_bits(word, 64).unwrap());
                    Box::new(Sucds(Rank9Sel::new(bits).select1_hints()))
                }),
            )
        },
    ]);
    list
}
