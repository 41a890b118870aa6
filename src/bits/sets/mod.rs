//! Set operations over any number of indexes, in any layouts.
//!
//! An [`Expression`] is a list of tokens in postfix order. To evaluate it, `plan` turns that into
//! groups: the *and*, the *or* or the *xor* of some terms, each an index or another group. A
//! term of an *and* may be negated, which is how *minus* and *not* are expressed.
//!
//! `evaluator` then goes through the positions a window at a time. A window is small enough for its
//! bitmap to stay in the first cache:
//!
//! ```text
//! while positions are left:
//!     if the result is known to be all zeros or all ones for a stretch, report it and skip it
//!     else evaluate the root group in the next window
//!
//! to evaluate a group:
//!     value = all ones for an and, else all zeros
//!     for each term, the cheapest first:
//!         if it is constant in this window, apply that constant
//!         else value = value <operation> the term's bits in this window
//!         stop once an and is empty
//!     work out from the terms how far past the window the group stays constant
//! ```
//!
//! A `value` takes the form that suits it, as a Roaring container does: a list of ones, a list of
//! the edges of runs, or a bitmap. Two lists are joined by `merge`, and all else by `bitmap`. A
//! dense index is combined line by line where it lies, and `cursor` decodes a compressed one a
//! window at a time.
//!
//! Three things make the cost follow the content and not the length. Constant stretches are
//! skipped. Once an *and* has few ones left in a window, later terms are only looked up at those.
//! And where all operands are thin, a window grows until it holds a good number of their ones.
//!
//! Nothing is recursive, so an expression may be of any depth. `count`, `ones` and `build` consume
//! the windows.

mod bitmap;
mod build;
mod count;
mod cursor;
mod evaluator;
mod expression;
mod merge;
mod ones;
mod operand;
mod operation;
mod plan;
mod value;

pub use expression::Expression;
pub use operation::Operation;
