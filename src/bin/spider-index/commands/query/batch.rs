//! Queries that wait to be answered together, whichever indexes they are for.

use std::ops::RangeInclusive;

use anyhow::{Result, bail, ensure};
use spider_index::SpiderIndex;
use spider_index::input::Queries;

use super::paging::Paging;
use super::question::{NONE, Question};
use crate::opened::Opened;
use crate::ui;

/// Long enough to fill the pipeline of a batch call for each of a genome's chromosomes.
const BATCH: usize = 4096;

/// An index that has been asked, and the numbers that it has answers for.
struct Target {
    index: SpiderIndex,
    valid: RangeInclusive<u64>,
}

pub struct Batch {
    file: Opened,
    paging: Option<Paging>,
    question: Question,
    /// The index for a query that names none.
    picked: Option<usize>,
    /// By their numbers. Each is opened when it is first asked.
    targets: Vec<Option<Box<Target>>>,
    /// The start of a pair whose end is still to come.
    start: Option<u64>,
    /// Each waiting query's index and its place among them, and all of their numbers.
    waiting: Vec<(usize, usize)>,
    numbers: Vec<u64>,
    /// Answers that wait to be printed.
    text: Vec<u8>,
}

impl Batch {
    pub fn new(
        file: Opened,
        picked: Option<usize>,
        question: Question,
        paging: Option<Paging>,
    ) -> Result<Self> {
        let mut batch = Self {
            targets: file.numbers().map(|_| None).collect(),
            file,
            paging,
            question,
            picked,
            start: None,
            waiting: Vec::new(),
            numbers: Vec::new(),
            text: Vec::new(),
        };
        // What is wrong with the index is said before any query is read.
        picked.map(|number| batch.target(number)).transpose()?;
        Ok(batch)
    }

    /// Refuses a start that has no end.
    pub fn end_pairs(&mut self) -> Result<()> {
        match self.start.take() {
            Some(start) => bail!("{start} has no end; count takes pairs of START and END"),
            None => Ok(()),
        }
    }

    /// Answers all that waits, and prints it.
    pub fn flush(&mut self) -> Result<()> {
        self.answer()?;
        ui::print(&self.text)?;
        self.text.clear();
        Ok(())
    }

    #[inline]
    fn target(&mut self, number: usize) -> Result<&Target> {
        Ok(match &mut self.targets[number] {
            Some(target) => target,
            unopened => {
                let index = self.file.index(number)?;
                let valid = self.question.valid(&index.view());
                unopened.insert(Box::new(Target { index, valid }))
            }
        })
    }

    /// Takes a query of one number, or of a start and an end.
    #[inline]
    fn push(&mut self, number: usize, first: u64, end: Option<u64>) -> Result<()> {
        if !self.target(number)?.valid.contains(&first) {
            let (question, label) = (self.question, self.file.label(number));
            return Err(question.out_of_range(first, &self.target(number)?.index.view(), &label));
        }
        if let Some(end) = end {
            ensure!(first <= end, "the start, {first}, is past the end, {end}; swap them");
        }
        self.numbers.push(first.wrapping_add_signed(self.question.shift()));
        self.numbers.extend(end);
        self.waiting.push((number, self.waiting.len()));
        if self.waiting.len() == BATCH { self.answer() } else { Ok(()) }
    }

    fn answer(&mut self) -> Result<()> {
        let (arity, mut waiting) = (self.question.arity(), std::mem::take(&mut self.waiting));
        let (mut answers, mut asked, mut found) = (vec![0; waiting.len()], Vec::new(), Vec::new());
        waiting.sort_by_key(|&(number, _)| number);
        for group in waiting.chunk_by(|a, b| a.0 == b.0) {
            let (question, numbers) = (self.question, &self.numbers);
            let view = self.targets[group[0].0].as_ref().expect("`push` opened it").index.view();
            if group.len() == answers.len() {
                question.answer(view, numbers, &mut answers)?;
                break;
            }
            asked.clear();
            asked.extend(group.iter().flat_map(|&(_, place)| &numbers[place * arity..][..arity]));
            found.resize(group.len(), 0);
            question.answer(view, &asked, &mut found)?;
            group.iter().zip(&found).for_each(|(&(_, place), &answer)| answers[place] = answer);
        }
        waiting.clear();
        self.waiting = waiting;
        self.numbers.clear();

        let mut digits = itoa::Buffer::new();
        for &answer in &answers {
            let text = if answer == NONE { "none" } else { digits.format(answer) };
            self.text.extend_from_slice(text.as_bytes());
            self.text.push(b'\n');
        }
        if let Some(paging) = &mut self.paging
            && paging.adapt((answers.len() * arity) as u64, &mut self.file)
        {
            self.targets.fill_with(|| None);
        }
        Ok(())
    }
}

impl Queries for Batch {
    #[inline]
    fn query(&mut self, number: u64) -> Result<()> {
        let index = self.picked.ok_or_else(|| self.file.unchosen())?;
        if self.question.arity() == 1 {
            return self.push(index, number, None);
        }
        match self.start.take() {
            Some(start) => self.push(index, start, Some(number)),
            None => {
                self.start = Some(number);
                Ok(())
            }
        }
    }

    /// This comes before each read, which also bounds the text that waits.
    fn before_wait(&mut self) -> Result<()> {
        self.flush()
    }
}
