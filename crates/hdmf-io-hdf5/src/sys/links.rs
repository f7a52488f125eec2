//! The names in groups, and what they lead to.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::mem::MaybeUninit;
use std::ptr::{null, null_mut};
use std::sync::OnceLock;

use hdf5_sys::h5::{H5_index_t::H5_INDEX_NAME, H5_iter_order_t::H5_ITER_NATIVE};
use hdf5_sys::h5g::H5Gcreate2;
use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5l::*;
use hdf5_sys::h5p::*;
use hdf5_sys::h5t::H5T_cset_t;
use hdmf_build::backend::escape;
use hdmf_build::{Error, ErrorKind, Link, ObjectPath, Result};
use hdmf_hdf5_reader::shared::{Listing, Status, unless_damaged};

use super::file::File;
use super::handle::Handle;
use super::library::{ask, run};
use super::object::{Object, place_of, status_of};
use super::text::{c_name, text_at};

/// The most bytes that are read of a link's target.
const LONGEST_TARGET: usize = 1 << 20;

/// What a name in a group stands for.
#[derive(Debug, Clone)]
pub(crate) enum Member {
    Object(Status),
    Link(Link),
}

/// What a group says of one of its names.
#[derive(Clone, Copy)]
struct LinkInfo {
    /// A plain number, since a file may hold classes that the library's enum lacks.
    class: c_int,
    /// The bytes of a soft or an external link's target.
    target_bytes: usize,
}

impl LinkInfo {
    /// # Safety
    ///
    /// `info` points at a link description that the library has filled.
    unsafe fn read(info: *const H5L_info2_t) -> Self {
        // SAFETY: the caller's promise. The class is a C enum, and the union starts with the size.
        unsafe {
            Self {
                class: (&raw const (*info).type_).cast::<c_int>().read(),
                target_bytes: (&raw const (*info).u).cast::<usize>().read(),
            }
        }
    }

    /// What the link stands for, which is `name` from `location`, and lies in the group `parent`.
    fn member(self, location: hid_t, name: &CStr, parent: &ObjectPath) -> Result<Member> {
        if self.class == H5L_TYPE_HARD as c_int {
            return status_of(location, name).map(Member::Object);
        }
        let length = self.target_bytes.min(LONGEST_TARGET);
        // Two spare zeros end both strings of an external link, whatever the file holds.
        let mut target = vec![0_u8; length + 2];
        // SAFETY: `name` outlives the call, and `target` is larger than the library is told.
        run(|| unsafe {
            H5Lget_val(location, name.as_ptr(), target.as_mut_ptr().cast(), length, H5P_DEFAULT)
        })?;
        if self.class == H5L_TYPE_SOFT as c_int {
            // SAFETY: `target` ends in a zero.
            let path = unsafe { text_at(target.as_ptr().cast()) };
            return Ok(Member::Link(Link::Soft(parent.join(&path))));
        }
        if self.class != H5L_TYPE_EXTERNAL as c_int {
            return Err(Error::unsupported("this is a user-defined kind of link"));
        }

        let mut file = null();
        let mut path = null();
        // SAFETY: `file` and `path` come to point into `target`, whose spare zeros end them.
        unsafe {
            let packed = target.as_ptr().cast();
            run(|| H5Lunpack_elink_val(packed, length, null_mut(), &raw mut file, &raw mut path))?;
            Ok(Member::Link(Link::External { file: text_at(file), path: text_at(path).into() }))
        }
    }
}

/// Properties that mark a new link's name as UTF-8 where it needs to be.
pub(super) fn link_properties(name: &str) -> Result<hid_t> {
    static FOR_UTF8: OnceLock<Handle> = OnceLock::new();
    if name.is_ascii() {
        return Ok(H5P_DEFAULT);
    }
    let properties = Handle::kept(&FOR_UTF8, || {
        let properties = Handle::properties(H5P_CLS_LINK_CREATE)?;
        // SAFETY: no pointers.
        run(|| unsafe { H5Pset_char_encoding(properties.id(), H5T_cset_t::H5T_CSET_UTF8) })?;
        Ok(properties)
    })?;
    Ok(properties.id())
}

impl Object {
    /// The members of this group, which is at `path`, sorted by name.
    pub(crate) fn members(&self, path: &ObjectPath) -> Result<Vec<(String, Result<Member>)>> {
        let mut members = Vec::new();
        for (name, link) in self.links()? {
            let member = link.member(self.id(), &name, path);
            members.push((escape(name.to_bytes()).into_owned(), member));
        }
        members.sort_by(|(a, _), (b, _)| a.cmp(b));
        Ok(members)
    }

