//! Random expressions over all layouts against naive sets, and the cost of large ones.

use std::ops::Range;

use fastrand::Rng;
use spider_index::{
    BuildOptions, Expression, IndexView, Layout, MAX_LEN, Operation, Output, SpiderIndex,
};

use crate::compressed::from_runs;
use crate::variants::{all_variants, on_each_kernel};

type Rule = fn(u64, u64) -> u64;

const OPERATIONS: [(Operation, Rule); 4] = [
    (Operation::And, |a, b| a & b),
    (Operation::Or, |a, b| a | b),
    (Operation::Xor, |a, b| a ^ b),
    (Operation::Minus, |a, b| a & !b),
];

/// A naive set. Bit `i` of its words stands for all positions from cut `i` up to the next.
#[derive(Clone)]
struct Naive {
    words: Vec<u64>,
    /// In cuts.
    len: usize,
}

impl Naive {
    fn new(len: usize, mut bit: impl FnMut(usize) -> bool) -> Self {
        let mut words = vec![0; len.div_ceil(64)];
        (0..len).for_each(|at| words[at / 64] |= u64::from(bit(at)) << (at % 64));
        Self { words, len }
    }

    /// Runs and gaps of random lengths, whose means change now and then.
    fn random(random: &mut Rng, len: usize) -> Self {
        const MEANS: [[u32; 2]; 9] = [
            [2, 2],
            [20, 1],
            [150, 1],
            [3000, 1],
            [90_000, 2],
            [900, 40],
            [30_000, 3000],
            [1, 700],
            [400_000, 400_000],
        ];
        let (mut means, mut bit) = (MEANS[random.usize(..9)], random.bool());
        let steady = [len / 4 + 1, usize::MAX][random.usize(..2)];
        Self::new(len, |_| {
            if random.usize(..steady) == 0 {
                means = MEANS[random.usize(..9)];
            }
            bit ^= random.u32(..means[usize::from(bit)]) == 0;
            bit
        })
    }

    fn apply(&self, rule: Rule, other: &Self) -> Self {
        let len = self.len.max(other.len);
        let word = |set: &Self, at| set.words.get(at).copied().unwrap_or(0);
        let words = (0..len.div_ceil(64)).map(|at| rule(word(self, at), word(other, at)));
        Self { words: words.collect(), len }
    }

    fn not(&self) -> Self {
        Self::new(self.len, |at| !self.get(at))
    }

    fn get(&self, at: usize) -> bool {
        self.words[at / 64] >> (at % 64) & 1 == 1
    }

    fn runs(&self, cuts: &[u64]) -> Vec<Range<u64>> {
        (0..self.len).filter(|&at| self.get(at)).map(|at| cuts[at]..cuts[at + 1]).collect()
    }
}

type Both<'a> = (Expression<'a>, Naive);

fn random_expression<'a>(random: &mut Rng, leaves: &[Both<'a>], size: usize) -> Both<'a> {
    let (operation, rule) = OPERATIONS[random.usize(..4)];
    let (expression, naive) = if size == 1 {
        leaves[random.usize(..leaves.len())].clone()
    } else {
        let first = random.usize(1..size);
        // Now and then, more operands than a group holds.
        let sizes = if random.u32(..25) == 0 { vec![1; 40] } else { vec![first, size - first] };
        let (expressions, sets): (Vec<_>, Vec<_>) =
            sizes.into_iter().map(|size| random_expression(random, leaves, size)).unzip();
        let naive = sets.into_iter().reduce(|a, b| a.apply(rule, &b)).unwrap();
        (Expression::combine(operation, expressions), naive)
    };
    if random.u32(..6) == 0 { (!expression, naive.not()) } else { (expression, naive) }
}

fn leaf<'a>(random: &mut Rng, (index, naive): &'a (SpiderIndex, Naive)) -> Both<'a> {
    let views: Vec<IndexView<'_>> = on_each_kernel(index).collect();
    (views[random.usize(..views.len())].into(), naive.clone())
}

