//! Rounding floating-point numbers to fewer bits, so that they compress better.

use hdmf_build::{DataType, Error, Result, Values};

pub(super) fn check(dtype: &DataType, bits: u8) -> Result<()> {
    let most = match dtype {
        DataType::Float32 => f32::MANTISSA_DIGITS - 1,
        DataType::Float64 => f64::MANTISSA_DIGITS - 1,
        _ => {
            return Err(Error::invalid(format!(
                "only float32 and float64 can be rounded to fewer bits, not {dtype}"
            )));
        }
    };
    if u32::from(bits) > most {
        return Err(Error::invalid(format!("{dtype} has only {most} bits to keep, not {bits}")));
    }
    // This fails in a build that can't round.
    round(Values::zeros(dtype, 0)?, bits, None)?;
    Ok(())
}

/// NaN, the infinities and the fill value mark missing data, so they stay as they are.
#[cfg(feature = "keep-bits")]
pub(super) fn round(mut values: Values, keepbits: u8, fill: Option<&Values>) -> Result<Values> {
    let fill = fill.and_then(|fill| fill.number(0)).map(hdmf_build::Number::to_f64);
    match &mut values {
        Values::Float32(numbers) => round_numbers(numbers, keepbits, fill)?,
        Values::Float64(numbers) => round_numbers(numbers, keepbits, fill)?,
        _ => return Err(Error::invalid("only float32 and float64 can be rounded to fewer bits")),
    }
    Ok(values)
}

#[cfg(feature = "keep-bits")]
fn round_numbers<T>(numbers: &mut [T], keepbits: u8, fill: Option<f64>) -> Result<()>
where
    T: numcodecs_bit_round::Float + Into<f64>,
{
    use numcodecs_bit_round::{BitRoundMode, bit_round};

    /// Rounding makes a copy, so it takes this many numbers at a time.
    const RUN: usize = 1 << 16;

    for run in numbers.chunks_mut(RUN) {
        let rounded =
            bit_round(ndarray_for_numcodecs::aview1(run), &BitRoundMode::Keepbits { keepbits })
                .map_err(|error| Error::wrap(hdmf_build::ErrorKind::Invalid, error))?;
        for (number, rounded) in run.iter_mut().zip(rounded) {
            let wide: f64 = (*number).into();
            if wide.is_finite() && Some(wide) != fill {
                *number = rounded;
            }
        }
    }
    Ok(())
}

#[cfg(not(feature = "keep-bits"))]
pub(super) fn round(_: Values, _: u8, _: Option<&Values>) -> Result<Values> {
    Err(Error::unsupported("rounding needs a build with the feature keep-bits"))
}
