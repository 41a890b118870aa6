//! FM-indexes, and the suffix array that a build is measured against.

use genedex::text_with_rank_support::{
    Block64, CondensedTextWithRankSupport, FlatTextWithRankSupport, TextWithRankSupport,
};
use genedex::{FmIndexConfig, alphabet};

use crate::calls::{Mode, Op, patterns};
use crate::data::text::Suffixes;
use crate::foreign::Library;
use crate::options::Options;
use crate::subject::{Peer, Recipe};

pub const OPS: &[Op] = &[Op::Count, Op::Locate, Op::Extract];
pub const PLAIN: &str = "sdsl csa_wt, plain bits";

/// They take minutes to build, so they are kept in the target folder, under the name of the data.
pub fn sdsl(options: &Options, data: &str) -> [Recipe<u8>; 2] {
    let library = Library::load(&options.sdsl);
    [(PLAIN, "plain"), ("sdsl csa_wt, RRR", "rrr")].map(|(name, kind)| {
        let (folder, data) = (options.target.clone(), data.to_owned());
        Recipe::new(name, OPS, move |text: &[u8]| {
            let path = folder.join(format!("{data}-{}-{kind}.sdsl", text.len()));
            if !path.exists() {
                let partial = tempfile::NamedTempFile::new_in(&folder).unwrap();
                library.build(kind, text).save(partial.path());
                partial.persist(&path).unwrap();
            }
            library.open(kind, &path, true)
        })
    })
}

/// Its two fast forms, with the table of first bases that we have and with one 16 times as large.
pub fn genedex(options: &Options) -> Vec<Recipe<u8>> {
    let depths = if options.quick { [4, 6] } else { [10, 12] };
    let both = |depth| {
        [
            form::<CondensedTextWithRankSupport<i32, Block64>>("Condensed64", depth),
            form::<FlatTextWithRankSupport<i32, Block64>>("Flat64", depth),
        ]
    };
    depths.into_iter().flat_map(both).collect()
}

fn form<R: TextWithRankSupport<i32> + 'static>(name: &str, depth: usize) -> Recipe<u8> {
    Recipe::new(&format!("genedex {name}, table of {depth}"), &[Op::Count], move |text| {
        let config = FmIndexConfig::<i32, R>::new().suffix_array_sampling_rate(32);
        let index = config.lookup_table_depth(depth).construct_index([text], alphabet::ascii_dna());
        Peer::new(index, |index, call, queries, answers| {
            let keep = |(count, answer): (usize, &mut u64)| *answer = count as u64;
            match call.mode {
                Mode::Batch => index.count_many(patterns(queries)).zip(answers).for_each(keep),
                _ => patterns(queries).map(|it| index.count(it)).zip(answers).for_each(keep),
            }
        })
    })
}

pub fn suffix_array() -> Recipe<u8> {
    Recipe::new("libsais, the suffix array alone", &[Op::Count], |text| {
        Peer::new(Suffixes::new(text), |suffixes, _, queries, answers| {
            patterns(queries)
                .zip(answers)
                .for_each(|(it, count)| *count = suffixes.hits(it).len() as u64);
        })
    })
}