    fn links(&self) -> Result<Vec<(CString, LinkInfo)>> {
        unsafe extern "C" fn collect(
            _: hid_t,
            name: *const c_char,
            info: *const H5L_info2_t,
            links: *mut c_void,
        ) -> c_int {
            // SAFETY: the library passes a valid name and description, and `links` is the vector below.
            unsafe {
                let links = &mut *links.cast::<Vec<(CString, LinkInfo)>>();
                links.push((CStr::from_ptr(name).to_owned(), LinkInfo::read(info)));
            }
            0
        }

        let mut links: Vec<(CString, LinkInfo)> = Vec::new();
        let output = (&raw mut links).cast();
        // SAFETY: `links` outlives the iteration.
        run(|| unsafe {
            H5Literate2(self.id(), H5_INDEX_NAME, H5_ITER_NATIVE, null_mut(), Some(collect), output)
        })?;
        Ok(links)
    }
}

impl Listing for File {
    fn root(&self) -> Result<Status> {
        status_of(self.id(), c"/")
    }

    fn objects_in(&self, group: &ObjectPath) -> Result<Vec<(String, Result<Status>)>> {
        let mut objects = Vec::new();
        for (name, member) in self.object(group)?.members(group)? {
            match member {
                Ok(Member::Link(_)) => {}
                // A user-defined link leads to no object.
                Err(error) if error.kind() == ErrorKind::Unsupported => {}
                Ok(Member::Object(status)) => objects.push((name, Ok(status))),
                Err(error) => objects.push((name, Err(error))),
            }
        }
        Ok(objects)
    }
}

impl File {
    /// The address of the object at `path`, if there is one in this file.
    pub(crate) fn address(&self, path: &ObjectPath) -> Result<Option<u64>> {
        let (own_file, _) = place_of(self.id(), c"/")?;
        let name = c_name(path.as_str())?;
        let Some((file, address)) = unless_damaged(place_of(self.id(), &name))? else {
            return Ok(None);
        };
        if file != own_file {
            let cause = format!("HDF5 can't refer to {path}, which is in another file");
            return Err(Error::unsupported(cause));
        }
        Ok(Some(address))
    }

    pub(crate) fn member(&self, path: &ObjectPath) -> Result<Option<Member>> {
        let Some(parent) = path.parent() else {
            return Ok(Some(Member::Object(status_of(self.id(), c"/")?)));
        };
        let name = c_name(path.as_str())?;
        // SAFETY: `name` outlives the call.
        if !ask(|| unsafe { H5Lexists(self.id(), name.as_ptr(), H5P_DEFAULT) })? {
            return Ok(None);
        }
        let mut info = MaybeUninit::<H5L_info2_t>::zeroed();
        // SAFETY: `name` and `info` outlive the call, which fills `info`.
        let link = unsafe {
            run(|| H5Lget_info2(self.id(), name.as_ptr(), info.as_mut_ptr(), H5P_DEFAULT))?;
            LinkInfo::read(info.as_ptr())
        };
        link.member(self.id(), &name, &parent).map(Some)
    }

    pub(crate) fn create_group(&self, parent: &Object, name: &str) -> Result<Object> {
        static CREATION: OnceLock<Handle> = OnceLock::new();
        let naming = link_properties(name)?;
        let name = c_name(name)?;
        let creation =
            Handle::kept(&CREATION, || Handle::timeless_properties(H5P_CLS_GROUP_CREATE))?;
        // SAFETY: `name` outlives the call.
        let group = Handle::new(|| unsafe {
            H5Gcreate2(parent.id(), name.as_ptr(), naming, creation.id(), H5P_DEFAULT)
        })?;
        Ok(self.adopt(group))
    }

    pub(crate) fn create_link(&self, parent: &Object, name: &str, link: &Link) -> Result<()> {
        let own_name = c_name(name)?;
        let target_name = c_name(link.path().as_str())?;
        let naming = link_properties(name)?;

        let here = parent.id();
        let name = own_name.as_ptr();
        let target = target_name.as_ptr();
        // SAFETY: each string outlives its call.
        unsafe {
            match link {
                Link::External { file, .. } => {
                    let file = c_name(file)?;
                    run(|| {
                        H5Lcreate_external(file.as_ptr(), target, here, name, naming, H5P_DEFAULT)
                    })
                }
                Link::Hard(_) => {
                    run(|| H5Lcreate_hard(here, target, here, name, naming, H5P_DEFAULT))
                }
                _ => run(|| H5Lcreate_soft(target, here, name, naming, H5P_DEFAULT)),
            }
        }
    }

    pub(crate) fn rename(&self, from: &ObjectPath, to: &ObjectPath) -> Result<()> {
        let naming = link_properties(to.name())?;
        let from = c_name(from.as_str())?;
        let to = c_name(to.as_str())?;
        // SAFETY: both names outlive the call.
        run(|| unsafe {
            H5Lmove(self.id(), from.as_ptr(), self.id(), to.as_ptr(), naming, H5P_DEFAULT)
        })
    }

    pub(crate) fn remove(&self, path: &ObjectPath) -> Result<()> {
        let name = c_name(path.as_str())?;
        // SAFETY: `name` outlives the call.
        run(|| unsafe { H5Ldelete(self.id(), name.as_ptr(), H5P_DEFAULT) })
    }
}