fn check(case: &str, (expression, naive): &Both<'_>, cuts: &[u64], layout: Option<Layout>) {
    let runs = naive.runs(cuts);
    let ones: u64 = runs.iter().map(|run| run.end - run.start).sum();
    assert_eq!(expression.count_ones(), ones, "{case}");
    let first = runs.iter().cloned().flatten().take(1 << 20);
    assert!(expression.iter_ones().take(1 << 20).eq(first), "{case}");
    let options = BuildOptions::new().auto_layout();
    let options = layout.map_or(options, |layout| options.layout(layout));
    let built = expression.build(Output::memory(), options).unwrap().into_bytes().unwrap();
    assert!(built.as_ref() == from_runs(&runs, cuts[naive.len], options).as_bytes(), "{case}");
}

#[test]
fn random_expressions_match_naive_sets() {
    let cuts = Vec::from_iter(0..=600_000);
    for seed in 0..8 {
        let (mut random, variants) = (Rng::with_seed(seed), all_variants());
        let longest = [600_000, 507_904, 300_000, 5000][seed as usize % 4];
        let indexes = Vec::from_iter((0..12).map(|nth| {
            let len = if random.u32(..3) > 0 { longest } else { random.usize(..longest) };
            let naive = Naive::random(&mut random, len);
            let variant = variants[[0, 16, 17, 16, 17, random.usize(..16)][nth % 6]];
            (variant.build(&Vec::from_iter((0..len).map(|at| naive.get(at)))), naive)
        }));
        let leaves = Vec::from_iter(indexes.iter().map(|index| leaf(&mut random, index)));
        for nth in 0..40 {
            let both = random_expression(&mut random, &leaves, [1, 2, 2, 2, 2, 3, 4, 7][nth % 8]);
            let fixed = [Layout::Interleaved, Layout::Plain, Layout::Sparse, Layout::Runs];
            let layout = fixed.get(random.usize(..8)).copied();
            check(&format!("seed {seed}, expression {nth}"), &both, &cuts, layout);
        }
    }
}

#[test]
fn random_expressions_over_the_longest_indexes_match_naive_sets() {
    for seed in 0..12 {
        let mut random = Rng::with_seed(seed);
        // Single positions, with gaps of every scale between some of them.
        let (mut cuts, gaps) = (vec![0], [2, 8, 500][seed as usize % 3]);
        for at in 0..8000 {
            let is_gap = at > 100 && random.u32(..gaps) == 0;
            let scale = if is_gap { random.u32(..[12, 24, 35][seed as usize / 3 % 3]) } else { 0 };
            cuts.push(cuts[at] + random.u64(1..=1 << scale));
        }
        cuts.push(MAX_LEN);
        let indexes = Vec::from_iter((0..7).map(|nth| {
            let layout = if nth == 0 {
                Layout::Interleaved
            } else {
                [Layout::Sparse, Layout::Runs][nth % 2]
            };
            let len = if nth == 0 { 100 } else { [8001, random.usize(..8001)][random.usize(..2)] };
            let one_in = [2, 3, 30, 1000][random.usize(..4)];
            let fits = |at: usize| layout != Layout::Sparse || cuts[at + 1] - cuts[at] < 4;
            let naive = Naive::new(len, |at| fits(at) && random.u32(..one_in) == 0);
            (from_runs(&naive.runs(&cuts), cuts[len], BuildOptions::new().layout(layout)), naive)
        }));
        let leaves = Vec::from_iter(indexes.iter().map(|index| leaf(&mut random, index)));
        for nth in 0..15 {
            let both = random_expression(&mut random, &leaves, [2, 2, 2, 3, 6][nth % 5]);
            let layout = random.bool().then_some(Layout::Runs);
            check(&format!("seed {seed}, expression {nth}"), &both, &cuts, layout);
        }
    }
}

