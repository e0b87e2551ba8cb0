use pulp::Simd;

use crate::{Error, Item, memory};

/// A number as it is stored.
pub trait Cell: bytemuck::Pod + Default + PartialOrd + Into<f64> {
    type Vector<S: Simd>: bytemuck::Pod;

    fn rounded(number: f64) -> Self;

    fn splat<S: Simd>(self, simd: S) -> Self::Vector<S>;

    /// `a * b + sum` with one rounding, and so the same on every instruction set.
    fn fused<S: Simd>(simd: S, a_b_sum: [Self::Vector<S>; 3]) -> Self::Vector<S>;

    fn wrap(cells: Vec<Self>) -> Cells;
}

macro_rules! cell {
    ($scalar:ty, $variant:ident, $vector:ident, $splat:ident, $fused:ident) => {
        impl Cell for $scalar {
            type Vector<S: Simd> = S::$vector;

            #[inline(always)]
            fn rounded(number: f64) -> Self {
                number as Self
            }

            #[inline(always)]
            fn splat<S: Simd>(self, simd: S) -> S::$vector {
                simd.$splat(self)
            }

            #[inline(always)]
            fn fused<S: Simd>(simd: S, [a, b, sum]: [S::$vector; 3]) -> S::$vector {
                simd.$fused(a, b, sum)
            }

            fn wrap(cells: Vec<Self>) -> Cells {
                Cells::$variant(cells)
            }
        }
    };
}

cell!(f32, Single, f32s, splat_f32s, mul_add_f32s);
cell!(f64, Double, f64s, splat_f64s, mul_add_f64s);

/// Single precision stays so, which halves the time of a pass over a large table.
#[derive(PartialEq)]
pub enum Cells {
    Single(Vec<f32>),
    Double(Vec<f64>),
}

/// A matrix, row after row.
#[derive(PartialEq)]
pub struct Dense {
    pub cells: Cells,
    pub height: usize,
    pub width: usize,
}

/// Runs the same code for either precision, with `$cells` bound to the list of cells.
macro_rules! with_cells {
    ($dense:expr, $cells:ident => $body:expr) => {
        match &$dense.cells {
            $crate::matrix::Cells::Single($cells) => $body,
            $crate::matrix::Cells::Double($cells) => $body,
        }
    };
}
pub(crate) use with_cells;

/// The rows that are transposed together, so that the part being read stays in the fastest cache.
const STRIP: usize = 32;

impl Dense {
    pub fn new<T: Cell>(cells: &[T], width: usize) -> Result<Self, Error> {
        memory::ensure(size_of_val(cells), "the objective")?;
        Ok(Self::owning(cells.to_vec(), width))
    }

    pub(crate) fn owning<T: Cell>(cells: Vec<T>, width: usize) -> Self {
        Self { height: cells.len() / width, cells: T::wrap(cells), width }
    }

    pub(crate) fn transposed(&self) -> Result<Self, Error> {
        with_cells!(self, cells => self.transposed_cells(cells))
    }

    fn transposed_cells<T: Cell>(&self, cells: &[T]) -> Result<Self, Error> {
        let Self { height, width, .. } = *self;
        memory::ensure(size_of_val(cells), "the objective")?;
        let mut turned = vec![T::default(); cells.len()];
        for top in (0..height).step_by(STRIP) {
            for column in 0..width {
                for row in top..height.min(top + STRIP) {
                    turned[column * height + row] = cells[row * width + column];
                }
            }
        }
        Ok(Self::owning(turned, height))
    }
}

#[inline(always)]
pub(crate) fn widened(cell: impl Cell) -> f64 {
    cell.into()
}

#[inline(always)]
pub(crate) fn slice<'a, T>(cells: &'a [T], dense: &Dense, row: Item) -> &'a [T] {
    &cells[row as usize * dense.width..][..dense.width]
}
