//! Puts an index through every query, iterator and batch, on every kernel.

use std::fmt::Debug;

use fastrand::Rng;
use spider_index::{IndexView, Kernel, Layout};

use super::sets;
use super::truth::Truth;

pub fn open<'a>(file: &'a [u8], outside: Option<&'a [u8]>) -> spider_index::Result<IndexView<'a>> {
    match outside {
        Some(outside) => IndexView::from_sidecar(file, outside),
        None => IndexView::from_bytes(file),
    }
}

pub fn kernels(view: IndexView<'_>) -> impl Iterator<Item = IndexView<'_>> {
    Kernel::ALL.iter().filter_map(move |&kernel| view.with_kernel(kernel).ok())
}

/// Checks what is promised of any index that opens, and returns what verify says of it.
///
/// No answer may pass the length. If the index verifies, each must be the oracle's as well.
/// Each kind of query is asked about `effort` times on each kernel.
pub fn check(
    view: IndexView<'_>,
    outside: Option<&[u8]>,
    effort: usize,
    random: &mut Rng,
) -> spider_index::Result<()> {
    let verdict = view.verify();
    let said = |verdict: &spider_index::Result<()>| verdict.as_ref().err().map(|e| e.to_string());
    // A few bytes can be a valid index of more bits than the oracle could hold.
    let is_known =
        verdict.is_ok() && view.len() <= (512 * view.as_bytes().len() as u64).max(1 << 19);
    let truth = is_known.then(|| Truth::stored(view.as_bytes(), outside.unwrap_or(&[])));
    assert_eq!(view.info().file_bytes, view.as_bytes().len() as u64);
    assert_eq!(view.name(), view.info().name.as_deref());
    assert!(view.name().is_none_or(|name| !name.contains(char::is_control)));
    assert!(view.as_bits().is_none_or(|bits| bits.len() as u64 == view.len().div_ceil(8)));
    for other in kernels(view) {
        if other.kernel() != view.kernel() {
            assert_eq!(said(&other.verify()), said(&verdict), "{other:?}");
        }
        let probe = Probe { view: other, truth: truth.as_ref(), effort };
        probe.positions(random);
        for bit in [false, true] {
            probe.selects(bit, random);
        }
        probe.iterators(random);
    }
    if effort > 2 && view.as_bytes().len() < 1 << 12 {
        kernels(view).for_each(|view| sets::check(view, truth.as_ref(), random));
    }
    verdict
}

struct Probe<'a> {
    view: IndexView<'a>,
    truth: Option<&'a Truth>,
    effort: usize,
}

