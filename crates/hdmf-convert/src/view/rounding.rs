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
    round(Values::zeros(dtype, 0)?, bits, None).map(drop)
}

/// NaN, the infinities and the fill value mark missing data, so they stay as they are.
#[cfg(feature = "keep-bits")]
pub(super) fn round(mut values: Values, keepbits: u8, fill: Option<&Values>) -> Result<Values> {
    use numcodecs_bit_round::{BitRoundMode, Float, bit_round};

    fn apply<T: Float + Into<f64>>(
        numbers: &mut [T],
        keepbits: u8,
        fill: Option<f64>,
    ) -> Result<()> {
        for run in numbers.chunks_mut(1 << 16) {
            let rounded =
                bit_round(ndarray_for_numcodecs::aview1(run), &BitRoundMode::Keepbits { keepbits })
                    .map_err(Error::invalid)?;
            let is_data = |number: f64| number.is_finite() && Some(number) != fill;
            run.iter_mut()
                .zip(rounded)
                .filter(|(number, _)| is_data((**number).into()))
                .for_each(|(number, rounded)| *number = rounded);
        }
        Ok(())
    }
    let fill = fill.and_then(|fill| fill.number(0)).map(hdmf_build::Number::to_f64);
    match &mut values {
        Values::Float32(numbers) => apply(numbers, keepbits, fill)?,
        Values::Float64(numbers) => apply(numbers, keepbits, fill)?,
        _ => return Err(Error::invalid("only float32 and float64 can be rounded to fewer bits")),
    }
    Ok(values)
}

#[cfg(not(feature = "keep-bits"))]
pub(super) fn round(_: Values, _: u8, _: Option<&Values>) -> Result<Values> {
    Err(Error::unsupported("rounding needs a build with the feature keep-bits"))
}
