//! Finds the rows whose suffixes start with a pattern, for one pattern or for many at once.

use std::hint::select_unpredictable;

use super::alphabet::END;
use super::transform::{ABSENT, FIRST_NODE, LANES, Rows, Transform};
use super::view::ShardView;
use crate::arch::{IntoCache, Job, Ops, Prefetcher};

const NONE: Rows = [0, 0];

/// Fewer patterns than this are faster one by one.
const FEW: usize = 3;

impl ShardView<'_> {
    /// The start is at most the end. An empty pattern has no rows.
    pub(in crate::text) fn rows(&self, pattern: &[u8]) -> Rows {
        self.cpu.run(One { shard: self, pattern })
    }

    /// The same for each pattern.
    pub(in crate::text) fn rows_batch(&self, patterns: &[&[u8]], found: &mut [Rows]) {
        if patterns.len() < FEW {
            patterns.iter().zip(found).for_each(|(pattern, rows)| *rows = self.rows(pattern));
        } else {
            self.cpu.run(Many { shard: self, patterns, found });
        }
    }

    /// The rows for the last few bytes of a pattern, and the bytes before those.
    #[inline(always)]
    fn start<'p>(&self, pattern: &'p [u8]) -> (Rows, &'p [u8]) {
        let all = self.transform.rows;
        match self.prefixes.find(pattern) {
            _ if pattern.is_empty() => (NONE, pattern),
            Some(([start, end], rest)) => ([start.get().min(all), end.get().min(all)], rest),
            None => ([0, all], pattern),
        }
    }

    /// Takes the symbol of the next step off a pattern, or else gives the answer.
    #[inline(always)]
    fn next_symbol(&self, rows: Rows, rest: &mut &[u8]) -> Result<u16, Rows> {
        if rows[0] >= rows[1] {
            return Err(NONE);
        }
        match self.alphabet.symbol(*rest.split_off_last().ok_or(rows)?) {
            END => Err(NONE),
            symbol => Ok(symbol),
        }
    }
}

struct One<'a> {
    shard: &'a ShardView<'a>,
    pattern: &'a [u8],
}

impl Job for One<'_> {
    type Output = Rows;

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) -> Rows {
        let (mut rows, mut rest) = self.shard.start(self.pattern);
        loop {
            match self.shard.next_symbol(rows, &mut rest) {
                Ok(symbol) => rows = self.shard.transform.step(ops, rows, symbol),
                Err(answer) => return answer,
            }
        }
    }
}

/// Searches in rounds. A round takes one step of each lane's pattern: all first digits, then the
/// second digits of the codes that have one, and so on. Each digit prefetches what the next reads,
/// and no branch depends on the length of a code.
struct Many<'a> {
    shard: &'a ShardView<'a>,
    patterns: &'a [&'a [u8]],
    found: &'a mut [Rows],
}

#[derive(Clone, Copy, Default)]
struct Lane<'a> {
    rest: &'a [u8],
    nth: u32,
    symbol: u16,
}

/// One end of a lane's rows, on its way down a tree.
#[derive(Clone, Copy, Default)]
struct Descent {
    /// The digits to come.
    code: u32,
    node: u32,
    /// Twice the lane, plus one for the end.
    slot: u32,
}

impl Transform<'_> {
    /// Moves the place of a descent on by one digit. Returns whether more follow.
    #[inline(always)]
    fn take_digit<K: Ops>(&self, ops: K, descent: &mut Descent, place: &mut u64) -> bool {
        let (digit, edge) = (descent.code as u8, self.edge(descent.node, descent.code as u8));
        *place = edge.follow(self.digits.rank(ops, digit, *place));
        (descent.code, descent.node) = (descent.code >> 2, edge.target().wrapping_sub(FIRST_NODE));
        let goes_on = descent.code > 1;
        self.digits.prefetch(*place);
        self.prefetch_node(select_unpredictable(goes_on, descent.node, self.block(*place as u32)));
        goes_on
    }
}

impl Job for Many<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let Self { shard, patterns, found } = self;
        let transform = shard.transform;
        let (mut lanes, mut places) = ([Lane::default(); LANES], [[0u64; 2]; LANES]);
        let mut deeper = [Descent::default(); 2 * LANES];
        let (mut busy, mut next) = (0, 0);
        loop {
            // Each lane gets its next symbol, or the next pattern that needs a step.
            let (mut at, mut kept) = (0, 0);
            while at < busy || (kept < LANES && next < patterns.len()) {
                let (mut lane, rows);
                if at < busy {
                    let [start, end] = places[at % LANES];
                    (lane, rows) = (lanes[at % LANES], [transform.row(start), transform.row(end)]);
                    at += 1;
                } else {
                    let ahead = patterns.get(next + 16).and_then(|it| shard.prefixes.find(it));
                    ahead.inspect(|(entry, _)| IntoCache.prefetch(&entry[..], 0));
                    lane = Lane { nth: next as u32, ..Lane::default() };
                    (rows, lane.rest) = shard.start(patterns[next]);
                    transform.digits.prefetch(rows[0].into());
                    transform.digits.prefetch(rows[1].into());
                    next += 1;
                }
                match shard.next_symbol(rows, &mut lane.rest) {
                    Ok(symbol) => {
                        let [first, last] = transform.blocks(rows);
                        transform.prefetch_code(first, symbol);
                        transform.prefetch_code(last, symbol);
                        lanes[kept % LANES] = Lane { symbol, ..lane };
                        places[kept % LANES] = [rows[0].into(), rows[1].into()];
                        kept += 1;
                    }
                    Err(answer) => found[lane.nth as usize] = answer,
                }
            }
            busy = kept;
            if busy == 0 {
                return;
            }

            let mut count = 0;
            for (at, (lane, places)) in lanes[..busy].iter().zip(&mut places).enumerate() {
                let blocks = transform.blocks([places[0] as u32, places[1] as u32]);
                for end in 0..2 {
                    let (node, slot) = (blocks[end], (2 * at + end) as u32);
                    let mut descent =
                        Descent { code: transform.code(node, lane.symbol), node, slot };
                    if descent.code >= ABSENT {
                        places[end] = (descent.code - ABSENT).into();
                        continue;
                    }
                    let goes_on = transform.take_digit(ops, &mut descent, &mut places[end]);
                    deeper[count % (2 * LANES)] = descent;
                    count += usize::from(goes_on);
                }
            }
            while count > 0 {
                for at in 0..std::mem::take(&mut count) {
                    let mut descent = deeper[at % (2 * LANES)];
                    let place = &mut places.as_flattened_mut()[descent.slot as usize % (2 * LANES)];
                    let goes_on = transform.take_digit(ops, &mut descent, place);
                    deeper[count % (2 * LANES)] = descent;
                    count += usize::from(goes_on);
                }
            }
        }
    }
}
