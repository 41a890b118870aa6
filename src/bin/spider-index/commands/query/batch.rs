//! Queries that wait to be answered together, whichever indexes they are for.

use std::mem;
use std::ops::{Range, RangeInclusive};

use anyhow::{Result, anyhow, bail};
use spider_index::SpiderIndex;
use spider_index::input::Query;

use super::paging::Paging;
use super::question::{NONE, Op, Question};
use crate::answers::{in_order, write};
use crate::opened::Opened;
use crate::ui::{self, shorten};

/// Long enough to fill the pipeline of a batch call for each of a genome's chromosomes.
const BATCH: usize = 4096;

/// The indexes that stay open from one batch to the next. Each takes over a kilobyte.
const MOST_OPEN: usize = 4096;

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
    /// The numbers that are each a whole query which it can answer, and what to add to them.
    valid: RangeInclusive<u64>,
    shift: i64,
    /// By their numbers. Each is opened when it is first asked.
    targets: Vec<Option<Box<Target>>>,
    /// The numbers of those that are open.
    open: Vec<usize>,
    /// The index of the last name, which the next line is likely to have too.
    last_named: Option<usize>,
    /// The start of a pair whose end is still to come.
    start: Option<u64>,
    /// Whether the line in hand has ended a pair.
    has_pair: bool,
    /// Whether the user has heard that `nearest` ignores the end of an interval.
    has_noted_end: bool,
    /// Each waiting query's index and its place among them, and all of their numbers. A plain
    /// list of numbers for the picked index needs only the second.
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
            valid: RangeInclusive::new(1, 0),
            shift: question.shift(),
            open: Vec::new(),
            last_named: None,
            start: None,
            has_pair: false,
            has_noted_end: false,
            waiting: Vec::new(),
            numbers: Vec::new(),
            text: Vec::new(),
        };
        // What is wrong with the index is said before any query is read.
        if let Some(number) = picked {
            let valid = batch.target(number)?.valid.clone();
            batch.valid = if question.arity() == 1 { valid } else { batch.valid };
        }
        Ok(batch)
    }

    /// Refuses a start that has no end.
    #[inline(never)]
    pub fn end_pairs(&mut self) -> Result<()> {
        self.has_pair = false;
        match self.start.take() {
            Some(start) => bail!("{start} has no end; count takes pairs of START and END"),
            None => Ok(()),
        }
    }

    /// Answers all that waits, and prints it.
    #[inline(never)]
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
                self.open.push(number);
                unopened.insert(Box::new(Target { index, valid }))
            }
        })
    }

    fn find(&mut self, name: &[u8]) -> Result<usize> {
        let has_name =
            |&last: &usize| self.file.indexes.name(last).map(str::as_bytes) == Some(name);
        if let Some(last) = self.last_named.filter(has_name) {
            return Ok(last);
        }
        let text = str::from_utf8(name)
            .map_err(|_| anyhow!("the name '{}' is not UTF-8", shorten(name)))?;
        let found = self.file.find_asked(text).map_err(|error| match self.picked {
            Some(_) => {
                anyhow!("{error}; give one query a line, since a longer one starts with a name")
            }
            None => error,
        });
        Ok(*self.last_named.insert(found?))
    }

    /// Takes a query of one number, or of a start and an end.
    #[inline]
    fn push(&mut self, number: usize, first: u64, end: Option<u64>) -> Result<()> {
        if !self.target(number)?.valid.contains(&first) {
            let (question, label) = (self.question, self.file.label(number));
            let error = question.out_of_range(first, &self.target(number)?.index.view(), &label);
            bail!(
                "{error}{}",
                if question.op == Op::Select1 { "" } else { self.file.genome_hint(number) }
            );
        }
        end.map_or(Ok(()), |end| in_order(first, end))?;
        self.numbers.push(first.wrapping_add_signed(self.shift));
        self.numbers.extend(end);
        self.waiting.push((number, self.waiting.len()));
        if self.waiting.len() == BATCH { self.answer() } else { Ok(()) }
    }

    fn answer(&mut self) -> Result<()> {
        let (question, arity, numbers) = (self.question, self.question.arity(), &self.numbers);
        let mut answers = vec![0; numbers.len() / arity];
        self.waiting.sort_by_key(|&(number, _)| number);
        let ends = [self.waiting.first(), self.waiting.last()];
        let [first, last] = ends.map(|end| end.map(|&(number, _)| number).or(self.picked));
        if first == last {
            if let Some(number) = first {
                question.answer(self.file.index(number)?.view(), numbers, &mut answers)?;
            }
        } else {
            let (mut asked, mut found) = (Vec::new(), Vec::new());
            for group in self.waiting.chunk_by(|a, b| a.0 == b.0) {
                let target = self.targets[group[0].0].as_ref().expect("`push` opened it");
                asked.clear();
                asked.extend(group.iter().flat_map(|&(_, at)| &numbers[at * arity..][..arity]));
                found.resize(group.len(), 0);
                question.answer(target.index.view(), &asked, &mut found)?;
                group.iter().zip(&found).for_each(|(&(_, at), &answer)| answers[at] = answer);
            }
        }
        self.waiting.clear();
        self.numbers.clear();

        write(answers.iter().map(|&answer| (answer != NONE).then_some(answer)), &mut self.text);
        let is_remapped = self
            .paging
            .take_if(|paging| paging.is_due(answers.len()))
            .map(|paging| paging.end(&mut self.file));
        if is_remapped.is_some() || self.open.len() > MOST_OPEN {
            self.open.drain(..).for_each(|number| self.targets[number] = None);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn take(&mut self, query: Query) -> Result<()> {
        match query {
            Query::Number(number) if self.valid.contains(&number) => {
                self.numbers.push(number.wrapping_add_signed(self.shift));
                if self.numbers.len() == BATCH { self.answer() } else { Ok(()) }
            }
            Query::Number(number) => self.query(number),
            // Numbers may stand one to a line. But three on a line are more likely a name and a pair.
            Query::EndOfRow if mem::take(&mut self.has_pair) => self.end_pairs(),
            Query::Line { name, start, end, blocks, .. } => self.line(name, start, end, blocks),
            // This comes before each read, which also bounds the text that waits.
            Query::Wait => self.flush(),
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn query(&mut self, number: u64) -> Result<()> {
        let index = self.picked.ok_or_else(|| self.file.unchosen())?;
        if self.question.arity() == 1 {
            return self.push(index, number, None);
        }
        self.has_pair |= self.start.is_some();
        match self.start.take() {
            Some(start) => self.push(index, start, Some(number)),
            None => {
                self.start = Some(number);
                Ok(())
            }
        }
    }

    #[inline(never)]
    fn line(
        &mut self,
        name: Option<&[u8]>,
        first: u64,
        end: Option<u64>,
        blocks: &[Range<u64>],
    ) -> Result<()> {
        let index = match (name, self.picked) {
            (Some(name), _) => self.find(name)?,
            (None, Some(picked)) => picked,
            (None, None) => bail!("{}, or start each line with a name", self.file.unchosen()),
        };
        let is_interval = end.is_some_and(|end| end.saturating_sub(first) > 1);
        if self.question.op == Op::Nearest && is_interval && !self.has_noted_end {
            ui::note("nearest goes by the start of each interval, and ignores its end");
            self.has_noted_end = true;
        }
        if blocks.is_empty() {
            return self.push(index, first, end.filter(|_| self.question.arity() == 2));
        }
        // One answer for all the blocks of a line.
        self.answer()?;
        let index = &self.target(index)?.index;
        let ones = blocks.iter().map(|block| index.count_ones_in(block.clone()));
        write([ones.reduce(u64::saturating_add)].into_iter(), &mut self.text);
        Ok(())
    }
}
