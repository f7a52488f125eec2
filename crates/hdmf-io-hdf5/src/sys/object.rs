//! Open groups, datasets and named types.

use std::ffi::CStr;
use std::mem::ManuallyDrop;
use std::sync::{Arc, OnceLock};

use hdf5_sys::h5d::H5Dclose;
use hdf5_sys::h5i::{H5I_type_t, H5Idec_ref, H5Iget_type, hid_t};
use hdf5_sys::h5o::*;
use hdf5_sys::h5p::H5P_DEFAULT;
use hdmf_build::{Error, Result};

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
        Status::of(self.id(), c".")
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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Group,
    Dataset,
    NamedType,
}

/// What an object's header says of it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Status {
    pub(crate) kind: Kind,
    pub(crate) address: u64,
    pub(crate) has_other_names: bool,
    pub(super) file_number: u64,
}

/// The bytes of a token. For a native file, the first half is the little-endian address.
type TokenHalves = [[u8; 8]; 2];

impl Status {
    /// The status of what `name` leads to from `location`.
    pub(super) fn of(location: hid_t, name: &CStr) -> Result<Self> {
        // SAFETY: all zeros is a valid `H5O_info2_t`.
        let mut info: H5O_info2_t = unsafe { std::mem::zeroed() };
        // SAFETY: `name` and `info` outlive the call.
        run(|| unsafe {
            H5Oget_info_by_name3(
                location,
                name.as_ptr(),
                &raw mut info,
                H5O_INFO_BASIC,
                H5P_DEFAULT,
            )
        })?;
        let kind = match info.type_ {
            H5O_TYPE_GROUP => Kind::Group,
            H5O_TYPE_DATASET => Kind::Dataset,
            H5O_TYPE_NAMED_DATATYPE => Kind::NamedType,
            _ => return Err(Error::unsupported("this is neither a group nor a dataset")),
        };
        // SAFETY: a token is 16 plain bytes.
        let [address, _] = unsafe { std::mem::transmute::<H5O_token_t, TokenHalves>(info.token) };
        #[allow(clippy::useless_conversion, reason = "the width depends on the platform")]
        let file_number = info.fileno.into();
        let has_other_names = info.rc > 1;
        Ok(Self { kind, address: u64::from_le_bytes(address), has_other_names, file_number })
    }

    /// The token by which the library knows the object.
    pub(super) fn token(&self) -> H5O_token_t {
        let halves = [self.address.to_le_bytes(), [0; 8]];
        // SAFETY: a token is 16 plain bytes.
        unsafe { std::mem::transmute::<TokenHalves, H5O_token_t>(halves) }
    }
}
