//! Finds the rows whose suffixes start with a pattern, for one pattern or for many at once.

use super::alphabet::END;
use super::transform::{ABSENT, FIRST_NODE, Rows};
use super::view::ShardView;
use crate::arch::{IntoCache, Job, Ops, Prefetcher};

const NONE: Rows = [0, 0];

/// Fewer patterns than this are faster one by one.
const FEW: usize = 3;

/// The patterns that a batch keeps going.
const LANES: usize = 32;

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

/// Goes round the lanes, and takes one digit of each. That prefetches what the lane's next will read.
struct Many<'a> {
    shard: &'a ShardView<'a>,
    patterns: &'a [&'a [u8]],
    found: &'a mut [Rows],
}

/// A pattern that is being searched for.
#[derive(Clone, Copy, Default)]
struct Lane<'a> {
    /// The start and the end of its range, in `node`.
    places: [u64; 2],
    node: u32,
    /// The digits of the step's code that are to come, or 0 before the first.
    code: u32,
    symbol: u16,
    nth: u32,
    rest: &'a [u8],
}

impl Lane<'_> {
    /// Starts the next step from `rows`, or else gives the answer.
    #[inline(always)]
    fn start_step(&mut self, shard: &ShardView<'_>, rows: Rows) -> Result<(), Rows> {
        let (transform, symbol) = (&shard.transform, shard.next_symbol(rows, &mut self.rest)?);
        (self.places, self.symbol, self.code) = ([rows[0].into(), rows[1].into()], symbol, 0);
        self.node = transform.block(rows[0]);
        transform.prefetch_code(self.node, symbol);
        transform.prefetch_node(self.node);
        Ok(())
    }

    #[inline(always)]
    fn take_digit<K: Ops>(&mut self, ops: K, shard: &ShardView<'_>) -> Result<(), Rows> {
        let (transform, [start, end], mut code) = (&shard.transform, self.places, self.code);
        if code == 0 {
            // A range that spans blocks is wide, and so few that their lines stay in the cache.
            if transform.block(end as u32 - 1) != self.node {
                let rows = transform.step(ops, [start as u32, end as u32], self.symbol);
                transform.prefetch_places([rows[0].into(), rows[1].into()]);
                return self.start_step(shard, rows);
            }
            code = transform.code(self.node, self.symbol);
            if code >= ABSENT {
                return Err(NONE);
            }
        }
        let (digit, edge) = (code as u8 % 4, transform.edge(self.node, code as u8));
        let places = if end.wrapping_sub(start) == 1 {
            let place = edge.follow(transform.digits.rank(ops, digit, start));
            if transform.digits.get(start) != digit {
                return Err(NONE);
            }
            transform.digits.prefetch(place);
            transform.digits.prefetch_superblock(place);
            [place, place.wrapping_add(1)]
        } else {
            let start = edge.follow(transform.digits.rank(ops, digit, start));
            let places = [start, edge.follow(transform.digits.rank(ops, digit, end))];
            transform.prefetch_places(places);
            places
        };
        if code >> 2 <= 1 {
            return self.start_step(shard, [transform.row(places[0]), transform.row(places[1])]);
        }
        (self.places, self.code) = (places, code >> 2);
        self.node = edge.target().wrapping_sub(FIRST_NODE);
        transform.prefetch_node(self.node);
        Ok(())
    }
}

impl Job for Many<'_> {
    type Output = ();

    #[inline(always)]
    fn run<K: Ops>(self, ops: K) {
        let Self { shard, patterns, found } = self;
        let (mut lanes, mut busy, mut next) = ([Lane::default(); LANES], 0, 0);
        loop {
            while busy < LANES && next < patterns.len() {
                let ahead = patterns.get(next + LANES).and_then(|it| shard.prefixes.find(it));
                ahead.inspect(|(entry, _)| IntoCache.prefetch(&entry[..], 0));
                let (rows, rest) = shard.start(patterns[next]);
                lanes[busy] = Lane { rest, nth: next as u32, ..Lane::default() };
                shard.transform.prefetch_places([rows[0].into(), rows[1].into()]);
                match lanes[busy].start_step(shard, rows) {
                    Ok(()) => busy += 1,
                    Err(answer) => found[next] = answer,
                }
                next += 1;
            }
            if busy == 0 {
                return;
            }
            let mut at = 0;
            while at < busy {
                match lanes[at].take_digit(ops, shard) {
                    Ok(()) => at += 1,
                    Err(answer) => {
                        found[lanes[at].nth as usize] = answer;
                        busy -= 1;
                        lanes[at] = lanes[busy];
                    }
                }
            }
        }
    }
}
