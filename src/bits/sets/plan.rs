//! Turns an expression into groups, and puts the terms of each in the order of evaluation.

use super::expression::{Expression, Token};
use super::operand::{Operand, Stretch};
use super::operation::Operation;
use crate::arch::Cpu;
use crate::bits::view::IndexView;

/// The most terms of a group. More are split into groups of groups, so that a window in which
/// few of them have ones need not look at them all.
const FAN_OUT: usize = 32;

pub(super) enum Content<'e> {
    Operand(Operand<'e>),
    /// By its number in the plan.
    Group(usize),
}

pub(super) struct Term<'e> {
    pub content: Content<'e>,
    /// Only in an *and*, which has at least one term that is not.
    pub is_negated: bool,
    /// Of the content, before any negation.
    pub stretch: Stretch,
    /// The operands in it.
    size: usize,
    /// The words and the pieces that it is expected to read.
    cost: u64,
}

impl<'e> Term<'e> {
    fn new(operand: Operand<'e>) -> Self {
        let (stretch, cost) = (operand.stretch(0), operand.cost());
        Self { content: Content::Operand(operand), is_negated: false, stretch, size: 1, cost }
    }
}

pub(super) struct Group<'e> {
    /// Never `Minus`.
    pub operation: Operation,
    pub terms: Vec<Term<'e>>,
}

impl Group<'_> {
    /// What follows from the stretches of its terms.
    pub(super) fn stretch(&self, position: u64) -> Stretch {
        // One term with this bit settles an *and* or an *or* for as long as it lasts.
        let settles = self.operation == Operation::Or;
        let (mut settled, mut all, mut is_odd) = (0, u64::MAX, false);
        for &Term { stretch, is_negated, .. } in &self.terms {
            let bit = stretch.bit != is_negated;
            settled = settled.max(if bit == settles { stretch.until } else { 0 });
            (all, is_odd) = (all.min(stretch.until), is_odd ^ bit);
        }
        match self.operation {
            Operation::Xor => Stretch { bit: is_odd, until: all },
            _ if settled > position => Stretch { bit: settles, until: settled },
            _ => Stretch { bit: !settles, until: all },
        }
    }
}

pub(super) struct Plan<'e> {
    /// Each comes after those in it, so the last is the root.
    pub groups: Vec<Group<'e>>,
    pub len: u64,
    pub cpu: Cpu,
}

