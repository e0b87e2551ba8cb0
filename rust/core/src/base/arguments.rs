//! Named arguments, from which an objective or a constraint builds itself.
//!
//! They let the bindings hand over any Python class's data without knowing the class. The Python
//! side has checked their shapes and ranges.

use std::sync::Arc;

use crate::matrix::{Dense, Matrix, Sparse, Vectors};
use crate::{Error, Item};

pub enum Argument<'a> {
    Integer(i64),
    Number(f64),
    Indices(&'a [u32]),
    /// An array with its shape, row after row.
    Floats(&'a [f64], &'a [usize]),
    Singles(&'a [f32]),
    /// Compressed sparse rows: where each row starts, the columns, and the values.
    Sparse(&'a [usize], &'a [Item], &'a [f64]),
    Vectors(Arc<Vectors>),
}

/// Each reader fails with an error that names the argument, if it is absent or of another kind.
pub struct Arguments<'a>(pub Vec<(&'a str, Argument<'a>)>);

impl<'a> Arguments<'a> {
    fn read<T>(
        &self,
        name: &str,
        kind: &str,
        read: impl FnOnce(&Argument<'a>) -> Option<T>,
    ) -> Result<T, Error> {
        let found = self.0.iter().find(|entry| entry.0 == name).and_then(|entry| read(&entry.1));
        found.ok_or_else(|| Error::Invalid(format!("the native argument {name} must be {kind}")))
    }

    /// Uses one of the other readers on an argument that may be absent.
    pub fn optional<T>(
        &self,
        name: &str,
        reader: impl FnOnce(&Self, &str) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.0.iter().any(|entry| entry.0 == name).then(|| reader(self, name)).transpose()
    }

    pub fn integer<T: TryFrom<i64>>(&self, name: &str) -> Result<T, Error> {
        self.read(name, "an int in range", |argument| match *argument {
            Argument::Integer(integer) => integer.try_into().ok(),
            _ => None,
        })
    }

    pub fn flag(&self, name: &str) -> Result<bool, Error> {
        Ok(self.integer::<i64>(name)? != 0)
    }

    pub fn number(&self, name: &str) -> Result<f64, Error> {
        self.read(name, "a number", |argument| match *argument {
            Argument::Integer(integer) => Some(integer as f64),
            Argument::Number(number) => Some(number),
            _ => None,
        })
    }

    pub fn indices(&self, name: &str) -> Result<&'a [u32], Error> {
        self.read(name, "a list of ints or an array of uint32", |argument| match *argument {
            Argument::Indices(indices) => Some(indices),
            _ => None,
        })
    }

    /// The cells of an array with `AXES` axes, and its shape.
    pub fn array<const AXES: usize>(
        &self,
        name: &str,
    ) -> Result<(&'a [f64], [usize; AXES]), Error> {
        self.read(name, "an array of float64 with the right axes", |argument| match *argument {
            Argument::Floats(cells, shape) => Some((cells, shape.try_into().ok()?)),
            _ => None,
        })
    }

    /// An array with one axis.
    pub fn floats(&self, name: &str) -> Result<&'a [f64], Error> {
        Ok(self.array::<1>(name)?.0)
    }

    pub fn sparse(&self, name: &str, width: usize) -> Result<Sparse, Error> {
        self.read(name, "compressed rows", |argument| match *argument {
            Argument::Sparse(starts, columns, values) => {
                Some(Sparse::new(starts, columns, values, width))
            }
            _ => None,
        })?
    }

    /// From compressed rows, or from a table in either precision.
    pub fn matrix(&self, name: &str, width: usize) -> Result<Matrix, Error> {
        self.read(name, "a matrix", |argument| match *argument {
            Argument::Floats(cells, _) => Some(Dense::new(cells, width).map(Matrix::Dense)),
            Argument::Singles(cells) => Some(Dense::new(cells, width).map(Matrix::Dense)),
            Argument::Sparse(..) => Some(self.sparse(name, width).map(Matrix::Sparse)),
            _ => None,
        })?
    }

    pub fn vectors(&self, name: &str) -> Result<Arc<Vectors>, Error> {
        self.read(name, "Vectors", |argument| match argument {
            Argument::Vectors(vectors) => Some(vectors.clone()),
            _ => None,
        })
    }
}

/// Finds the entry of a list of objectives or constraints that has this name.
pub fn look_up<B: Copy>(list: &[(&str, B)], name: &str) -> Result<B, Error> {
    let found = list.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
    found.ok_or_else(|| Error::Invalid(format!("the native core has nothing called {name}")))
}
