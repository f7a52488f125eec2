//! Open groups, datasets and named types.

use std::ffi::{CStr, c_ulong};
use std::mem::ManuallyDrop;
use std::sync::{Arc, OnceLock};

use hdf5_sys::h5d::H5Dclose;
use hdf5_sys::h5f::{H5F_ACC_RDONLY, H5F_close_degree_t};
use hdf5_sys::h5i::{H5I_type_t, H5Idec_ref, H5Iget_type, hid_t};
use hdf5_sys::h5o::*;
use hdf5_sys::h5p::*;
use hdmf_build::{Error, Result};
use hdmf_hdf5_reader::shared::{Kind, Status};

use super::handle::Handle;
use super::library::{locked, run};

/// Why values were lost, if any were.
///
/// Closing a dataset stores what its cache still holds, and may fail where nobody can be told. The
/// file keeps the cause, and fails from then on.
pub(super) type LostWrite = OnceLock<Arc<Error>>;

/// An open group, dataset or named type.
#[derive(Debug)]
pub(crate) struct Object {
    handle: ManuallyDrop<Handle>,
    lost_write: Arc<LostWrite>,
}

impl Object {
    pub(super) fn new(handle: Handle, lost_write: Arc<LostWrite>) -> Self {
        Self { handle: ManuallyDrop::new(handle), lost_write }
    }

    pub(super) fn id(&self) -> hid_t {
        self.handle.id()
    }

    pub(crate) fn status(&self) -> Result<Status> {
        // SAFETY: all zeros is a valid `H5O_info2_t`.
        let mut info: H5O_info2_t = unsafe { std::mem::zeroed() };
        // SAFETY: `info` outlives the call.
        run(|| unsafe { H5Oget_info3(self.id(), &raw mut info, H5O_INFO_BASIC) })?;
        status_in(&info)
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        let id = self.id();
        // SAFETY: no pointers, and the handle isn't dropped as well. After a failure only `H5Dclose`
        // removes the identifier; the others leave it pointing at freed memory.
        locked(|| unsafe {
            if H5Iget_type(id) != H5I_type_t::H5I_DATASET {
                H5Idec_ref(id);
            } else if let Err(error) = run(|| H5Dclose(id)) {
                self.lost_write.get_or_init(|| Arc::new(error));
            }
        });
    }
}

/// The bytes of a token. For a native file, the first half is the little-endian address.
type TokenHalves = [[u8; 8]; 2];

fn info_of(location: hid_t, name: &CStr, following: hid_t) -> Result<H5O_info2_t> {
    // SAFETY: all zeros is a valid `H5O_info2_t`.
    let mut info: H5O_info2_t = unsafe { std::mem::zeroed() };
    // SAFETY: `name` and `info` outlive the call.
    run(|| unsafe {
        H5Oget_info_by_name3(location, name.as_ptr(), &raw mut info, H5O_INFO_BASIC, following)
    })?;
    Ok(info)
}

/// The status of what `name` leads to from `location`.
pub(super) fn status_of(location: hid_t, name: &CStr) -> Result<Status> {
    status_in(&info_of(location, name, H5P_DEFAULT)?)
}

fn status_in(info: &H5O_info2_t) -> Result<Status> {
    let kind = match info.type_ {
        H5O_TYPE_GROUP => Kind::Group,
        H5O_TYPE_DATASET => Kind::Dataset,
        H5O_TYPE_NAMED_DATATYPE => Kind::NamedType,
        _ => return Err(Error::corrupt("this is neither a group nor a dataset")),
    };
    Ok(Status { kind, address: address_in(info), has_other_names: info.rc > 1 })
}

/// The number of the file that `name` leads into from `location`, and the address there.
pub(super) fn place_of(location: hid_t, name: &CStr) -> Result<(c_ulong, u64)> {
    static FOLLOWING: OnceLock<Handle> = OnceLock::new();
    let info = info_of(location, name, Handle::kept(&FOLLOWING, following_properties)?.id())?;
    Ok((info.fileno, address_in(&info)))
}

/// An external link is followed by name and for reading, whatever driver its own file has.
fn following_properties() -> Result<Handle> {
    let following = Handle::properties(H5P_CLS_LINK_ACCESS)?;
    let opening = Handle::properties(H5P_CLS_FILE_ACCESS)?;
    // SAFETY: no pointers.
    unsafe {
        run(|| H5Pset_fapl_sec2(opening.id()))?;
        run(|| H5Pset_fclose_degree(opening.id(), H5F_close_degree_t::H5F_CLOSE_STRONG))?;
        run(|| H5Pset_elink_fapl(following.id(), opening.id()))?;
        run(|| H5Pset_elink_acc_flags(following.id(), H5F_ACC_RDONLY))?;
    }
    Ok(following)
}

fn address_in(info: &H5O_info2_t) -> u64 {
    // SAFETY: a token is 16 plain bytes.
    let [address, _] = unsafe { std::mem::transmute::<H5O_token_t, TokenHalves>(info.token) };
    u64::from_le_bytes(address)
}

/// The token by which the library knows the object at an address.
pub(super) fn token_of(address: u64) -> H5O_token_t {
    let halves = [address.to_le_bytes(), [0; 8]];
    // SAFETY: a token is 16 plain bytes.
    unsafe { std::mem::transmute::<TokenHalves, H5O_token_t>(halves) }
}
