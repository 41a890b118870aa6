//! Puts an index, which may be damaged, through set operations.

use std::sync::LazyLock;

use fastrand::Rng;
use spider_index::{
    BuildOptions, Builder, Expression, IndexView, Layout, Operation, Output, SpiderIndex,
};

use super::truth::Truth;

/// Whole indexes to combine with: few ones, many ones, runs and dense bits.
static OTHERS: LazyLock<[SpiderIndex; 4]> = LazyLock::new(|| {
    let forms = [
        (Layout::Sparse, 900, 1),
        (Layout::Sparse, 9, 1),
        (Layout::Runs, 300, 70),
        (Layout::Interleaved, 3, 2),
    ];
    forms.map(|(layout, gap, run)| {
        let mut builder =
            Builder::new(Output::memory(), BuildOptions::new().layout(layout)).unwrap();
        while builder.len() < 2500 {
            builder.push_run(false, gap).and_then(|()| builder.push_run(true, run)).unwrap();
        }
        builder.finish().unwrap().into_index().unwrap()
    })
});

/// The result must end, rise, stay inside its length and build to a valid index. If `truth` is
/// known, it must be right as well.
pub fn check(view: IndexView<'_>, truth: Option<&Truth>, random: &mut Rng) {
    use Operation::{And, Minus, Or, Xor};
    let (other, operation) = (OTHERS[random.usize(..4)].view(), random.usize(..4));
    let (is_negated, is_first) = (random.bool(), random.bool());
    let own = if is_negated { !Expression::from(view) } else { view.into() };
    let sides = if is_first { [own, other.into()] } else { [other.into(), own] };
    let expression = Expression::combine([And, Or, Xor, Minus][operation], sides);

    let len = view.len().max(other.len());
    let built = expression.build(Output::memory(), BuildOptions::new()).unwrap();
    let built = built.into_index().unwrap();
    built.verify().unwrap();
    assert!(built.len() == len && expression.count_ones() <= len);
    assert!(expression.iter_ones().take(200).eq(built.iter_ones(..).take(200)) || truth.is_none());
    let ones = Vec::from_iter(expression.iter_ones().take(200).chain([len]));
    assert!(ones.is_sorted_by(|a, b| a < b), "{ones:?} from {view:?}");

    let Some(truth) = truth else { return };
    assert_eq!(expression.count_ones(), built.count_ones());
    for at in (0..50).map(|_| random.u64(..len)) {
        let own = truth.get(at).is_some_and(|bit| bit != is_negated);
        let other = other.get(at) == Some(true);
        let (a, b) = if is_first { (own, other) } else { (other, own) };
        assert_eq!(built.get(at), Some([a & b, a | b, a ^ b, a & !b][operation]), "{view:?}");
    }
}
