//! Evaluates a plan, one window after another.

use super::bitmap::{BLOCK_BYTES, WINDOW};
use super::operand::{Operand, Stretch};
use super::operation::Operation;
use super::plan::{Content, Plan};
use super::value::{Form, Value, Window};
use crate::bits::builder::container::Container;

/// A window starts on an interleaved block, and has whole words.
const BLOCK_BITS: u64 = 8 * BLOCK_BYTES as u64;
const WIDTH_UNIT: u64 = 4 * BLOCK_BITS;

/// A wide window has at most so many positions, and so many pieces of each operand.
const WIDEST: u64 = 1 << 30;
const WIDE_PIECES: u64 = 2048;

/// Windows may be wide if there are at most so many operands, with at most so many pieces among
/// them in the average window.
const THIN_OPERANDS: usize = 8;
const THIN_PIECES: u64 = 1024;

/// The result at some positions.
pub(super) enum Step<'w> {
    Constant(bool),
    Container(Container<'w>),
}

/// A group that is being evaluated.
#[derive(Clone, Copy)]
struct Frame {
    group: usize,
    /// The terms that have had their turn.
    done: usize,
    /// Which value holds its result so far.
    value: usize,
    /// Which value is the nearest *and* so far, outside whose ones no bit matters.
    mask: Option<usize>,
}

pub(super) struct Evaluator<'e> {
    plan: Plan<'e>,
    position: u64,
    /// Of the result.
    stretch: Stretch,
    is_thin: bool,
    /// Whether a container should come as bits, where a window allows.
    pub prefers_bits: bool,
    window: Window,
    /// The groups around the one that is being evaluated.
    outer: Vec<Frame>,
    values: Vec<Value>,
    /// The operand that was read last.
    operand: Value,
}

impl<'e> Evaluator<'e> {
    pub(super) fn new(plan: Plan<'e>) -> Self {
        let windows = plan.len / u64::from(WINDOW);
        let is_thin = plan.operands().nth(THIN_OPERANDS).is_none()
            && plan.operands().map(Operand::cost).sum::<u64>() <= THIN_PIECES * windows;
        Self {
            position: 0,
            stretch: plan.groups[plan.groups.len() - 1].stretch(0),
            is_thin,
            prefers_bits: false,
            window: Window::new(plan.cpu),
            outer: Vec::new(),
            values: Vec::new(),
            operand: Value::default(),
            plan,
        }
    }

    /// The number of the next positions, and their bits. Together they cover the whole length, in order.
    pub(super) fn next(&mut self) -> Option<(u64, Step<'_>)> {
        let (start, len, Stretch { bit, until }) = (self.position, self.plan.len, self.stretch);
        if start >= len {
            return None;
        }
        self.position = if until >= len { len } else { until - until % BLOCK_BITS };
        if self.position > start {
            return Some((self.position - start, Step::Constant(bit)));
        }
        let width = self.widest(start).min((len - start).next_multiple_of(WIDTH_UNIT));
        (self.window.start, self.window.width) = (start, width as u32);
        self.evaluate();
        self.position = len.min(start + width);
        let (value, window) = (&mut self.values[0], &self.window);
        if self.prefers_bits && !window.is_wide() && !value.is_all(false, window) {
            value.make_bits(window);
        }
        let container = match value.container(window) {
            Container::Bits(words) => {
                Container::Bits(&words[..8 * (self.position - start).div_ceil(64) as usize])
            }
            list => list,
        };
        Some((self.position - start, Step::Container(container)))
    }

    fn widest(&self, start: u64) -> u64 {
        if !self.is_thin || self.prefers_bits {
            return WINDOW.into();
        }
        let ends = self.plan.operands().map(|operand| operand.reach(start, WIDE_PIECES));
        let width = ends.fold(start + WIDEST, u64::min).saturating_sub(start);
        (width - width % WIDTH_UNIT).max(WINDOW.into())
    }

    /// Leaves the result in the first value, and the stretch after it in `stretch`.
    fn evaluate(&mut self) {
        let mut frame = Frame { group: self.plan.groups.len() - 1, done: 0, value: 0, mask: None };
        self.start(frame);
        loop {
            if let Some(inner) = self.advance(&mut frame) {
                self.outer.push(std::mem::replace(&mut frame, inner));
                continue;
            }
            self.stretch = self.plan.groups[frame.group].stretch(self.window.end());
            let Some(outer) = self.outer.pop() else { return };
            let group = &mut self.plan.groups[outer.group];
            let later = group.terms.len() - outer.done;
            let term = &mut group.terms[outer.done - 1];
            term.stretch = self.stretch;
            if let Ok([value, inner]) = self.values.get_disjoint_mut([outer.value, frame.value]) {
                let operation = if term.is_negated { Operation::Minus } else { group.operation };
                value.absorb(operation, inner, later, &mut self.window);
            } else if term.is_negated {
                self.values[frame.value].invert(&mut self.window);
            }
            frame = outer;
        }
    }

    /// Gives a group the value that its operation leaves as it is.
    fn start(&mut self, frame: Frame) {
        if frame.value == self.values.len() {
            self.values.push(Value::default());
        }
        let is_and = self.plan.groups[frame.group].operation == Operation::And;
        self.values[frame.value].fill_first(if is_and { self.window.width } else { 0 });
    }

    /// Applies terms until the group is done, or one is a group that must be evaluated first.
    fn advance(&mut self, frame: &mut Frame) -> Option<Frame> {
        let (group, window) = (&mut self.plan.groups[frame.group], &mut self.window);
        let (is_and, count) = (group.operation == Operation::And, group.terms.len());
        for term in &mut group.terms[frame.done..] {
            frame.done += 1;
            let value = &mut self.values[frame.value];
            if term.stretch.until >= window.end() {
                match (group.operation, term.stretch.bit != term.is_negated) {
                    (Operation::And, false) => value.fill_first(0),
                    (Operation::Or, true) => value.fill_first(window.width),
                    (Operation::Xor, true) => value.invert(window),
                    _ => {}
                }
                continue;
            }
            if is_and && value.is_all(false, window) {
                break;
            }
            let is_unchanged = value.is_all(is_and, window);
            let is_mask = is_and && !is_unchanged && value.form != Form::Bits;
            let mask = if is_mask { Some(frame.value) } else { frame.mask };
            let operation = if term.is_negated { Operation::Minus } else { group.operation };
            match &mut term.content {
                Content::Operand(operand) => {
                    if !operand.apply_in_place(operation, value, window) {
                        operand.read(mask.map(|at| &self.values[at]), &mut self.operand, window);
                        let later = count - frame.done;
                        self.values[frame.value].absorb(
                            operation,
                            &mut self.operand,
                            later,
                            window,
                        );
                    }
                    term.stretch = operand.stretch(window.end());
                }
                &mut Content::Group(inner) => {
                    let inner = Frame { group: inner, done: 0, ..*frame };
                    // A part of a split group goes on with the value of the whole.
                    if self.plan.groups[inner.group].operation == operation {
                        return Some(inner);
                    }
                    let inner =
                        Frame { value: inner.value + usize::from(!is_unchanged), mask, ..inner };
                    self.start(inner);
                    return Some(inner);
                }
            }
        }
        None
    }
}
