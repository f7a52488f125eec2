//! Pickling rows as a structured NumPy array, the one form of a compound with references that
//! hdmf-zarr 0.13 reads.

use super::opcode;
use crate::json::Json;

const PROTOCOL: u8 = 3;
/// The version of the state of a NumPy array.
const STATE_VERSION: u8 = 1;

/// The array of this `shape` with these rows. `dtype` is a NumPy type string, or a list of names with them.
pub(crate) fn write(dtype: &Json, shape: &[u64], rows: &[Json]) -> Vec<u8> {
    let mut out = vec![opcode::PROTO, PROTOCOL];
    empty_array(&mut out);

    // Its state is a version, the shape, the type, whether it has Fortran order, and the rows.
    out.extend([opcode::MARK, opcode::BININT1, STATE_VERSION]);
    value(&shape.into(), &mut out);
    global("numpy", "dtype", &mut out);
    match dtype.list() {
        Some(fields) => list(fields, &mut out),
        None => value(dtype, &mut out),
    }
    out.extend([opcode::TUPLE1, opcode::REDUCE, opcode::NEWFALSE]);
    list(rows, &mut out);
    out.extend([opcode::TUPLE, opcode::BUILD, opcode::STOP]);
    out
}

/// The call `_reconstruct(ndarray, (0,), b"b")`, with which NumPy starts every array.
fn empty_array(out: &mut Vec<u8>) {
    // NumPy 2 still answers to this module's old name, and NumPy 1 only to that.
    global("numpy.core.multiarray", "_reconstruct", out);
    global("numpy", "ndarray", out);
    out.extend([opcode::BININT1, 0, opcode::TUPLE1]);
    out.extend([opcode::SHORT_BINBYTES, 1, b'b']);
    out.extend([opcode::TUPLE3, opcode::REDUCE]);
}

fn global(module: &str, name: &str, out: &mut Vec<u8>) {
    out.push(opcode::GLOBAL);
    out.extend(format!("{module}\n{name}\n").as_bytes());
}

fn list(items: &[Json], out: &mut Vec<u8>) {
    out.push(opcode::EMPTY_LIST);
    marked(items, opcode::APPENDS, out);
}

/// Items, and then an opcode that takes them all.
fn marked(items: &[Json], code: u8, out: &mut Vec<u8>) {
    out.push(opcode::MARK);
    for item in items {
        value(item, out);
    }
    out.push(code);
}

fn counted(code: u8, bytes: &[u8], out: &mut Vec<u8>) {
    out.push(code);
    out.extend((bytes.len() as u32).to_le_bytes());
    out.extend(bytes);
}

fn integer(int: i128, out: &mut Vec<u8>) {
    if let Ok(small) = i32::try_from(int) {
        out.push(opcode::BININT);
        out.extend(small.to_le_bytes());
    } else {
        out.extend([opcode::LONG1, size_of::<i128>() as u8]);
        out.extend(int.to_le_bytes());
    }
}

/// Lists become tuples.
fn value(json: &Json, out: &mut Vec<u8>) {
    match json {
        Json::Null => out.push(opcode::NONE),
        Json::Bool(true) => out.push(opcode::NEWTRUE),
        Json::Bool(false) => out.push(opcode::NEWFALSE),
        Json::Int(int) => integer(*int, out),
        Json::Float(float) => {
            out.push(opcode::BINFLOAT);
            out.extend(float.to_be_bytes());
        }
        Json::Text(text) => counted(opcode::BINUNICODE, text.as_bytes(), out),
        Json::Bytes(bytes) => counted(opcode::BINBYTES, bytes, out),
        Json::List(items) => marked(items, opcode::TUPLE, out),
        Json::Object(entries) => {
            out.extend([opcode::EMPTY_DICT, opcode::MARK]);
            for (key, item) in entries {
                counted(opcode::BINUNICODE, key.as_bytes(), out);
                value(item, out);
            }
            out.push(opcode::SETITEMS);
        }
    }
}
