//! The pickled NumPy arrays of Zarr v2, as data. Nothing that a pickle names is imported or called.

mod data;
mod error;
mod machine;
mod opcode;
mod write;

use hdmf_build::Result;
pub(crate) use write::write;

use crate::json::Json;

/// The elements of a pickled object array, in order. Tuples become lists.
pub(crate) fn read(bytes: &[u8]) -> Result<Vec<Json>> {
    let (objects, root) = machine::run(bytes)?;
    data::elements(&objects, root, bytes.len())
}

#[cfg(test)]
mod tests {
    use hdmf_build::ErrorKind;

    use super::*;
    use crate::json::object;

    #[test]
    fn rows_come_back() {
        let row = Json::List(vec![
            (-70_000).into(),
            u64::MAX.into(),
            0.5.into(),
            "µ".into(),
            object! {"path": "/a", "id": Json::Null},
        ]);
        let fields = ["a", "b", "c", "d", "e"].map(|name| vec![name, "|O"]).into_iter().collect();
        assert_eq!(
            read(&write(&fields, &[2], &[row.clone(), row.clone()])).unwrap(),
            [row.clone(), row]
        );
    }

    #[test]
    fn a_call_is_named_and_refused() {
        let error = read(b"\x80\x02]cbuiltins\nprint\nX\x02\0\0\0hi\x85Ra.").unwrap_err();
        assert!(error.cause().contains("builtins.print"), "{error}");
    }

    #[test]
    fn a_list_that_holds_itself_or_doubles_at_each_level_is_refused() {
        assert_eq!(read(b"]q\0h\0a.").unwrap_err().kind(), ErrorKind::Limit);
        let doubling = [b"K\x01".as_slice(), &b"q\0h\0\x86".repeat(50), b"."].concat();
        assert_eq!(read(&doubling).unwrap_err().kind(), ErrorKind::Limit);
    }
}