/// The damage tests of the format use small files. These have many windows.
#[test]
fn damage_in_long_indexes_gives_a_valid_result() {
    let mut random = Rng::with_seed(3);
    let forms = [
        (Layout::Sparse, 200),
        (Layout::Runs, 400),
        (Layout::Sparse, 1 << 35),
        (Layout::Runs, 1 << 35),
    ];
    let wholes = forms.map(|(layout, gap)| {
        let mut end = 0;
        let runs = Vec::from_iter((0..4000).map(|nth| {
            let start = end + random.u64(1..if nth % 900 < 300 { 20 } else { gap });
            end = start + random.u64(1..4);
            start..end
        }));
        from_runs(&runs, end + 5, BuildOptions::new().layout(layout))
    });
    for round in 0..400 {
        let mut bytes = wholes[round % 4].as_bytes().to_vec();
        for _ in 0..random.u32(1..4) {
            let (start, most) = (random.usize(192..bytes.len()), 1 << random.u32(..13));
            let filler = [Some(0), Some(0xff), None][random.usize(..3)];
            bytes[start..]
                .iter_mut()
                .take(most)
                .for_each(|byte| *byte = filler.unwrap_or(random.u8(..)));
        }
        let (damaged, other) = (IndexView::from_bytes(&bytes).unwrap(), &wholes[random.usize(..4)]);
        let damaged = if random.bool() { !Expression::from(damaged) } else { damaged.into() };
        let mut sides = [damaged, other.into()];
        random.shuffle(&mut sides);
        let expression = Expression::combine(OPERATIONS[random.usize(..4)].0, sides);
        let built = expression.build(Output::memory(), BuildOptions::new()).unwrap();
        let built = built.into_index().unwrap();
        built.verify().unwrap();
        let len = wholes[round % 4].len().max(other.len());
        assert!(built.len() == len && expression.count_ones() <= len, "round {round}");
        assert!(expression.iter_ones().take(20_000).chain([len]).is_sorted_by(|a, b| a < b));
    }
}

#[test]
fn no_operands_give_no_bits() {
    let none: [IndexView<'_>; 0] = [];
    for expression in [Expression::union(none), !Expression::intersection(none)] {
        check("none", &(expression, Naive::new(0, |_| false)), &[0], None);
    }
}

/// On a small stack, so that recursion would show.
#[test]
#[cfg_attr(target_family = "wasm", ignore = "needs a thread")]
fn ten_thousand_operands_need_no_stack() {
    const COUNT: u64 = 10_000;
    let work = || {
        let step = MAX_LEN / COUNT;
        let indexes = Vec::from_iter((0..COUNT).map(|nth| {
            let ones = [0..1, nth * step + 5..nth * step + 6];
            from_runs(&ones, MAX_LEN, BuildOptions::new().auto_layout())
        }));
        let all = [0].into_iter().chain((0..COUNT).map(|nth| nth * step + 5));
        assert!(Expression::union(&indexes).iter_ones().eq(all));
        assert!(Expression::intersection(&indexes).iter_ones().eq([0]));

        // Each level has another operation than the one inside it, to the left or to the right.
        let mut random = Rng::with_seed(1);
        let sets = Vec::from_iter((0..9).map(|_| Naive::new(640, |_| random.bool())));
        let indexes = sets.iter().map(|set| SpiderIndex::from_words(&set.words, 640).unwrap());
        let indexes = Vec::from_iter(indexes);
        let (mut deep, mut naive) = (Expression::from(&indexes[0]), sets[0].clone());
        for level in 0..COUNT as usize {
            let ((operation, rule), at) = (OPERATIONS[level % 4], random.usize(..9));
            let index = Expression::from(&indexes[at]);
            (deep, naive) = match random.u32(..3) {
                0 => (Expression::combine(operation, [deep, index]), naive.apply(rule, &sets[at])),
                1 => (Expression::combine(operation, [index, deep]), sets[at].apply(rule, &naive)),
                _ => (!deep ^ index, naive.not().apply(OPERATIONS[2].1, &sets[at])),
            };
        }
        assert!(format!("{deep:?}").contains("10001"));
        check("deep", &(deep.clone(), naive), &Vec::from_iter(0..=640), None);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}
