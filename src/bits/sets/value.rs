//! The bits of an operand or a group in one window, and the choice of how to combine two such.

use std::mem::swap;

use super::bitmap::{Bitmap, WINDOW};
use super::merge;
use super::operation::Operation;
use crate::arch::Cpu;
use crate::bits::builder::container::Container;
use crate::integers::List;

/// Merging costs as much as using a bitmap when it has a number for so many positions.
const POSITIONS_PER_MERGED: usize = 32;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Form {
    /// The list has the position of each one.
    #[default]
    Points,
    /// The list has the start and the end of each run.
    Edges,
    Bits,
}

/// The positions that are being evaluated, and what all work on them shares.
pub(super) struct Window {
    pub cpu: Cpu,
    /// The first position, and how many there are.
    pub start: u64,
    pub width: u32,
    /// For a result on its way to a value.
    pub list: List,
}

impl Window {
    pub(super) fn new(cpu: Cpu) -> Self {
        Self { cpu, start: 0, width: 0, list: List::default() }
    }

    pub(super) fn end(&self) -> u64 {
        self.start + u64::from(self.width)
    }

    /// Whether the window is too wide for a bitmap.
    pub(super) fn is_wide(&self) -> bool {
        self.width > WINDOW
    }
}

/// Positions count from the window's start. The buffers outlive the window, to be used again.
#[derive(Default)]
pub(super) struct Value {
    pub form: Form,
    pub list: List,
    bitmap: Option<Box<Bitmap>>,
}

impl Value {
    /// Makes it so many ones, and then zeros.
    pub(super) fn fill_first(&mut self, ones: u32) {
        self.form = if ones > 0 { Form::Edges } else { Form::Points };
        self.list.truncate(0);
        if ones > 0 {
            self.list.extend(&[0, ones]);
        }
    }

    /// Whether it is plainly all zeros, or all ones. A bitmap is not looked at.
    pub(super) fn is_all(&self, bit: bool, window: &Window) -> bool {
        match bit {
            true => self.form == Form::Edges && *self.list == [0, window.width],
            false => self.form != Form::Bits && self.list.is_empty(),
        }
    }

