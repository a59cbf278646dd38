//! The least solution of `x = f(x)`, where `f` has positive terms of degree two at most.
//!
//! Plain iteration is tried first. Newton's method follows when that is slow, as it is near the
//! edge of divergence (Nederhof and Satta, Computing partition functions of PCFGs).

use super::Clock;
use crate::error::Result;

pub struct Term {
    pub coefficient: f64,
    pub unknowns: [Option<usize>; 2],
}

/// The terms of each unknown's equation. All ones is a lower bound of the solution.
pub struct System(pub Vec<Vec<Term>>);

const PLAIN_ROUNDS: usize = 60;
const NEWTON_ROUNDS: usize = 200;
const SETTLED: f64 = 1e-14;
/// A cycle whose weight is this near to 1 cannot be told from one that diverges.
const SMALLEST_PIVOT: f64 = 1e-11;

fn sum(terms: &[Term], x: &[f64]) -> f64 {
    terms
        .iter()
        .map(|term| {
            term.unknowns.iter().flatten().fold(term.coefficient, |product, &at| product * x[at])
        })
        .sum()
}

impl System {
    /// `None` if the solution is infinite.
    pub fn solve(&self, clock: &mut Clock) -> Result<Option<Vec<f64>>> {
        let mut x = vec![1.0; self.0.len()];
        for _ in 0..PLAIN_ROUNDS {
            let mut change: f64 = 0.0;
            for (at, terms) in self.0.iter().enumerate() {
                clock.spend(terms.len())?;
                let value = sum(terms, &x);
                if !value.is_finite() {
                    return Ok(None);
                }
                change = change.max(1.0 - std::mem::replace(&mut x[at], value) / value);
            }
            if change < SETTLED {
                return Ok(Some(x));
            }
        }
        self.newton(x, clock)
    }

    fn newton(&self, mut x: Vec<f64>, clock: &mut Clock) -> Result<Option<Vec<f64>>> {
        let mut residual: Vec<f64> =
            self.0.iter().zip(&x).map(|(terms, own)| sum(terms, &x) - own).collect();
        let mut previous = f64::INFINITY;
        for _ in 0..NEWTON_ROUNDS {
            let Some(step) = self.solve_linearised(&x, residual, clock)? else { return Ok(None) };
            let size =
                step.iter().zip(&x).map(|(step, own)| (step / own).abs()).fold(0.0, f64::max);
            // At a double root the steps halve for ever, so what is left is one more such step.
            let is_double_root = size < 1e-6 && (size / previous - 0.5).abs() < 1e-3;
            x.iter_mut()
                .zip(&step)
                .for_each(|(own, step)| *own += if is_double_root { 2.0 * step } else { *step });
            if is_double_root || size < SETTLED {
                return Ok(x.iter().all(|it| it.is_finite()).then_some(x));
            }
            previous = size;
            // Only the square terms are left of the residual. Subtracting afresh would cancel them.
            let square = |term: &Term| {
                Some(term.coefficient * step[term.unknowns[0]?] * step[term.unknowns[1]?])
            };
            residual = self.0.iter().map(|terms| terms.iter().filter_map(square).sum()).collect();
        }
        Ok(None)
    }

    /// Solves `(I − f′(x)) · step = right` by sparse elimination. A pivot that is not positive
    /// shows that the cycles together weigh 1 or more.
    fn solve_linearised(
        &self,
        x: &[f64],
        mut right: Vec<f64>,
        clock: &mut Clock,
    ) -> Result<Option<Vec<f64>>> {
        let mut upper: Vec<Vec<(usize, f64)>> = Vec::new();
        let mut row = vec![0.0; x.len()];
        for (at, terms) in self.0.iter().enumerate() {
            row[at] = 1.0;
            for &Term { coefficient, unknowns: [a, b] } in terms {
                for (varied, other) in [(a, b), (b, a)] {
                    varied.into_iter().for_each(|it| {
                        row[it] -= coefficient * other.map_or(1.0, |other| x[other])
                    });
                }
            }
            for earlier in 0..at {
                let factor = std::mem::take(&mut row[earlier]);
                if factor != 0.0 {
                    clock.spend(upper[earlier].len())?;
                    upper[earlier]
                        .iter()
                        .for_each(|&(column, value)| row[column] -= factor * value);
                    right[at] -= factor * right[earlier];
                }
            }
            clock.spend(x.len())?;
            let pivot = std::mem::take(&mut row[at]);
            if pivot.is_nan() || pivot < SMALLEST_PIVOT {
                return Ok(None);
            }
            right[at] /= pivot;
            let rest =
                (at + 1..x.len()).map(|column| (column, std::mem::take(&mut row[column]) / pivot));
            upper.push(rest.filter(|&(_, value)| value != 0.0).collect());
        }
        for at in (0..x.len()).rev() {
            right[at] -=
                upper[at].iter().map(|&(column, value)| value * right[column]).sum::<f64>();
        }
        Ok(Some(right))
    }
}
