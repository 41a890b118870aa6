//! `queries rank|select COUNT` runs that many of our loop, for the script `count`.

#[allow(dead_code, unused_imports, unused_macros, reason = "only our own loops are needed here")]
#[path = "../../src/calls.rs"]
mod calls;

use calls::independent;

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let (is_rank, count) = (arguments[1] == "rank", arguments[2].parse().unwrap());
    let mut state = 1u64;
    let mut random = || {
        state = (state ^ state >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        state ^ state >> 32
    };
    // From 4,096 words on, an index has the samples that large ones have.
    let words: Vec<u64> = (0..5000).map(|_| random()).collect();
    let index = spider_index::SpiderIndex::from_words(&words, 64 * 5000).unwrap();
    // The same work whatever the count, so that a difference is the queries' alone.
    let queries: Vec<u64> = (0..2000).map(|_| random() % index.count_ones()).collect();
    let mut answers = vec![1; queries.len()];
    let (from, to) = (&queries[..count], &mut answers[..count]);
    if is_rank {
        independent(&index, from, to, |index, position| index.rank1(position));
    } else {
        independent(&index, from, to, |index, rank| index.select1(rank).unwrap());
    }
    if let Some(last) = count.checked_sub(1) {
        let (position, rank) =
            if is_rank { (queries[last], answers[last]) } else { (answers[last], queries[last]) };
        let before = &words[..position as usize / 64];
        let part = words[before.len()] & !(u64::MAX << (position % 64));
        assert_eq!(
            u64::from(before.iter().chain([&part]).map(|word| word.count_ones()).sum::<u32>()),
            rank
        );
    }
}
