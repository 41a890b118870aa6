//! Evaluates set expressions, which the Python half hands over in postfix order.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use spider_index::{Expression, OpenOptions, Operation};

use crate::buffers::{Dtype, Object};
use crate::errors::raise;
use crate::extract;
use crate::index::SpiderIndex;
use crate::open::File;
use crate::target::Target;

/// So many ones are listed before their number is known. More are counted first.
const UNCOUNTED: usize = 1 << 20;

#[derive(FromPyObject)]
pub enum Token {
    Index(Py<SpiderIndex>),
    /// An operator, and how many of the results before it are its operands.
    Apply(char, usize),
}

fn expression(tokens: &[Token]) -> PyResult<Expression<'_>> {
    let (mut stack, wrong) = (Vec::new(), || PyValueError::new_err("not an expression"));
    for token in tokens {
        let result = match *token {
            Token::Index(ref index) => Expression::from(&index.get().index),
            Token::Apply(operator, count) => {
                let operands = stack.drain(stack.len().checked_sub(count).ok_or_else(wrong)?..);
                match operator {
                    '&' => Expression::intersection(operands),
                    '|' => Expression::union(operands),
                    '^' => Expression::combine(Operation::Xor, operands),
                    '-' => Expression::combine(Operation::Minus, operands),
                    '~' => !Expression::union(operands),
                    _ => return Err(wrong()),
                }
            }
        };
        stack.push(result);
    }
    stack.pop().ok_or_else(wrong)
}

#[pyfunction]
pub fn count_expression(py: Python<'_>, tokens: Vec<Token>) -> PyResult<u64> {
    py.detach(|| Ok(expression(&tokens)?.count_ones()))
}

#[pyfunction]
pub fn list_expression(py: Python<'_>, tokens: Vec<Token>) -> PyResult<Object<'_>> {
    let expression = expression(&tokens)?;
    let mut later = expression.iter_ones();
    let (first, count) = py.detach(|| {
        let first = Vec::from_iter(later.by_ref().take(UNCOUNTED));
        let listed = first.len() as u64;
        (first, if listed < UNCOUNTED as u64 { listed } else { expression.count_ones() })
    });
    let mut ones = first.into_iter().chain(later);
    extract::array(py, &[count.try_into()?], Dtype::Int64, |places| {
        // Only a damaged index has fewer ones than were counted.
        places.iter_mut().for_each(|place| _ = place.write(ones.next().unwrap_or_default()));
    })
}

#[pyfunction]
pub fn build_expression(
    py: Python<'_>,
    tokens: Vec<Token>,
    target: Target,
) -> PyResult<Option<File>> {
    let expression = expression(&tokens)?;
    py.detach(|| {
        let (output, options, delivery) = target.start()?;
        delivery.deliver(expression.build(output, options).map_err(raise)?, OpenOptions::new())
    })
}
