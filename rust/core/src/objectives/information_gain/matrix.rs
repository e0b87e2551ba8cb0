//! Small symmetric matrices, kept as the diagonal and then the rows of the strict lower triangle.
//! A diagonal matrix ends after its diagonal.
//!
//! This is plain arithmetic in a fixed order, so unlike LAPACK it gives the same bits everywhere.

/// Where entry (row, column), column < row, is kept.
#[inline(always)]
pub fn below(dimension: usize, row: usize, column: usize) -> usize {
    dimension + row * (row - 1) / 2 + column
}

pub fn full_size(dimension: usize) -> usize {
    dimension * (dimension + 1) / 2
}

/// Overwrites a positive semidefinite `matrix` with L and D - I, where I + matrix = L D L'.
/// Leaving the identity out keeps tiny entries from being rounded away.
fn factor(matrix: &mut [f64], dimension: usize) {
    if matrix.len() == dimension {
        return;
    }
    for row in 1..dimension {
        for column in 0..row {
            let mut entry = matrix[below(dimension, row, column)];
            for inner in 0..column {
                let scaled = matrix[below(dimension, row, inner)] * (1.0 + matrix[inner]);
                entry -= scaled * matrix[below(dimension, column, inner)];
            }
            let ratio = entry / (1.0 + matrix[column]);
            matrix[below(dimension, row, column)] = ratio;
            // Only rounding can take a pivot below one.
            matrix[row] = (matrix[row] - ratio * entry).max(0.0);
        }
    }
}

/// Half of log det(I + matrix). The matrix is left factored.
#[inline(always)]
pub fn half_log_det(matrix: &mut [f64], dimension: usize) -> f64 {
    factor(matrix, dimension);
    // A product less one, so that one logarithm serves many pivots.
    let (mut logs, mut excess) = (0.0, 0.0f64);
    for &pivot in &matrix[..dimension] {
        if excess.max(pivot) > 1e150 {
            logs += libm::log1p(std::mem::take(&mut excess));
        }
        excess += pivot + excess * pivot;
    }
    0.5 * (logs + libm::log1p(excess))
}

/// The gradient of [`half_log_det`] in the kept entries, from the factors that it left.
pub fn gradient(factors: &[f64], dimension: usize, slope: &mut [f64]) {
    slope.fill(0.0);
    if factors.len() == dimension {
        slope.iter_mut().zip(factors).for_each(|(slope, pivot)| *slope = 0.5 / (1.0 + pivot));
        return;
    }
    // The inverse is the sum over the rows r of L^-1 of r' r / pivot.
    let mut row = vec![0.0; dimension];
    for index in 0..dimension {
        row[index] = 1.0;
        for column in (0..index).rev() {
            let later = column + 1..=index;
            row[column] =
                -later.map(|i| row[i] * factors[below(dimension, i, column)]).sum::<f64>();
        }
        for i in 0..=index {
            let scaled = row[i] / (1.0 + factors[index]);
            slope[i] += 0.5 * scaled * row[i];
            (0..i).for_each(|j| slope[below(dimension, i, j)] += scaled * row[j]);
        }
    }
}

/// The lower Cholesky factor of a dense matrix, if that is positive definite.
pub fn cholesky(matrix: &[f64], dimension: usize) -> Option<Vec<f64>> {
    let mut lower = vec![0.0; dimension * dimension];
    for row in 0..dimension {
        // The factor has the same leading zeros as the matrix.
        let start = leading_zeros(&matrix[row * dimension..][..row]);
        for column in start..=row {
            let products =
                (start..column).map(|i| lower[row * dimension + i] * lower[column * dimension + i]);
            let entry = matrix[row * dimension + column] - products.sum::<f64>();
            lower[row * dimension + column] = match column < row {
                true => entry / lower[column * dimension + column],
                false => (entry > 0.0).then(|| entry.sqrt())?,
            };
        }
    }
    Some(lower)
}

pub fn leading_zeros(row: &[f64]) -> usize {
    row.iter().take_while(|&&entry| entry == 0.0).count()
}
