//! A value of every kind.

use crate::{
    Array, Charset, DataType, Hyperslab, Number, Padding, Reference, Region, RegionSelection,
    Result, Shape, TextType, Values, f16,
};

/// Named arrays of every type and shape that a backend must keep.
///
/// References point at `/` and at `/target`, which must be a dataset of at least 10 by 6 elements.
pub fn samples() -> Result<Vec<(String, Array)>> {
    let mut columns = Vec::new();
    for dtype in DataType::NUMBERS {
        let values = Values::from_numbers(dtype, [1, 0, 127, 64].map(Number::Int))?;
        columns.push((dtype.to_string(), Array::new(dtype.clone(), [4], values)?));
    }
    columns.extend(
        text_columns()?
            .into_iter()
            .chain(other_columns()?)
            .map(|(name, array)| (name.to_owned(), array)),
    );
    let mut all = Vec::new();
    for (name, column) in columns {
        let part = |shape: Shape| {
            Array::new(
                column.dtype().clone(),
                shape.clone(),
                column.values().slice(0..shape.count()?)?,
            )
        };
        for (suffix, shape) in [
            ("scalar", Shape::SCALAR),
            ("one", [1].into()),
            ("grid", [2, 2].into()),
            ("empty", [0, 3].into()),
            ("null", Shape::Null),
        ] {
            all.push((format!("{name} {suffix}"), part(shape)?));
        }
        all.push((name, column));
    }
    Ok(all)
}

fn text_columns() -> Result<Vec<(&'static str, Array)>> {
    let text = |text_type, texts: [&[u8]; 4]| {
        Array::new(DataType::Text(text_type), [4], Values::Text(texts.into_iter().collect()))
    };
    let plain = [b"ab".as_slice(), b"", b"NaN", b"12345"];
    Ok(vec![
        ("utf8", vec!["µV \"脳\"\n", "", "NaN", "\u{10FEB5}"].into()),
        ("ascii", text(TextType::variable(Charset::Ascii), plain)?),
        ("latin-1", text(TextType::variable(Charset::Ascii), [b"5 \xb5m", b"", b"\xff", b"a"])?),
        ("not utf8", text(TextType::variable(Charset::Utf8), [b"5 \xb5m", b"", b"\xff", b"a"])?),
        ("fixed", text(TextType::fixed(Charset::Ascii, 5, Padding::Nul), plain)?),
        ("terminated", text(TextType::fixed(Charset::Utf8, 6, Padding::NulTerminated), plain)?),
        ("spaced", text(TextType::fixed(Charset::Ascii, 5, Padding::Space), plain)?),
    ])
}

fn other_columns() -> Result<Vec<(&'static str, Array)>> {
    let target = || Reference::to("/target");
    let references =
        || Array::from(vec![target(), Reference::Null, Reference::to("/"), Reference::Dangling]);
    let slabs = |slabs| Region::new(target(), RegionSelection::Hyperslabs(slabs));
    let regions = Array::from(vec![
        slabs(vec![vec![Hyperslab { start: 1, stride: 3, count: 3, block: 2 }, (1..3).into()]]),
        Region::new(target(), RegionSelection::Points(vec![vec![4, 1], vec![0, 5]])),
        slabs(vec![vec![(0..1).into(), (0..2).into()], vec![(5..7).into(), (3..6).into()]]),
        Region::default(),
    ]);
    let numbers = || Array::from(vec![7_i32, -1, 0, 2]);
    let floats = || Array::from(vec![0.1_f32, f32::NAN, f32::NEG_INFINITY, -0.0]);
    let long = "é".repeat(700);
    let texts = || Array::from(vec![long.as_str(), "", "b", "c"]);
    let triples = DataType::Array { element: Box::new(DataType::UInt8), shape: vec![3] };
    let triples = Array::new(
        triples,
        [4],
        Values::Array { width: 3, items: Box::new((0..12_u8).collect::<Vec<_>>().into()) },
    )?;
    let lists =
        Values::Sequence([vec![1.5, 2.5], vec![], vec![3.0], vec![0.0]].map(Values::from).into());
    let opaque = Values::Text([b"\0\xff", b"\0\0", b"ab", b"c\0"].into_iter().collect());
    let members = vec![("off".into(), 0), ("on".into(), 2)];
    Ok(vec![
        ("bool", vec![true, false, false, true].into()),
        ("extremes", vec![u64::MAX, 0, 1 << 53 | 1, 1].into()),
        ("negative", vec![i64::MIN, -1, 0, i64::MAX].into()),
        ("odd floats", floats()),
        ("odd doubles", vec![f64::INFINITY, 1e-310, 0.1 + 0.2, 1e300].into()),
        ("halves", [0.1, 65504.0, -1.0, 0.0].map(f16::from_f32).to_vec().into()),
        ("references", references()),
        ("regions", regions.clone()),
        ("numeric compound", Array::compound([("x", floats()), ("n", numbers())])?),
        ("complex", Array::compound([("r", floats()), ("i", floats())])?),
        (
            "text compound",
            Array::compound([
                ("n", numbers()),
                ("label", texts()),
                ("flag", vec![true; 4].into()),
            ])?,
        ),
        (
            "reference compound",
            Array::compound([("n", numbers()), ("label", texts()), ("series", references())])?,
        ),
        ("region compound", Array::compound([("n", numbers()), ("part", regions)])?),
        (
            "nested compound",
            Array::compound([("rgb", triples), ("inner", Array::compound([("label", texts())])?)])?,
        ),
        ("sequence", Array::new(DataType::Sequence(Box::new(DataType::Float64)), [4], lists)?),
        ("opaque", Array::new(DataType::Opaque { size: 2, tag: "raw".into() }, [4], opaque)?),
        ("enum", numbers().cast(DataType::Enum { base: Box::new(DataType::Int32), members })?),
    ])
}
