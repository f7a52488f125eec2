//! Pickling rows as a structured NumPy array, the one form of a compound with references that hdmf-zarr 0.13 reads.

use crate::json::Json;

/// The array of this `shape` with these rows. `dtype` is a NumPy type string, or a list of names with them.
pub(crate) fn write(dtype: &Json, shape: &[u64], rows: &[Json]) -> Vec<u8> {
    // NumPy 2 still answers to this module's old name, and NumPy 1 only to that.
    let mut out = b"\x80\x03cnumpy.core.multiarray\n_reconstruct\ncnumpy\nndarray\nK\x00\x85C\x01b\x87R(K\x01".to_vec();
    value(&shape.into(), &mut out);
    out.extend(b"cnumpy\ndtype\n");
    match dtype.list() {
        Some(fields) => list(fields, &mut out),
        None => value(dtype, &mut out),
    }
    out.extend(b"\x85R\x89");
    list(rows, &mut out);
    out.extend(b"tb.");
    out
}

fn list(items: &[Json], out: &mut Vec<u8>) {
    out.extend(b"](");
    items.iter().for_each(|item| value(item, out));
    out.push(b'e');
}

fn counted(opcode: u8, bytes: &[u8], out: &mut Vec<u8>) {
    out.push(opcode);
    out.extend((bytes.len() as u32).to_le_bytes());
    out.extend(bytes);
}

/// Lists become tuples.
fn value(json: &Json, out: &mut Vec<u8>) {
    match json {
        Json::Null => out.push(b'N'),
        Json::Bool(flag) => out.push(if *flag { 0x88 } else { 0x89 }),
        Json::Int(int) => match i32::try_from(*int) {
            Ok(small) => out.extend([b'J'].into_iter().chain(small.to_le_bytes())),
            Err(_) => out.extend([0x8A, 16].into_iter().chain(int.to_le_bytes())),
        },
        Json::Float(float) => out.extend([b'G'].into_iter().chain(float.to_be_bytes())),
        Json::Text(text) => counted(b'X', text.as_bytes(), out),
        Json::Bytes(bytes) => counted(b'B', bytes, out),
        Json::List(items) => {
            out.push(b'(');
            items.iter().for_each(|item| value(item, out));
            out.push(b't');
        }
        Json::Object(entries) => {
            out.extend(b"}(");
            for (key, item) in entries {
                counted(b'X', key.as_bytes(), out);
                value(item, out);
            }
            out.push(b'u');
        }
    }
}
