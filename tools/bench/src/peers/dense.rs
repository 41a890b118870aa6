//! Rank and select on plain bits.

use std::fs::File;
use std::io::BufWriter;

use bitm::{BinaryRankSearch, BitAccess, CombinedSampling, RankSelect101111};
use epserde::deser::{Deserialize, Flags};
use epserde::ser::Serialize;
use quadrank::{BiRank16, BiRank16x2, BiRank64x2, BiRanker};
use sucds::Serializable;
use sucds::bit_vectors::{BitVector, Rank9Sel};
use sux::prelude::*;
use sux::traits::BitVecOps;

use crate::calls::{Op, walk};
use crate::foreign::Library;
use crate::subject::{Peer, Recipe, Subject, queries};

const RANK: &[Op] = &[Op::Rank];
const SELECT: &[Op] = &[Op::Select];
const ALL: &[Op] = &[Op::Rank, Op::Select, Op::Walk];

pub fn all(sdsl: Library) -> Vec<Recipe<u64>> {
    let sdsl = |kind, ops| sdsl.recipe(&format!("sdsl {kind}"), kind, ops);
    let others = [
        quadrank::<BiRank16>("quadrank BiRank16"),
        quadrank::<BiRank16x2>("quadrank BiRank16x2"),
        quadrank::<BiRank64x2>("quadrank BiRank64x2"),
        Recipe::new("bitm RankSelect101111", ALL, bitm),
        Recipe::new("vers RsVec", ALL, vers),
        sucds(),
        sdsl("rank_support_v", RANK),
        sdsl("rank_support_v5", RANK),
        sdsl("select_support_mcl", SELECT),
    ];
    sux().into_iter().chain(others).collect()
}

/// Answers a rank with the word that holds the position. No structure can read less.
pub fn limit() -> Recipe<u64> {
    Recipe::new("one cache line (the limit)", RANK, |words| {
        Peer::new(
            words,
            queries! { |words, at|
                Rank: unsafe { *words.get_unchecked(at / 64) },
                    prefetch: sux::utils::prefetch_index(words, at / 64);
            },
        )
    })
}

fn sux() -> [Recipe<u64>; 4] {
    /// `$type` is generic over `B`, the bit vector. Its file is mapped by ε-serde.
    macro_rules! sux {
        ($name:expr, $ops:expr, $type:ty, $build:expr, |$s:ident, $at:ident| $($queries:tt)+) => {{
            type Of<B> = $type;
            Recipe::new($name, $ops, |words| {
                let built: Of<_> = $build(unsafe { BitVec::from_raw_parts(words, words.len() * 64) });
                Peer::new(built, queries!(|$s, $at| $($queries)+))
                    .saved_by(|built, path| unsafe { built.store(path) }.map(drop).unwrap())
            })
            .opened_by(|path| {
                let mapped = unsafe { <Of<BitVec<Box<[u64]>>>>::mmap(path, Flags::empty()) };
                Peer::new(mapped.unwrap(), queries!(|$s = $s.uncase(), $at| $($queries)+))
            })
        }};
    }
    [
        sux!("sux Rank9", &[Op::Rank, Op::Walk], Rank9<B>, Rank9::new, |s, at|
            Rank: unsafe { s.rank_unchecked(at) }, prefetch: s.prefetch(at);
            Walk(size): walk(s.iter_ones().map(|one| one as u64), size);
        ),
        sux!("sux RankSmall + SelectSmall", &[Op::Rank, Op::Select],
            SelectSmall<1, 11, RankSmall<64, 1, 11, B>>,
            |bits| SelectSmall::<1, 11, _>::new(RankSmall::<64, 1, 11, _>::new(bits)), |s, at|
            Rank: unsafe { s.rank_unchecked(at) };
            Select: unsafe { s.select_unchecked(at) };
        ),
        sux!("sux SelectAdapt", SELECT, SelectAdapt<B>, SelectAdapt::new, |s, at|
            Select: unsafe { s.select_unchecked(at) };
        ),
        sux!("sux SelectAdapt, sparser", SELECT, SelectAdapt<B>,
            |bits| SelectAdapt::with_overhead(bits, 2.5, 3), |s, at|
            Select: unsafe { s.select_unchecked(at) };
        ),
    ]
}

fn quadrank<R: BiRanker + 'static>(name: &str) -> Recipe<u64> {
    // Its first build starts a pool of threads, whose memory is not the structure's.
    drop(R::new_packed(&[0u64; 64]));
    Recipe::new(name, RANK, |words| {
        Peer::new(
            R::new_packed(words),
            queries! { |s, at|
                Rank: unsafe { s.rank_unchecked(at) }, prefetch: s.prefetch(at);
            },
        )
    })
}

fn bitm(words: &[u64]) -> Box<dyn Subject + '_> {
    let built = RankSelect101111::<CombinedSampling, BinaryRankSearch, _>::from(words);
    Peer::new(
        built,
        queries! { |s, at|
            Rank: unsafe { bitm::Rank::rank_unchecked(s, at) }, prefetch: bitm::Rank::prefetch(s, at);
            Select: unsafe { bitm::Select::select_unchecked(s, at) };
            Walk(size): walk(s.content.bit_ones().map(|one| one as u64), size);
        },
    )
}

fn vers(words: &[u64]) -> Box<dyn Subject + '_> {
    let built = vers_vecs::RsVec::from_bit_vec(vers_vecs::BitVec::from_limbs(words));
    let peer = Peer::new(
        built,
        queries! { |s, at|
            Rank: s.rank1(at);
            Select: s.select1(at);
            Walk(size): {
                // Its fastest iterator exists only with AVX-512.
                #[cfg(target_feature = "avx512bw")]
                let ones = s.bit_set_iter1();
                #[cfg(not(target_feature = "avx512bw"))]
                let ones = s.iter1();
                walk(ones.map(|one| one as u64), size)
            };
        },
    );
    // Its own count leaves out the spare capacity of its vectors.
    peer.sized_by(|built| built.heap_size())
}

fn sucds() -> Recipe<u64> {
    use sucds::bit_vectors::{Rank, Select};
    let peer = |structure: Rank9Sel| {
        Peer::new(
            structure,
            queries! { |s, at|
                Rank: unsafe { s.rank1(at).unwrap_unchecked() };
                Select: unsafe { s.select1(at).unwrap_unchecked() };
                Walk(size): walk(s.bit_vector().unary_iter(at).map(|one| one as u64), size);
            },
        )
    };
    Recipe::new("sucds Rank9Sel", ALL, move |words| {
        let mut bits = BitVector::with_capacity(words.len() * 64);
        words.iter().for_each(|&word| bits.push_bits(word, 64).unwrap());
        peer(Rank9Sel::new(bits).select1_hints()).sized_by(|s| s.size_in_bytes()).saved_by(
            |s, path| {
                s.serialize_into(BufWriter::new(File::create(path).unwrap())).unwrap();
            },
        )
    })
    .opened_by(move |path| {
        let map = unsafe { memmap2::Mmap::map(&File::open(path).unwrap()) }.unwrap();
        let mut bytes = sucds::serial::Bytes::from_owner(map);
        peer(Rank9Sel::deserialize_from_bytes_unchecked(&mut bytes).unwrap())
    })
}
