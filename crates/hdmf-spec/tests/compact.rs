//! Specs that are stored in a format that doesn't describe itself.

use hdmf_spec::{Axis, Catalog, DType, FieldSpec, NamespaceSpec, Quantity, Spec, Value};

#[test]
fn the_built_in_schemas_survive() {
    for namespace in Catalog::nwb().namespaces() {
        let bytes = postcard::to_stdvec(namespace.spec()).unwrap();
        assert_eq!(&postcard::from_bytes::<NamespaceSpec>(&bytes).unwrap(), namespace.spec());
    }
}

#[test]
fn what_the_built_in_schemas_lack_survives() {
    let rows = FieldSpec::new("rows", DType::Region("Data".to_owned()), "Rows.");
    let values = vec![Value::Int(i128::MIN), f64::INFINITY.into(), true.into(), "1".into()];
    let spec = Spec::dataset("A.")
        .dtype(DType::Compound(vec![rows]))
        .shape([Axis::default()])
        .quantity(Quantity::Exactly(3))
        .value(values);
    let namespace = NamespaceSpec::new("lab", "1", "Ours.").include_types("core", ["A"]).with(spec);
    let bytes = postcard::to_stdvec(&namespace).unwrap();
    assert_eq!(postcard::from_bytes::<NamespaceSpec>(&bytes).unwrap(), namespace);
}

#[test]
fn bytes_that_end_early_are_an_error() {
    let bytes = postcard::to_stdvec(&Spec::attribute("a", DType::Text, "A.")).unwrap();
    for length in 0..bytes.len() {
        assert!(postcard::from_bytes::<Spec>(&bytes[..length]).is_err());
    }
}

#[test]
fn endless_nesting_is_an_error_and_leaves_no_trace() {
    let innermost = postcard::to_stdvec(&Value::from(true)).unwrap();
    let list_of_one = postcard::to_stdvec(&Value::from(vec![true])).unwrap();
    let start_of_list = list_of_one.strip_suffix(innermost.as_slice()).unwrap();

    let error = postcard::from_bytes::<Value>(&start_of_list.repeat(1_000_000)).unwrap_err();
    // The format keeps no message, but this tells our refusal from its own running out of bytes.
    assert_eq!(error, postcard::Error::SerdeDeCustom);
    assert!(postcard::from_bytes::<Value>(&list_of_one).is_ok());
}