/// A result while it may still join a longer chain of one operation.
enum Pending<'e> {
    Term(Term<'e>),
    Open(Group<'e>),
}

impl<'e> Plan<'e> {
    pub(super) fn new(expression: &'e Expression<'_>) -> Self {
        let cpu = expression.tokens.iter().find_map(|token| match token {
            Token::Index(index) => Some(index.cpu),
            Token::Ones(_) | Token::Apply(_) => None,
        });
        let cpu = cpu.unwrap_or(Cpu::Portable);
        let (mut plan, mut stack) = (Self { groups: vec![], len: expression.len, cpu }, vec![]);
        for token in &expression.tokens {
            let pending = match token {
                Token::Index(index) => Pending::Term(Term::new(Operand::new(index))),
                Token::Ones(len) => Pending::Term(Term::new(Operand::Ones(*len))),
                Token::Apply(operation) => {
                    let (right, left) = stack.pop().zip(stack.pop()).expect("the order is postfix");
                    Pending::Open(plan.join(*operation, left, right))
                }
            };
            stack.push(pending);
        }
        plan.close(match stack.pop().expect("an expression has a token") {
            Pending::Open(group) => group,
            Pending::Term(term) => Group { operation: Operation::Or, terms: vec![term] },
        });
        plan
    }

    /// The plan of `a & b`, with no expression to make first.
    pub(super) fn intersection(a: &'e IndexView<'_>, b: &'e IndexView<'_>) -> Self {
        let mut plan = Self { groups: vec![], len: a.len().min(b.len()), cpu: a.cpu };
        let terms = [a, b].map(|index| Term::new(Operand::new(index))).into();
        plan.close(Group { operation: Operation::And, terms });
        plan
    }

    fn join(&mut self, operation: Operation, left: Pending<'e>, right: Pending<'e>) -> Group<'e> {
        let is_minus = operation == Operation::Minus;
        let operation = if is_minus { Operation::And } else { operation };
        let mut terms = self.terms(operation, left);
        // To take away a union is to take away each of its terms.
        let mut others = self.terms(if is_minus { Operation::Or } else { operation }, right);
        others.iter_mut().take_while(|_| is_minus).for_each(|term| term.is_negated = true);
        if terms.len() < others.len() {
            std::mem::swap(&mut terms, &mut others);
        }
        terms.append(&mut others);
        Group { operation, terms }
    }

    /// The terms whose `operation` is `pending`.
    fn terms(&mut self, operation: Operation, pending: Pending<'e>) -> Vec<Term<'e>> {
        let mut terms = Vec::with_capacity(2);
        terms.push(match pending {
            Pending::Open(group) if group.operation == operation => return group.terms,
            Pending::Open(group) => self.close(group),
            Pending::Term(term) => term,
        });
        terms
    }

    fn close(&mut self, Group { operation, mut terms }: Group<'e>) -> Term<'e> {
        if operation == Operation::And {
            terms.sort_by_key(|term| (term.is_negated, term.cost));
        }
        // The first term needs no value beside its group's. With any that holds most of a large
        // group in that place, the values in use at once are logarithmic in the operands.
        let size: usize = terms.iter().map(|term| term.size).sum();
        if let Some(at) = terms.iter().position(|term| term.size > FAN_OUT.max(size / 2)) {
            terms[..=at].rotate_right(1);
        }
        while terms.len() > FAN_OUT {
            let mut left = std::mem::take(&mut terms).into_iter();
            while left.len() > 0 {
                terms.push(self.add(operation, left.by_ref().take(FAN_OUT).collect()));
            }
        }
        self.add(operation, terms)
    }

    fn add(&mut self, operation: Operation, terms: Vec<Term<'e>>) -> Term<'e> {
        let size = terms.iter().map(|term| term.size).sum();
        let costs = terms.iter().filter(|term| !term.is_negated).map(|term| term.cost);
        let cost = match operation {
            Operation::And => costs.filter(|&cost| cost > 0).min().unwrap_or(u64::MAX),
            _ => costs.fold(0, u64::saturating_add),
        };
        let group = Group { operation, terms };
        let (content, stretch) = (Content::Group(self.groups.len()), group.stretch(0));
        self.groups.push(group);
        Term { content, is_negated: false, stretch, size, cost }
    }

    pub(super) fn operands(&self) -> impl Iterator<Item = &Operand<'e>> {
        let terms = self.groups.iter().flat_map(|group| &group.terms);
        terms.filter_map(|term| match &term.content {
            Content::Operand(operand) => Some(operand),
            Content::Group(_) => None,
        })
    }

    /// The ones and the runs that the result would have if the operands were independent.
    pub(super) fn guess(&self) -> [u64; 2] {
        let len = self.len.max(1) as f64;
        let mut shares: Vec<[f64; 2]> = Vec::with_capacity(self.groups.len());
        for Group { operation, terms } in &self.groups {
            let of_terms = terms.iter().map(|term| {
                let [ones, runs] = match &term.content {
                    Content::Operand(operand) => operand.counts().map(|count| count / len),
                    Content::Group(group) => shares[*group],
                };
                [if term.is_negated { 1.0 - ones } else { ones }, runs]
            });
            // An edge of one side shows in the result where the other side lets it through.
            let share = of_terms.reduce(|[a, a_runs], [b, b_runs]| match operation {
                Operation::And | Operation::Minus => [a * b, a_runs * b + b_runs * a],
                Operation::Or => [a + b - a * b, a_runs * (1.0 - b) + b_runs * (1.0 - a)],
                Operation::Xor => [a + b - 2.0 * a * b, a_runs + b_runs],
            });
            shares.push(share.unwrap_or_default());
        }
        shares[shares.len() - 1].map(|share| ((share * len) as u64).min(self.len))
    }
}
