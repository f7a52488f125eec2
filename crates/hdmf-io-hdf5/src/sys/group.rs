//! Objects, and the links that name them.

use std::ffi::{CStr, CString, c_char, c_void};
use std::mem::ManuallyDrop;
use std::ptr::{null, null_mut};
use std::sync::{Arc, OnceLock};

use hdf5_sys::h5::{H5_index_t, H5_iter_order_t};
use hdf5_sys::h5d::H5Dclose;
use hdf5_sys::h5g::H5Gcreate2;
use hdf5_sys::h5i::{H5I_type_t, H5Idec_ref, H5Iget_type, hid_t};
use hdf5_sys::h5l::*;
use hdf5_sys::h5o::*;
use hdf5_sys::h5p::*;
use hdf5_sys::h5t::H5T_cset_t;
use hdmf_build::backend::escape;
use hdmf_build::{Error, Link, ObjectPath, Result};

use super::{File, Handle, c_name, call, locked, text_at, unless_damaged};

/// An open group, dataset or named type.
#[derive(Debug)]
pub(crate) struct Object(pub(super) ManuallyDrop<Handle>, Arc<Loss>);

/// Closing a dataset stores what its cache still holds, and may fail where nobody can be told. The
/// file keeps the cause, and fails from then on.
pub(super) type Loss = OnceLock<String>;

