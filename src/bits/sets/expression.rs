//! The public type, and the ways to put one together.

use std::collections::VecDeque;
use std::fmt;
use std::ops::{BitAnd, BitOr, BitXor, Not, Sub};

use super::operation::Operation;
use crate::bits::view::IndexView;

/// A set operation over any number of indexes, which is evaluated only when its result is asked for.
///
/// Start one from a view, or with [`union`](Self::union) or [`intersection`](Self::intersection).
/// The operators `&`, `|`, `^` and `-` take a view or another expression on their right. The
/// indexes may have any layouts and lengths: the shorter side counts as padded with zeros. `!`
/// inverts an expression up to the length of its longest index.
///
/// ```
/// use spider_index::{BuildOptions, Expression, Output, SpiderIndex};
///
/// let index = |bits| SpiderIndex::from_words(&[bits], 8);
/// let countries = [index(0b0000_0111)?, index(0b0011_1000)?];
/// let (warn, mobile) = (index(0b1001_1110)?, index(0b0000_0100)?);
///
/// let rows = (Expression::union(&countries) & warn.view()) - mobile.view();
/// assert_eq!(rows.count_ones(), 3);
/// assert!(rows.iter_ones().eq([1, 3, 4]));
/// let others = (!rows).build(Output::memory(), BuildOptions::new())?.into_index()?;
/// assert!(others.iter_ones(..).eq([0, 2, 5, 6, 7]));
/// # Ok::<(), spider_index::Error>(())
/// ```
///
/// Evaluation is one pass with no index in between, in little memory and at any depth. Its time
/// follows the ones of a sparse index and the runs of a runs index, not their length. A small side
/// of `&`, or the left of `-`, skips through a large one. A chain of one operation costs about the
/// sum of its operands. Where operations alternate, the ones pass through each level of nesting.
///
/// It does not [verify](IndexView::verify) the indexes. Damage gives a wrong result, but no panic,
/// no hang and no position past the end.
#[derive(Clone)]
#[must_use]
pub struct Expression<'a> {
    /// In postfix order, so that nothing about it is recursive.
    pub(super) tokens: VecDeque<Token<'a>>,
    pub(super) len: u64,
}

#[derive(Clone)]
pub(super) enum Token<'a> {
    Index(Box<IndexView<'a>>),
    /// So many ones.
    Ones(u64),
    /// Of the two results before it.
    Apply(Operation),
}

impl<'a> Expression<'a> {
    /// The ones of any operand.
    pub fn union(operands: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::combine(Operation::Or, operands)
    }

    /// The ones of every operand.
    ///
    /// ```
    /// # use spider_index::{Expression, SpiderIndex};
    /// let [a, b] = [SpiderIndex::from_words(&[0b1110], 4)?, SpiderIndex::from_words(&[0b11], 2)?];
    /// assert!(Expression::intersection([a.view(), b.view()]).iter_ones().eq([1]));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn intersection(operands: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::combine(Operation::And, operands)
    }

    /// Applies an operation from left to right, so `Minus` takes all the others from the first.
    /// With no operands, the result has no bits.
    ///
    /// ```
    /// # use spider_index::{Expression, Operation, SpiderIndex};
    /// let index = |bits| SpiderIndex::from_words(&[bits], 4);
    /// let indexes = [index(0b1111)?, index(0b0001)?, index(0b0101)?];
    /// assert!(Expression::combine(Operation::Minus, &indexes).iter_ones().eq([1, 3]));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn combine(operation: Operation, operands: impl IntoIterator<Item: Into<Self>>) -> Self {
        let all = operands.into_iter().map(Into::into).reduce(|a, b| a.apply(operation, b));
        all.unwrap_or_else(|| Self::ones(0))
    }

    fn ones(len: u64) -> Self {
        Self { tokens: [Token::Ones(len)].into(), len }
    }

    /// Moves the shorter side, so that a chain grows as fast to the left as to the right.
    fn apply(self, operation: Operation, right: Self) -> Self {
        let len = self.len.max(right.len);
        let (mut tokens, mut right) = (self.tokens, right.tokens);
        if tokens.len() >= right.len() {
            tokens.append(&mut right);
        } else {
            tokens.into_iter().rev().for_each(|token| right.push_front(token));
            tokens = right;
        }
        tokens.push_back(Token::Apply(operation));
        Self { tokens, len }
    }
}

impl<'a> From<IndexView<'a>> for Expression<'a> {
    fn from(index: IndexView<'a>) -> Self {
        let mut tokens = VecDeque::with_capacity(4);
        tokens.push_back(Token::Index(Box::new(index)));
        Self { tokens, len: index.len() }
    }
}

impl<'a> From<&IndexView<'a>> for Expression<'a> {
    fn from(index: &IndexView<'a>) -> Self {
        (*index).into()
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $operation:ident) => {
        impl<'a, T: Into<Self>> $trait<T> for Expression<'a> {
            type Output = Self;

            fn $method(self, right: T) -> Self {
                self.apply(Operation::$operation, right.into())
            }
        }
    };
}

operator!(BitAnd, bitand, And);
operator!(BitOr, bitor, Or);
operator!(BitXor, bitxor, Xor);
operator!(Sub, sub, Minus);

impl Not for Expression<'_> {
    type Output = Self;

    fn not(self) -> Self {
        Self::ones(self.len) - self
    }
}

impl fmt::Debug for Expression<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indexes = self.tokens.iter().filter(|token| matches!(token, Token::Index(_))).count();
        f.debug_struct("Expression").field("len", &self.len).field("indexes", &indexes).finish()
    }
}
