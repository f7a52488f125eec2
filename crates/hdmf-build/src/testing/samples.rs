//! A value of every kind.

use crate::{
    Array, Charset, DataType, Hyperslab, Number, Padding, Reference, Region, RegionSelection,
    Result, Shape, TextType, Values, f16,
};

/// Named arrays of every type and shape that a backend must keep.
///
/// References point at `/` and at `/target`, which must be a dataset of at least 10 by 6 elements.
///
/// # Errors
///
/// None in practice, as only the construction of these fixed arrays could fail.
pub fn samples() -> Result<Vec<(String, Array)>> {
    let mut all = Vec::new();
    for dtype in DataType::NUMBERS {
        let values = Values::from_numbers(dtype, [1, 0, 127, 64].map(Number::Int))?;
        add_in_every_shape(&mut all, &dtype.to_string(), Array::new(dtype.clone(), [4], values)?)?;
    }
    for columns in [text_columns()?, plain_columns(), compound_columns()?, rare_columns()?] {
        for (name, column) in columns {
            add_in_every_shape(&mut all, name, column)?;
        }
    }
    Ok(all)
}

/// Arrays of four elements, by name.
type Columns = Vec<(&'static str, Array)>;

fn add_in_every_shape(all: &mut Vec<(String, Array)>, name: &str, column: Array) -> Result<()> {
    let shapes = [
        ("scalar", Shape::SCALAR),
        ("one", [1].into()),
        ("grid", [2, 2].into()),
        ("empty", [0, 3].into()),
        ("null", Shape::Null),
    ];
    for (suffix, shape) in shapes {
        let values = column.values().slice(0..shape.count()?)?;
        all.push((format!("{name} {suffix}"), Array::new(column.dtype().clone(), shape, values)?));
    }
    all.push((name.to_owned(), column));
    Ok(())
}

fn text_columns() -> Result<Columns> {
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

fn numbers() -> Array {
    vec![7_i32, -1, 0, 2].into()
}

fn floats() -> Array {
    vec![0.1_f32, f32::NAN, f32::NEG_INFINITY, -0.0].into()
}

fn texts() -> Array {
    vec!["é".repeat(700).as_str(), "", "b", "c"].into()
}

fn references() -> Array {
    vec![Reference::to("/target"), Reference::Null, Reference::to("/"), Reference::Dangling].into()
}

fn regions() -> Array {
    let of_target = |selection| Region::new(Reference::to("/target"), selection);
    let slabs = |slabs| of_target(RegionSelection::Hyperslabs(slabs));
    Array::from(vec![
        slabs(vec![vec![Hyperslab { start: 1, stride: 3, count: 3, block: 2 }, (1..3).into()]]),
        of_target(RegionSelection::Points(vec![vec![4, 1], vec![0, 5]])),
        slabs(vec![vec![(0..1).into(), (0..2).into()], vec![(5..7).into(), (3..6).into()]]),
        Region::default(),
    ])
}

fn plain_columns() -> Columns {
    vec![
        ("bool", vec![true, false, false, true].into()),
        ("extremes", vec![u64::MAX, 0, 1 << 53 | 1, 1].into()),
        ("negative", vec![i64::MIN, -1, 0, i64::MAX].into()),
        ("odd floats", floats()),
        ("odd doubles", vec![f64::INFINITY, 1e-310, 0.1 + 0.2, 1e300].into()),
        ("halves", [0.1, 65504.0, -1.0, 0.0].map(f16::from_f32).to_vec().into()),
        ("references", references()),
        ("regions", regions()),
    ]
}

fn compound_columns() -> Result<Columns> {
    let flags = Array::from(vec![true; 4]);
    let triple = DataType::Array { element: Box::new(DataType::UInt8), shape: vec![3] };
    let items = Box::new(Values::UInt8((0..12).collect()));
    let triples = Array::new(triple, [4], Values::Array { width: 3, items })?;
    let inner = Array::compound([("label", texts())])?;
    Ok(vec![
        ("numeric compound", Array::compound([("x", floats()), ("n", numbers())])?),
        ("complex", Array::compound([("r", floats()), ("i", floats())])?),
        (
            "text compound",
            Array::compound([("n", numbers()), ("label", texts()), ("flag", flags)])?,
        ),
        (
            "reference compound",
            Array::compound([("n", numbers()), ("label", texts()), ("series", references())])?,
        ),
        ("region compound", Array::compound([("n", numbers()), ("part", regions())])?),
        ("nested compound", Array::compound([("rgb", triples), ("inner", inner)])?),
    ])
}

fn rare_columns() -> Result<Columns> {
    let lists =
        Values::Sequence([vec![1.5, 2.5], vec![], vec![3.0], vec![0.0]].map(Values::from).into());
    let opaque = Values::Text([b"\0\xff", b"\0\0", b"ab", b"c\0"].into_iter().collect());
    let members = vec![("off".into(), 0), ("on".into(), 2)];
    Ok(vec![
        ("sequence", Array::new(DataType::Sequence(Box::new(DataType::Float64)), [4], lists)?),
        ("opaque", Array::new(DataType::Opaque { size: 2, tag: "raw".into() }, [4], opaque)?),
        ("enum", numbers().cast(DataType::Enum { base: Box::new(DataType::Int32), members })?),
    ])
}
