//! Lists the ones of an expression.

use std::iter::FusedIterator;
use std::ops::Range;

use super::evaluator::{Evaluator, Step};
use super::expression::Expression;
use super::plan::Plan;
use crate::arch::Cpu;
use crate::bits::builder::container::Container;
use crate::integers::List;

impl Expression<'_> {
    /// The positions of the ones, in ascending order. They are evaluated a window at a time, so
    /// the first few cost little. [`Expression`] has an example.
    pub fn iter_ones(&self) -> impl FusedIterator<Item = u64> + Send {
        let plan = Plan::new(self);
        let (cpu, evaluator) = (plan.cpu, Evaluator::new(plan));
        Ones {
            cpu,
            evaluator,
            window: 0..0,
            list: List::default(),
            points: 0..0,
            edges: 0..0,
            run: 0..0,
        }
    }
}

struct Ones<'e> {
    cpu: Cpu,
    evaluator: Evaluator<'e>,
    /// The last window: its positions, its points or edges, and which of those are still to come.
    window: Range<u64>,
    list: List,
    points: Range<usize>,
    edges: Range<usize>,
    run: Range<u64>,
}

impl Ones<'_> {
    /// Moves to the next run or the next window.
    fn refill(&mut self) -> Option<()> {
        if let Some((start, end)) = self.edges.next().zip(self.edges.next()) {
            self.run = self.listed(start)..self.listed(end);
            return Some(());
        }
        let (len, step) = self.evaluator.next()?;
        self.window = self.window.end..self.window.end + len;
        self.list.truncate(0);
        match step {
            Step::Constant(false) => {}
            Step::Constant(true) => self.run = self.window.clone(),
            Step::Container(Container::Edges(edges)) => {
                self.list.extend(edges);
                self.edges = 0..edges.len();
            }
            Step::Container(Container::Points(points)) => {
                self.list.extend(points);
                self.points = 0..points.len();
            }
            Step::Container(bits) => self.points = 0..bits.points(self.cpu, &mut self.list).len(),
        }
        Some(())
    }

    #[inline]
    fn listed(&self, at: usize) -> u64 {
        self.window.start + u64::from(self.list[at])
    }
}

impl Iterator for Ones<'_> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        loop {
            match self.points.next().map(|at| self.listed(at)).or_else(|| self.run.next()) {
                None => self.refill()?,
                found => return found,
            }
        }
    }
}

impl FusedIterator for Ones<'_> {}