impl Probe<'_> {
    #[track_caller]
    fn agrees<T: PartialEq + Debug>(&self, query: u64, found: T, right: impl Fn(&Truth) -> T) {
        if let Some(truth) = self.truth {
            assert_eq!(found, right(truth), "query {query} on {:?}", self.view);
        }
    }

    #[track_caller]
    fn count(&self, query: u64, found: u64, right: impl Fn(&Truth) -> u64) {
        assert!(found <= self.view.len(), "{found} for {query} on {:?}", self.view);
        self.agrees(query, found, right);
    }

    #[track_caller]
    fn place(&self, query: u64, found: Option<u64>, right: impl Fn(&Truth) -> Option<u64>) {
        let inside = found.is_none_or(|found| found < self.view.len());
        assert!(inside, "{found:?} for {query} on {:?}", self.view);
        self.agrees(query, found, right);
    }

    /// Values below `limit`: both ends, edges of blocks, superblocks and samples, and others.
    fn below(&self, limit: u64, random: &mut Rng) -> Vec<u64> {
        let mut values = vec![0, limit.wrapping_sub(1)];
        values.extend((0..self.effort).map(|_| {
            let (value, unit) = (random.u64(..=limit), 1 << random.u32(..17));
            let edge = |unit: u64| (value - value % unit).saturating_sub(value & 1);
            [value, value, edge(unit), edge(496), edge(63_488)][random.usize(..5)]
        }));
        values.retain(|&value| value < limit);
        values
    }

    fn positions(&self, random: &mut Rng) {
        let (view, len) = (&self.view, self.view.len());
        self.count(0, view.count_ones(), |truth| truth.count(true));
        self.count(0, view.count_zeros(), |truth| truth.count(false));
        let inside = self.below(len, random);
        let all = [&inside[..], &[len, (len + 1) << random.u32(..16), u64::MAX]].concat();
        let (mut zeros, mut ones) = (vec![u64::MAX; all.len()], vec![u64::MAX; all.len()]);
        let mut bits = vec![false; all.len()];
        view.rank0_batch(&all, &mut zeros);
        view.rank1_batch(&all, &mut ones);
        assert!(view.get_batch(&all, &mut bits).is_err());
        view.get_batch(&inside, &mut bits[..inside.len()]).unwrap();
        let (mut paired_bits, mut paired) = (vec![false; inside.len()], vec![0; inside.len()]);
        view.get_rank1_batch(&inside, &mut paired_bits, &mut paired).unwrap();
        assert_eq!((&paired_bits[..], &paired[..]), (&bits[..inside.len()], &ones[..inside.len()]));
        let (mut nexts, mut prevs) = (vec![None; all.len()], vec![None; all.len()]);
        view.next1_batch(&all, &mut nexts);
        view.prev1_batch(&all, &mut prevs);

        let is_sparse = view.info().layout == Layout::Sparse;
        for (nth, &at) in all.iter().enumerate() {
            view.prefetch(at);
            assert!(view.estimate_rank1(at) <= at.min(len));
            assert_eq!(view.get(at), (at < len).then_some(bits[nth]));
            let pair = view.get_rank1(at);
            assert_eq!(
                pair.map(|(bit, rank)| (bit, rank <= at)),
                view.get(at).map(|bit| (bit, true))
            );
            // A large sparse index has two searches, which damage can lead to different places.
            if self.truth.is_some() || !is_sparse {
                assert_eq!(pair.map(|pair| pair.1), view.get(at).map(|_| view.rank1(at)));
            }
            self.agrees(at, view.get(at), |truth| truth.get(at));
            for (bit, rank, batched, next, prev) in [
                (false, view.rank0(at), zeros[nth], view.next0(at), view.prev0(at)),
                (true, view.rank1(at), ones[nth], view.next1(at), view.prev1(at)),
                (true, view.rank1(at), ones[nth], nexts[nth], prevs[nth]),
            ] {
                self.count(at, rank, |truth| truth.rank(bit, at));
                self.count(at, batched, |truth| truth.rank(bit, at));
                self.place(at, next, |truth| truth.select(bit, truth.rank(bit, at)));
                self.place(at, prev, |truth| {
                    truth.select(bit, truth.rank(bit, at.saturating_add(1)).checked_sub(1)?)
                });
                // Otherwise a caller's loop over a damaged index might never end.
                assert!(next.is_none_or(|next| next >= at) && prev.is_none_or(|prev| prev <= at));
            }
            let (width, end) = (random.u32(..=65), random.u64(..len + 9));
            self.agrees(at, view.get_bits(at, width), |truth| {
                let end = at.checked_add(width.into()).filter(|&end| end <= len && width <= 64)?;
                (at..end).try_rfold(0, |sum, at| Some(sum << 1 | u64::from(truth.get(at)?)))
            });
            self.count(at, view.count_ones_in(at..end), |truth| {
                truth.rank(true, end).saturating_sub(truth.rank(true, at))
            });
        }
    }

    fn selects(&self, bit: bool, random: &mut Rng) {
        let view = &self.view;
        let count = if bit { view.count_ones() } else { view.count_zeros() };
        let select = |rank| if bit { view.select1(rank) } else { view.select0(rank) };
        let batch = if bit { IndexView::select1_batch } else { IndexView::select0_batch };
        let mut ranks = self.below(count, random);
        let mut answers = vec![u64::MAX; ranks.len()];
        batch(view, &ranks, &mut answers).unwrap();
        for (&rank, &batched) in ranks.iter().zip(&answers) {
            self.place(rank, select(rank), |truth| truth.select(bit, rank));
            self.place(rank, Some(batched), |truth| truth.select(bit, rank));
            assert!(view.estimate_select(bit, rank).is_none_or(|at| at < view.len()));
            std::hint::black_box(view.wrong_blocks(rank));
        }
        let past = [count, (count + 1) << random.u32(..16), u64::MAX];
        assert_eq!(past.map(select), [None; 3]);
        ranks.push(past[random.usize(..3)]);
        assert!(batch(view, &ranks, &mut vec![0; ranks.len()]).is_err());
    }

    fn iterators(&self, random: &mut Rng) {
        let (view, len) = (&self.view, self.view.len());
        let ends = [0, len].map(|end| if random.bool() { end } else { random.u64(..len + 9) });
        // An iterator's length is exact only while it fits a `usize`.
        let range = ends[0]..ends[1].min(ends[0].saturating_add(usize::MAX as u64));
        let first = range.start.min(len);
        for (bit, places) in
            [(false, view.iter_zeros(range.clone())), (true, view.iter_ones(range.clone()))]
        {
            self.count(first, places.len() as u64, |truth| {
                truth.rank(bit, range.end).saturating_sub(truth.rank(bit, first))
            });
            self.walk(places, random, |nth, place| {
                self.place(nth, Some(place), |truth| {
                    truth.select(bit, truth.rank(bit, first) + nth)
                });
            });
        }
        let mut end = first;
        for (nth, run) in view.iter_runs(range.clone()).take(4 * self.effort).enumerate() {
            let is_apart = if nth == 0 { end <= run.start } else { end < run.start };
            assert!(is_apart && run.start < run.end && run.end <= range.end.min(len), "{run:?}");
            self.agrees(end, run.clone(), |truth| {
                let start = truth.select(true, truth.rank(true, end)).unwrap();
                start..truth.select(false, truth.rank(false, start)).unwrap_or(len).min(range.end)
            });
            end = run.end;
        }
        let bits = view.iter_bits(range.clone());
        assert_eq!(bits.len() as u64, range.end.min(len).saturating_sub(first));
        self.walk(bits, random, |nth, bit| {
            self.agrees(nth, Some(bit), |truth| truth.get(first + nth));
        });
    }

    /// Steps through `items` from both ends, and shows `judge` each with its place among them.
    fn walk<T>(
        &self,
        mut items: impl DoubleEndedIterator<Item = T> + ExactSizeIterator + Clone,
        random: &mut Rng,
        judge: impl Fn(u64, T),
    ) {
        let mut left = 0..items.len() as u64;
        let compare = |nth: Option<u64>, item: Option<T>| {
            assert_eq!(item.is_some(), nth.is_some(), "an iterator's length on {:?}", self.view);
            nth.zip(item).into_iter().for_each(|(nth, item)| judge(nth, item));
        };
        compare(left.clone().next_back(), items.clone().last());
        for _ in 0..2 * self.effort {
            let skip = random.usize(..items.len() / 2 + 2);
            match random.u8(..8) {
                0 => compare(left.nth(skip), items.nth(skip)),
                1 => compare(left.nth_back(skip), items.nth_back(skip)),
                2..5 => compare(left.next(), items.next()),
                _ => compare(left.next_back(), items.next_back()),
            }
        }
        // `for_each` may have a loop of its own, so it is run over the last few items.
        let skip = items.len().saturating_sub(4 * self.effort);
        compare(left.nth(skip), items.nth(skip));
        items.for_each(|item| compare(left.next(), Some(item)));
        assert!(left.is_empty());
    }
}
