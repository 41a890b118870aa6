//! Runs a batch whose arguments have been checked.

use std::ops::Range;

use super::dispatch::found;
use super::open::IndexView;
use super::paging;
use crate::bits::compressed::{Compressed, Many, Question};
use crate::bits::dense::batch::{self, Batch, FAR, Get, GetRank, Near, Rank};
use crate::bits::dense::packing::with_packing;
use crate::bits::dense::select_batch::{self, Selects};

/// Queries at a time, for a batch that keeps more than its answers. They stay in the first cache.
const CHUNK: usize = 1024;

impl IndexView<'_> {
    pub(super) fn get_many(&self, positions: &[u64], answers: &mut [bool]) {
        if let Some(compressed) = &self.parts.compressed {
            return self.convert_many(compressed, Question::GetRank, positions, answers, |both| {
                both & 1 == 1
            });
        }
        self.by_position(positions, |part| {
            let (positions, answers) = (&positions[part.clone()], &mut answers[part]);
            with_packing!(self.parts.dense.packing, P => Batch::<_, _, P>::new(Get, &self.parts.dense, positions, answers).run());
        });
    }

    pub(super) fn rank_many(&self, bit: bool, positions: &[u64], answers: &mut [u64]) {
        let dense = &self.parts.dense;
        if let Some(compressed) = &self.parts.compressed {
            self.answer_many(compressed, Question::Rank, positions, answers);
        } else {
            self.by_position(positions, |part| {
                let (positions, answers) = (&positions[part.clone()], &mut answers[part]);
                with_packing!(dense.packing, P => {
                    self.cpu.run(Batch::<_, _, P>::new(Rank, dense, positions, answers));
                });
            });
        }
        if !bit {
            for (&position, answer) in positions.iter().zip(answers) {
                *answer = position.min(self.len()) - *answer;
            }
        }
    }

    pub(super) fn get_rank_many(&self, positions: &[u64], bits: &mut [bool], ranks: &mut [u64]) {
        let dense = &self.parts.dense;
        if let Some(compressed) = &self.parts.compressed {
            self.answer_many(compressed, Question::GetRank, positions, ranks);
        } else {
            self.by_position(positions, |part| {
                let (positions, ranks) = (&positions[part.clone()], &mut ranks[part]);
                with_packing!(dense.packing, P => {
                    self.cpu.run(Batch::<_, _, P>::new(GetRank, dense, positions, ranks));
                });
            });
        }
        for (bit, rank) in bits.iter_mut().zip(ranks) {
            (*bit, *rank) = (*rank & 1 == 1, *rank >> 1);
        }
    }

    /// A one that is not in its position's word takes a rank and a select, each in a batch.
    pub(super) fn near_many(&self, forward: bool, positions: &[u64], answers: &mut [Option<u64>]) {
        if let Some(compressed) = &self.parts.compressed {
            let question = if forward { Question::Next } else { Question::Prev };
            return self.convert_many(compressed, question, positions, answers, found);
        }
        let (mut near, mut ranks, mut far) = (Vec::new(), Vec::new(), Vec::new());
        for (positions, answers) in positions.chunks(CHUNK).zip(answers.chunks_mut(CHUNK)) {
            near.resize(positions.len(), 0);
            self.by_position(positions, |part| {
                let (dense, positions, near) =
                    (&self.parts.dense, &positions[part.clone()], &mut near[part]);
                with_packing!(dense.packing, P => self.cpu.run(Batch::<_, _, P>::new(Near { forward }, dense, positions, near)));
            });
            let wanted = |near: u64| {
                near.checked_sub(FAR + u64::from(!forward)).filter(|&rank| rank < self.count(true))
            };
            ranks.clear();
            ranks.extend(near.iter().filter_map(|&near| wanted(near)));
            far.resize(ranks.len(), 0);
            self.select_many(true, &ranks, &mut far);
            let mut far = far.iter().copied();
            for ((&position, &near), answer) in positions.iter().zip(&near).zip(answers) {
                // The filter keeps a caller's loop moving on a damaged index.
                let is_onward =
                    |&found: &u64| if forward { found > position } else { found < position };
                *answer = match near < FAR {
                    true => Some(near),
                    false => wanted(near).and_then(|_| far.next()).filter(is_onward),
                };
            }
        }
    }

    /// Every rank must be in range.
    pub(super) fn select_many(&self, bit: bool, ranks: &[u64], answers: &mut [u64]) {
        match &self.parts.compressed {
            Some(compressed) if bit => {
                return self.answer_many(compressed, Question::Select1, ranks, answers);
            }
            Some(_) => {
                let pairs = ranks.iter().zip(answers);
                return pairs.for_each(|(&rank, answer)| *answer = self.select0(rank).unwrap_or(0));
            }
            None => {}
        }
        let dense = &self.parts.dense;
        with_packing!(dense.packing, P => {
            let mut answer = |part: Range<usize>| {
                let (ranks, answers) = (&ranks[part.clone()], &mut answers[part]);
                match bit {
                    true => self.cpu.run(Selects::<P, true>::new(dense, ranks, answers)),
                    false => self.cpu.run(Selects::<P, false>::new(dense, ranks, answers)),
                }
            };
            if !self.prefetches_pages {
                return answer(0..ranks.len());
            }
            let prefetch = |pages: &mut _, rank, stage| select_batch::prefetch::<P>(dense, pages, bit, rank, stage);
            paging::in_stretches(ranks, 3, prefetch, answer);
        });
    }

    fn answer_many(
        &self,
        index: &Compressed<'_>,
        question: Question,
        queries: &[u64],
        answers: &mut [u64],
    ) {
        let mut answer = |part: Range<usize>| {
            self.cpu.run(Many(index, question, &queries[part.clone()], &mut answers[part]))
        };
        if !self.prefetches_pages {
            return answer(0..queries.len());
        }
        let prefetch = |pages: &mut _, query, stage| index.prefetch(pages, question, query, stage);
        paging::in_stretches(queries, Compressed::STAGES, prefetch, answer);
    }

    fn convert_many<T>(
        &self,
        index: &Compressed<'_>,
        question: Question,
        queries: &[u64],
        answers: &mut [T],
        convert: impl Fn(u64) -> T,
    ) {
        let mut numbers = vec![0; queries.len().min(CHUNK)];
        for (queries, answers) in queries.chunks(CHUNK).zip(answers.chunks_mut(CHUNK)) {
            self.answer_many(index, question, queries, &mut numbers);
            answers
                .iter_mut()
                .zip(&numbers)
                .for_each(|(answer, &number)| *answer = convert(number));
        }
    }

    #[inline]
    fn by_position(&self, positions: &[u64], mut answer: impl FnMut(Range<usize>)) {
        if !self.prefetches_pages {
            return answer(0..positions.len());
        }
        let prefetch = |pages: &mut _, position, _| {
            with_packing!(self.parts.dense.packing, P => batch::prefetch::<P>(&self.parts.dense, pages, position));
        };
        paging::in_stretches(positions, 1, prefetch, answer);
    }
}
