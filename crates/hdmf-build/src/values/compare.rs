//! Finding where two buffers differ.

use crate::{Number, Values};

fn are_close(a: Number, b: Number, tolerance: f64) -> bool {
    match (a, b) {
        (Number::Float(a), Number::Float(b)) => {
            a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= tolerance
        }
        // Compared as integers, since an f64 can't tell large ones apart.
        _ => match (a.to_i128(), b.to_i128()) {
            (Some(a), Some(b)) => a.abs_diff(b) as f64 <= tolerance,
            _ => (a.to_f64() - b.to_f64()).abs() <= tolerance,
        },
    }
}

impl Values {
    /// Whether both are the same type and hold the same bits, so that NaN equals itself.
    pub fn is_identical(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Compound(a), Self::Compound(b)) | (Self::Sequence(a), Self::Sequence(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is_identical(b))
            }
            (Self::Array { width: m, items: a }, Self::Array { width: n, items: b }) => {
                m == n && a.is_identical(b)
            }
            _ => match self.as_bytes() {
                Some(bytes) => self.has_layout_of(other) && Some(bytes) == other.as_bytes(),
                None => self == other,
            },
        }
    }

    /// The first position at which the values differ, or at which one side ends.
    ///
    /// Numbers of any width are equal within `tolerance`, and NaN equals NaN.
    ///
    /// ```
    /// use hdmf_build::Values;
    ///
    /// let measured = Values::from(vec![1.0, 2.05]);
    /// let expected = Values::from(vec![1, 2]);
    /// assert_eq!(measured.first_difference(&expected, 0.0), Some(1));
    /// assert_eq!(measured.first_difference(&expected, 0.1), None);
    /// ```
    pub fn first_difference(&self, other: &Self, tolerance: f64) -> Option<usize> {
        if self.is_identical(other) {
            return None;
        }
        let shared = self.len().min(other.len());
        let find = |differs: &dyn Fn(usize) -> bool| (0..shared).find(|&at| differs(at));
        let inside = match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => find(&|at| a[at] != b[at]),
            (Self::Text(a), Self::Text(b)) => find(&|at| a.get(at) != b.get(at)),
            (Self::Reference(a), Self::Reference(b)) => find(&|at| a[at] != b[at]),
            (Self::Region(a), Self::Region(b)) => find(&|at| a[at] != b[at]),
            (Self::Sequence(a), Self::Sequence(b)) => {
                find(&|at| a[at].first_difference(&b[at], tolerance).is_some())
            }
            (Self::Compound(a), Self::Compound(b)) if a.len() == b.len() => {
                a.iter().zip(b).filter_map(|(a, b)| a.first_difference(b, tolerance)).min()
            }
            (Self::Array { width: m, items: a }, Self::Array { width: n, items: b }) if m == n => {
                a.first_difference(b, tolerance).and_then(|at| at.checked_div(*m))
            }
            _ => find(&|at| {
                let numbers = self.number(at).zip(other.number(at));
                !numbers.is_some_and(|(a, b)| are_close(a, b, tolerance))
            }),
        };
        inside.or((self.len() != other.len()).then_some(shared))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widths_and_nan_do_not_count_but_large_integers_do() {
        let narrow = Values::from(vec![f32::NAN, 0.5]);
        let wide = Values::from(vec![f64::NAN, 0.5]);
        assert_eq!(narrow.first_difference(&wide, 0.0), None);
        let a = Values::from(vec![0, u64::MAX]);
        let b = Values::from(vec![0, u64::MAX - 1]);
        assert_eq!(a.first_difference(&b, 0.0), Some(1));
        assert_eq!(a.first_difference(&b, 1.0), None);
        assert_eq!(a.first_difference(&Values::from(vec![0_u8]), 0.0), Some(1));
    }
}