    pub(super) fn container(&mut self, window: &Window) -> Container<'_> {
        match self.form {
            Form::Points => Container::Points(&self.list),
            Form::Edges => Container::Edges(&self.list),
            Form::Bits => Container::Bits(self.overwrite_bits().bytes(window.width)),
        }
    }

    /// Takes the form of a bitmap, with whatever bits that last had.
    pub(super) fn overwrite_bits(&mut self) -> &mut Bitmap {
        self.form = Form::Bits;
        self.bitmap.get_or_insert_with(Bitmap::new)
    }

    /// Takes the form of a bitmap. The window must not be wide.
    pub(super) fn make_bits(&mut self, window: &Window) -> &mut Bitmap {
        let bitmap = self.bitmap.get_or_insert_with(Bitmap::new);
        if self.form != Form::Bits {
            bitmap.bytes(window.width).fill(0);
        }
        match std::mem::replace(&mut self.form, Form::Bits) {
            Form::Points => bitmap.apply_points(window.cpu, Operation::Or, &self.list),
            Form::Edges => bitmap.apply_edges(window.cpu, Operation::Or, &self.list),
            Form::Bits => {}
        }
        bitmap
    }

    /// Takes the form of points if it has that already, or is runs with at most `limit` ones.
    pub(super) fn try_points(&mut self, limit: usize, window: &mut Window) -> bool {
        let edges = Container::Edges(&self.list);
        if self.form == Form::Edges && edges.count_ones(window.cpu) <= limit as u64 {
            edges.points(window.cpu, &mut window.list);
            swap(&mut self.list, &mut window.list);
            self.form = Form::Points;
        }
        self.form == Form::Points
    }

    fn make_edges(&mut self, window: &mut Window) {
        if self.form == Form::Points {
            Container::Points(&self.list).edges(window.cpu, &mut window.list);
            swap(&mut self.list, &mut window.list);
            self.form = Form::Edges;
        }
    }

    pub(super) fn invert(&mut self, window: &mut Window) {
        let whole = [0, window.width];
        if self.form == Form::Bits || is_crowded(4 * self.list.len(), window) {
            return self.make_bits(window).apply_edges(window.cpu, Operation::Xor, &whole);
        }
        self.make_edges(window);
        merge::edges(Operation::Xor, &self.list, &whole, &mut window.list);
        swap(&mut self.list, &mut window.list);
    }

    /// Becomes `self <operation> other`, and leaves anything in `other`. So many terms of the
    /// group come `later`.
    pub(super) fn absorb(
        &mut self,
        operation: Operation,
        other: &mut Self,
        later: usize,
        window: &mut Window,
    ) {
        use Form::{Bits, Edges, Points};
        if self.is_all(operation.only_removes(), window) {
            swap(self, other);
            if operation == Operation::Minus {
                self.invert(window);
            }
            return;
        }
        if other.is_all(false, window) && operation != Operation::And {
            return;
        }
        // The side that is changed in place comes first.
        let is_reversed = match operation {
            Operation::And if self.form == Points && other.form == Points => {
                self.list.len() > other.list.len()
            }
            Operation::And if other.form == Points => true,
            Operation::And => self.form == Edges && other.form == Bits,
            Operation::Or | Operation::Xor => other.form == Bits,
            Operation::Minus => false,
        };
        if is_reversed {
            swap(self, other);
        }
        if self.form == Points && operation.only_removes() {
            self.filter(operation, other, window);
        } else if self.form == Bits
            || other.form == Bits
            || self.outgrows_lists(other, later, window)
        {
            self.absorb_as_bits(operation, other, window);
        } else {
            self.merge(operation, other, window);
        }
    }

    /// Whether merging with `other`, and with `later` more like it, would cost more than a bitmap.
    fn outgrows_lists(&self, other: &Self, later: usize, window: &Window) -> bool {
        let (own, added) = (self.list.len(), other.list.len());
        let first = if own.max(added) > merge::SKEW * own.min(added) { 0 } else { own + added };
        is_crowded(first + later * (own + later.div_ceil(2) * added), window)
    }

    /// Keeps the points that `other` has, or those that it lacks.
    fn filter(&mut self, operation: Operation, other: &mut Self, window: &mut Window) {
        let (cpu, inside) = (window.cpu, operation == Operation::And);
        let sizes = [self.list.len(), other.list.len()];
        let (fewer, more) = (sizes[0].min(sizes[1]), sizes[0].max(sizes[1]));
        match other.form {
            Form::Bits => return other.overwrite_bits().filter(cpu, inside, &mut self.list),
            Form::Edges => merge::filter(&self.list, &other.list, inside, &mut window.list),
            Form::Points if more > 4 * merge::SKEW * fewer => {
                merge::points(operation, &self.list, &other.list, &mut window.list);
            }
            Form::Points => return self.list.retain_shared(cpu, inside, &mut other.list),
        }
        swap(&mut self.list, &mut window.list);
    }

    fn absorb_as_bits(&mut self, operation: Operation, other: &mut Self, window: &mut Window) {
        let (cpu, bitmap) = (window.cpu, self.make_bits(window));
        match other.container(window) {
            Container::Bits(bytes) => bitmap.apply_bits(cpu, operation, bytes),
            Container::Points(points) => bitmap.apply_points(cpu, operation, points),
            Container::Edges(edges) if operation == Operation::And => {
                window.list.truncate(0);
                [&[0], edges, &[window.width]].iter().for_each(|part| window.list.extend(part));
                bitmap.apply_edges(cpu, Operation::Minus, &window.list);
            }
            Container::Edges(edges) => bitmap.apply_edges(cpu, operation, edges),
        }
    }

    fn merge(&mut self, operation: Operation, other: &mut Self, window: &mut Window) {
        // Points have twice as many edges, so runs with few ones are the side to convert.
        let limit = 2 * (self.list.len() + other.list.len());
        let has_points = self.form == Form::Points || other.form == Form::Points;
        if has_points && self.try_points(limit, window) && other.try_points(limit, window) {
            let (a, b) = (&mut self.list, &mut other.list);
            let is_even = a.len().max(b.len()) <= 2 * merge::SKEW * a.len().min(b.len());
            let is_done = is_even
                && !operation.only_removes()
                && window.list.unite(window.cpu, operation == Operation::Or, [a, b]);
            if !is_done {
                merge::points(operation, &self.list, &other.list, &mut window.list);
            }
        } else {
            self.make_edges(window);
            other.make_edges(window);
            merge::edges(operation, &self.list, &other.list, &mut window.list);
        }
        swap(&mut self.list, &mut window.list);
    }
}

/// Whether merging so many numbers would cost more than using a bitmap.
fn is_crowded(merged: usize, window: &Window) -> bool {
    !window.is_wide() && merged > window.width as usize / POSITIONS_PER_MERGED
}
