//! Small symmetric systems of equations, on the stack.

/// The solution of A·x = b by elimination, from the lower triangle of A, and whether A is positive
/// definite. An unknown whose column the earlier ones explain is left at 0, as a regression drops a
/// term that is aliased.
pub fn solve<const N: usize>(mut a: [[f64; N]; N], mut b: [f64; N]) -> ([f64; N], bool) {
    let least: [f64; N] = std::array::from_fn(|at| 1e-11 * a[at][at].abs());
    let mut kept = [false; N];
    for at in 0..N {
        kept[at] = a[at][at] > least[at];
        for row in (at + 1..N).filter(|_| kept[at]) {
            let factor = a[row][at] / a[at][at];
            b[row] -= factor * b[at];
            (at + 1..=row).for_each(|column| a[row][column] -= factor * a[column][at]);
        }
    }
    let mut x = [0.0; N];
    for at in (0..N).rev().filter(|&at| kept[at]) {
        x[at] = (b[at] - (at + 1..N).map(|row| a[row][at] * x[row]).sum::<f64>()) / a[at][at];
    }
    (x, kept == [true; N])
}

/// b'·A⁻¹·b, without the aliased columns.
pub fn inverse_form<const N: usize>(a: [[f64; N]; N], b: [f64; N]) -> f64 {
    solve(a, b).0.iter().zip(b).map(|(x, b)| x * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_solves_and_drops_an_aliased_column() {
        let full = [[4.0, 0.0, 0.0], [2.0, 2.0, 0.0], [0.0, 1.0, 3.0]];
        assert_eq!(solve(full, [8.0, 9.0, 11.0]), ([1.0, 2.0, 3.0], true));
        let twice = [[1.0, 0.0, 0.0], [2.0, 4.0, 0.0], [0.0, 0.0, 2.0]];
        assert_eq!(solve(twice, [3.0, 6.0, 4.0]), ([3.0, 0.0, 2.0], false));
        assert!(!solve([[1.0, 0.0], [2.0, 1.0]], [1.0, 1.0]).1);
    }
}
