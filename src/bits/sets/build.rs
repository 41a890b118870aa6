//! Builds the index of an expression.

use super::bitmap::WINDOW;
use super::evaluator::{Evaluator, Step};
use super::expression::Expression;
use super::operand::Operand;
use super::operation::Operation;
use super::plan::Plan;
use crate::bits::builder::compressed::CompressedBuilder;
use crate::bits::builder::counts::Counts;
use crate::bits::builder::dense::DenseBuilder;
use crate::bits::builder::options::{BuildOptions, Variant};
use crate::bits::builder::{Builder, Built, Output};
use crate::bits::view::IndexView;
use crate::error::Result;
use crate::storage::while_clearing;

impl Expression<'_> {
    /// Builds the index of the result, which is as long as the longest operand. Its bytes are
    /// those that a [`Builder`] would give for the same bits. [`Expression`] has an example.
    ///
    /// Unless `options` name a layout, it is chosen as by [`auto_layout`](BuildOptions::auto_layout).
    pub fn build(&self, output: Output, options: BuildOptions) -> Result<Built> {
        let options = if options.layout.is_none() { options.auto_layout() } else { options };
        let (variant, path) = (options.settle(&output, None)?, output.path.clone());
        self.build_variant(output, variant).map_err(|error| error.in_file(path.as_deref()))
    }

    fn build_variant(&self, mut output: Output, variant: Variant) -> Result<Built> {
        let mut plan = Plan::new(self);
        // A wrong guess must not be what fills the disk.
        let guess = || looks_dense(&plan, variant) && output.require_space(plan.len / 7).is_ok();
        if if variant.auto { guess() } else { variant.layout.is_dense() } {
            match build_densely(plan, output, variant)? {
                Ok(built) => return Ok(built),
                Err(unused) => (output, plan) = (unused, Plan::new(self)),
            }
        }
        let (mut builder, mut evaluator) =
            (CompressedBuilder::new(output, variant), Evaluator::new(plan));
        while let Some((len, step)) = evaluator.next() {
            match step {
                Step::Constant(bit) => builder.push_run(bit, len),
                Step::Container(container) => builder.push_container(container, len),
            }?;
        }
        builder.finish()
    }
}

/// A guess, from the counts of the operands.
fn looks_dense(plan: &Plan<'_>, variant: Variant) -> bool {
    let cost: u64 = plan.operands().map(Operand::cost).sum();
    plan.len > WINDOW.into() && cost > plan.len / 128 && {
        let [ones, runs] = plan.guess();
        runs > plan.len / 128 && variant.compressed_shape(plan.len, ones, runs).is_none()
    }
}

/// Spares dense bits the spool that `auto` needs. It counts them until they have proved too many
/// for a compressed layout, and gives the output back, empty, if they never do.
fn build_densely(
    plan: Plan<'_>,
    output: Output,
    variant: Variant,
) -> Result<Result<Built, Output>> {
    let (whole, mut evaluator) = (plan.len, Evaluator::new(plan));
    evaluator.prefers_bits = true;
    let (mut dense, mut counts) = (DenseBuilder::new(output, variant)?, Counts::default());
    let mut is_proved = !variant.auto;
    while_clearing(dense.reserve(whole)?, || -> Result<()> {
        while let Some((len, step)) = evaluator.next() {
            match step {
                Step::Constant(bit) => {
                    counts.add_run(bit, len);
                    dense.push_run(bit, len)?;
                }
                Step::Container(container) if is_proved => dense.push_container(container, len)?,
                Step::Container(container) => {
                    counts.add_container(variant.cpu, container, len);
                    // The margin covers the steps in a sequence's size as its count grows.
                    let [ones, runs] = [counts.ones, counts.runs].map(|count| count - count / 8);
                    is_proved = variant.compressed_shape(whole, ones, runs).is_none();
                    dense.push_container(container, len)?;
                }
            }
        }
        Ok(())
    })?;
    if is_proved || variant.compressed_shape(whole, counts.ones, counts.runs).is_none() {
        return dense.finish().map(Ok);
    }
    dense.abandon().map(Err)
}

impl Builder {
    /// Builds the index of two others, combined bit by bit. It is short for
    /// [`Expression::combine`] and [`Expression::build`].
    ///
    /// ```
    /// use spider_index::{BuildOptions, Builder, Operation, Output, SpiderIndex};
    ///
    /// let [a, b] = [SpiderIndex::from_words(&[0b1110], 4)?, SpiderIndex::from_words(&[0b11], 2)?];
    /// let options = BuildOptions::new();
    /// let built = Builder::combine(Operation::Minus, a.view(), b.view(), Output::memory(), options)?;
    /// assert!(built.into_index()?.iter_ones(..).eq([2, 3]));
    /// let built = Builder::complement(a.view(), Output::memory(), options)?;
    /// assert!(built.into_index()?.iter_ones(..).eq([0]));
    /// # Ok::<(), spider_index::Error>(())
    /// ```
    pub fn combine(
        operation: Operation,
        a: IndexView<'_>,
        b: IndexView<'_>,
        output: Output,
        options: BuildOptions,
    ) -> Result<Built> {
        Expression::combine(operation, [a, b]).build(output, options)
    }

    /// Builds the index of another's zeros. [`combine`](Self::combine) has an example.
    pub fn complement(
        index: IndexView<'_>,
        output: Output,
        options: BuildOptions,
    ) -> Result<Built> {
        (!Expression::from(index)).build(output, options)
    }
}
