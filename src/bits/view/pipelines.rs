//! Runs a batch whose arguments have been checked.

use super::dispatch::found;
use super::open::IndexView;
use super::sections::Sections;
use crate::bits::compressed::{Compressed, Many, Question};
use crate::bits::dense::batch::{self, Batch, FAR, Get, GetRank, Near, Rank};
use crate::bits::dense::packing::with_packing;
use crate::bits::dense::sections::Dense;
use crate::bits::dense::select_batch::{self, Selects};

/// Queries at a time, for a batch that keeps more than its answers. They stay in the first cache.
const CHUNK: usize = 1024;

/// Runs the dense batch of `$query`, a stretch at a time if its pages may be on the disk.
macro_rules! dense_batch {
    ($view:ident, $dense:ident, $query:expr, $positions:ident, $answers:ident) => {
        $view.in_stretches(
            $positions,
            1,
            |pages, position, _| batch::prefetch_position($dense, pages, position),
            |part| with_packing!($dense.packing, P => {
                let (positions, answers) = (&$positions[part.clone()], &mut $answers[part]);
                $view.cpu.run(Batch::<_, _, P>::new($query, $dense, positions, answers));
            }),
        )
    };
}

impl IndexView<'_> {
    pub(super) fn get_many(&self, positions: &[u64], answers: &mut [bool]) {
        match &self.sections {
            Sections::Dense(dense) => dense_batch!(self, dense, Get, positions, answers),
            Sections::Compressed(index) => {
                self.convert_many(index, Question::GetRank, positions, answers, |both| {
                    both & 1 == 1
                });
            }
        }
    }

    pub(super) fn rank_many(&self, bit: bool, positions: &[u64], answers: &mut [u64]) {
        match &self.sections {
            Sections::Dense(dense) => dense_batch!(self, dense, Rank, positions, answers),
            Sections::Compressed(index) => {
                self.answer_many(index, Question::Rank, positions, answers)
            }
        }
        if !bit {
            for (&position, answer) in positions.iter().zip(answers) {
                *answer = position.min(self.len()) - *answer;
            }
        }
    }

    pub(super) fn get_rank_many(&self, positions: &[u64], bits: &mut [bool], ranks: &mut [u64]) {
        match &self.sections {
            Sections::Dense(dense) => dense_batch!(self, dense, GetRank, positions, ranks),
            Sections::Compressed(index) => {
                self.answer_many(index, Question::GetRank, positions, ranks)
            }
        }
        for (bit, rank) in bits.iter_mut().zip(ranks) {
            (*bit, *rank) = (*rank & 1 == 1, *rank >> 1);
        }
    }

    /// A one that is not in its position's word takes a rank and a select, each in a batch.
    pub(super) fn near_many(&self, forward: bool, positions: &[u64], answers: &mut [Option<u64>]) {
        let dense = match &self.sections {
            Sections::Dense(dense) => dense,
            Sections::Compressed(index) => {
                let question = if forward { Question::Next } else { Question::Prev };
                return self.convert_many(index, question, positions, answers, found);
            }
        };
        let (mut near, mut ranks, mut far) = (Vec::new(), Vec::new(), Vec::new());
        for (positions, answers) in positions.chunks(CHUNK).zip(answers.chunks_mut(CHUNK)) {
            near.resize(positions.len(), 0);
            dense_batch!(self, dense, Near { forward }, positions, near);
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
        match &self.sections {
            Sections::Dense(dense) => self.select_dense(dense, bit, ranks, answers),
            Sections::Compressed(index) if bit => {
                self.answer_many(index, Question::Select1, ranks, answers)
            }
            Sections::Compressed(_) => {
                for (&rank, answer) in ranks.iter().zip(answers) {
                    *answer = self.select0(rank).unwrap_or(0);
                }
            }
        }
    }

    fn select_dense(&self, dense: &Dense<'_>, bit: bool, ranks: &[u64], answers: &mut [u64]) {
        with_packing!(dense.packing, P => self.in_stretches(
            ranks,
            3,
            |pages, rank, stage| select_batch::prefetch::<P>(dense, pages, bit, rank, stage),
            |part| {
                let (ranks, answers) = (&ranks[part.clone()], &mut answers[part]);
                match bit {
                    true => self.cpu.run(Selects::<P, true>::new(dense, ranks, answers)),
                    false => self.cpu.run(Selects::<P, false>::new(dense, ranks, answers)),
                }
            },
        ));
    }

    fn answer_many(
        &self,
        index: &Compressed<'_>,
        question: Question,
        queries: &[u64],
        answers: &mut [u64],
    ) {
        self.in_stretches(
            queries,
            Compressed::STAGES,
            |pages, query, stage| index.prefetch(pages, question, query, stage),
            |part| self.cpu.run(Many(index, question, &queries[part.clone()], &mut answers[part])),
        );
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
}