impl Drop for Object {
    fn drop(&mut self) {
        let id = self.0.0;
        // SAFETY: no pointers, and the handle isn't dropped as well. After a failure only `H5Dclose`
        // removes the identifier; the others leave it pointing at freed memory.
        locked(|| unsafe {
            match H5Iget_type(id) {
                H5I_type_t::H5I_DATASET => call(|| H5Dclose(id))
                    .map_or_else(|error| drop(self.1.set(error.cause().to_owned())), drop),
                _ => _ = H5Idec_ref(id),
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

/// What a name in a group stands for.
#[derive(Debug, Clone)]
pub(crate) enum Member {
    Object(Status),
    Link(Link),
}

impl Status {
    /// The status of what `name` leads to from `location`.
    pub(super) fn of(location: hid_t, name: &CStr) -> Result<Self> {
        // SAFETY: all zeros is a valid `H5O_info2_t`; `name` and `info` outlive the call; a token is
        // 16 plain bytes, which for a native file start with the little-endian address.
        let (info, token) = unsafe {
            let mut info: H5O_info2_t = std::mem::zeroed();
            call(|| {
                H5Oget_info_by_name3(
                    location,
                    name.as_ptr(),
                    &raw mut info,
                    H5O_INFO_BASIC,
                    H5P_DEFAULT,
                )
            })?;
            (info, std::mem::transmute::<H5O_token_t, [[u8; 8]; 2]>(info.token))
        };
        let kind = match info.type_ {
            H5O_TYPE_GROUP => Kind::Group,
            H5O_TYPE_DATASET => Kind::Dataset,
            H5O_TYPE_NAMED_DATATYPE => Kind::NamedType,
            _ => return Err(Error::unsupported("this is neither a group nor a dataset")),
        };
        #[allow(clippy::useless_conversion, reason = "the width depends on the platform")]
        let file_number = info.fileno.into();
        Ok(Self {
            kind,
            address: u64::from_le_bytes(token[0]),
            has_other_names: info.rc > 1,
            file_number,
        })
    }
}

/// The link's class as a plain number, since a file may hold classes that the enum lacks.
///
/// # Safety
///
/// `info` points at a link description that the library has filled.
unsafe fn class_and_size(info: *const H5L_info2_t) -> (i32, usize) {
    // SAFETY: the caller's promise. The class is a C enum, and the union starts with the size.
    unsafe {
        (
            (&raw const (*info).type_).cast::<i32>().read(),
            (&raw const (*info).u).cast::<usize>().read(),
        )
    }
}

fn member(
    location: hid_t,
    name: &CStr,
    (class, size): (i32, usize),
    parent: &ObjectPath,
) -> Result<Member> {
    if class == H5L_TYPE_HARD as i32 {
        return Status::of(location, name).map(Member::Object);
    }
    // The spare zeros end both strings, whatever the file holds.
    let mut value = vec![0_u8; size.min(1 << 20) + 2];
    let (mut file, mut path) = (null(), null());
    // SAFETY: `value` is larger than the library is told; `file` and `path` point into it.
    unsafe {
        call(|| {
            H5Lget_val(
                location,
                name.as_ptr(),
                value.as_mut_ptr().cast(),
                value.len() - 2,
                H5P_DEFAULT,
            )
        })?;
        if class == H5L_TYPE_SOFT as i32 {
            return Ok(Member::Link(Link::Soft(parent.join(&text_at(value.as_ptr().cast())))));
        }
        if class != H5L_TYPE_EXTERNAL as i32 {
            return Err(Error::unsupported("this is a user-defined kind of link"));
        }
        call(|| {
            H5Lunpack_elink_val(
                value.as_ptr().cast(),
                value.len() - 2,
                null_mut(),
                &raw mut file,
                &raw mut path,
            )
        })?;
        Ok(Member::Link(Link::External { file: text_at(file), path: text_at(path).into() }))
    }
}

/// Properties that mark a new link's name as UTF-8 where it needs to be.
pub(super) fn link_properties(path: &ObjectPath) -> Result<Handle> {
    let properties = Handle::properties(H5P_CLS_LINK_CREATE)?;
    if !path.name().is_ascii() {
        // SAFETY: no pointers.
        call(|| unsafe { H5Pset_char_encoding(properties.0, H5T_cset_t::H5T_CSET_UTF8) })?;
    }
    Ok(properties)
}

impl Object {
    pub(crate) fn status(&self) -> Result<Status> {
        Status::of(self.0.0, c".")
    }

    /// The members of this group, which is at `path`, sorted by name.
    pub(crate) fn members(&self, path: &ObjectPath) -> Result<Vec<(String, Result<Member>)>> {
        type Found = Vec<(CString, (i32, usize))>;
        unsafe extern "C" fn collect(
            _: hid_t,
            name: *const c_char,
            info: *const H5L_info2_t,
            found: *mut c_void,
        ) -> i32 {
            // SAFETY: the library passes a valid name and description, and `found` is the vector below.
            unsafe {
                (*found.cast::<Found>())
                    .push((CStr::from_ptr(name).to_owned(), class_and_size(info)))
            };
            0
        }
        let mut found = Found::new();
        let (index, order) = (H5_index_t::H5_INDEX_NAME, H5_iter_order_t::H5_ITER_NATIVE);
        // SAFETY: `found` outlives the iteration.
        call(|| unsafe {
            H5Literate2(self.0.0, index, order, null_mut(), Some(collect), (&raw mut found).cast())
        })?;
        let describe = |(name, link): (CString, _)| {
            (escape(name.to_bytes()).into_owned(), member(self.0.0, &name, link, path))
        };
        let mut members: Vec<_> = found.into_iter().map(describe).collect();
        members.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(members)
    }
}

impl File {
    pub(super) fn adopt(&self, handle: Handle) -> Object {
        Object(ManuallyDrop::new(handle), self.1.clone())
    }

    pub(crate) fn object(&self, path: &ObjectPath) -> Result<Object> {
        let name = c_name(path.as_str())?;
        // SAFETY: `name` outlives the call.
        Handle::new(|| unsafe { H5Oopen(self.0.0, name.as_ptr(), H5P_DEFAULT) })
            .map(|handle| self.adopt(handle))
    }

    /// Opens an object whose status was read from this file, without looking its path up again.
    pub(crate) fn object_with(&self, status: &Status) -> Result<Object> {
        // SAFETY: a token is 16 plain bytes, and this one is as the library gave it.
        Handle::new(|| unsafe {
            H5Oopen_by_token(
                self.0.0,
                std::mem::transmute::<[[u8; 8]; 2], H5O_token_t>([
                    status.address.to_le_bytes(),
                    [0; 8],
                ]),
            )
        })
        .map(|handle| self.adopt(handle))
    }

    /// The address of the object at `path`, if there is one in this file.
    pub(crate) fn address(&self, path: &ObjectPath) -> Result<Option<u64>> {
        let here = Status::of(self.0.0, c"/")?.file_number;
        match unless_damaged(Status::of(self.0.0, &c_name(path.as_str())?))? {
            Some(status) if status.file_number != here => Err(Error::unsupported(format!(
                "HDF5 can't refer to {path}, which is in another file"
            ))),
            status => Ok(status.map(|status| status.address)),
        }
    }

    pub(crate) fn member(&self, path: &ObjectPath) -> Result<Option<Member>> {
        let (Some(parent), name) = (path.parent(), c_name(path.as_str())?) else {
            return Status::of(self.0.0, c"/").map(|status| Some(Member::Object(status)));
        };
        let mut info = std::mem::MaybeUninit::<H5L_info2_t>::zeroed();
        // SAFETY: `name` and `info` outlive the calls, the second of which fills `info`.
        let link = unsafe {
            if call(|| H5Lexists(self.0.0, name.as_ptr(), H5P_DEFAULT))? == 0 {
                return Ok(None);
            }
            call(|| H5Lget_info2(self.0.0, name.as_ptr(), info.as_mut_ptr(), H5P_DEFAULT))?;
            class_and_size(info.as_ptr())
        };
        member(self.0.0, &name, link, &parent).map(Some)
    }

    pub(crate) fn create_group(&self, path: &ObjectPath) -> Result<Object> {
        let (name, lcpl, gcpl) = (
            c_name(path.as_str())?,
            link_properties(path)?,
            Handle::properties(H5P_CLS_GROUP_CREATE)?,
        );
        // SAFETY: `name` outlives the calls.
        unsafe {
            call(|| H5Pset_obj_track_times(gcpl.0, 0))?;
            Handle::new(|| H5Gcreate2(self.0.0, name.as_ptr(), lcpl.0, gcpl.0, H5P_DEFAULT))
                .map(|handle| self.adopt(handle))
        }
    }

    pub(crate) fn create_link(&self, path: &ObjectPath, link: &Link) -> Result<()> {
        let (name, target, lcpl) =
            (c_name(path.as_str())?, c_name(link.path().as_str())?, link_properties(path)?);
        let other = c_name(if let Link::External { file, .. } = link { file } else { "" })?;
        let (file, name, target) = (self.0.0, name.as_ptr(), target.as_ptr());
        // SAFETY: the strings, though shadowed, live to the end of the function.
        call(|| unsafe {
            match link {
                Link::External { .. } => {
                    H5Lcreate_external(other.as_ptr(), target, file, name, lcpl.0, H5P_DEFAULT)
                }
                Link::Hard(_) => H5Lcreate_hard(file, target, file, name, lcpl.0, H5P_DEFAULT),
                _ => H5Lcreate_soft(target, file, name, lcpl.0, H5P_DEFAULT),
            }
        })
        .map(drop)
    }

    pub(crate) fn remove(&self, path: &ObjectPath) -> Result<()> {
        let name = c_name(path.as_str())?;
        // SAFETY: `name` outlives the call.
        call(|| unsafe { H5Ldelete(self.0.0, name.as_ptr(), H5P_DEFAULT) }).map(drop)
    }
}
