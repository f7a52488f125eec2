//! Dataspaces: shapes and selections.

use std::ffi::c_int;
use std::ptr::{null, null_mut};

use hdf5_sys::h5s::*;
use hdmf_build::{Block, Error, Hyperslab, RegionSelection, Result, Shape, limits};

use super::{Handle, call, locked};

pub(super) struct Space(pub(super) Handle);

impl Space {
    pub(super) fn new(shape: &Shape, max_shape: Option<&[Option<u64>]>) -> Result<Self> {
        let axes = shape.axes();
        let max: Vec<_> = (0..axes.len())
            .map(|axis| {
                max_shape
                    .and_then(|max| max.get(axis))
                    .map_or(axes[axis], |max| max.unwrap_or(H5S_UNLIMITED))
            })
            .collect();
        // SAFETY: both arrays have the stated rank.
        let handle = Handle::new(|| unsafe {
            match shape {
                Shape::Null => H5Screate(H5S_class_t::H5S_NULL),
                _ if axes.is_empty() => H5Screate(H5S_class_t::H5S_SCALAR),
                _ => H5Screate_simple(axes.len() as c_int, axes.as_ptr(), max.as_ptr()),
            }
        });
        handle.map(Self)
    }

    fn rank(&self) -> Result<usize> {
        // SAFETY: no pointers.
        call(|| unsafe { H5Sget_simple_extent_ndims(self.0.0) }).map(|rank| rank as usize)
    }

    /// The shape, and how far each axis may grow.
    pub(super) fn extent(&self) -> Result<(Shape, Vec<Option<u64>>)> {
        let (mut axes, mut max) = (vec![0; self.rank()?], vec![0; self.rank()?]);
        // SAFETY: both arrays have the space's rank.
        unsafe {
            if locked(|| H5Sget_simple_extent_type(self.0.0)) == H5S_class_t::H5S_NULL {
                return Ok((Shape::Null, Vec::new()));
            }
            call(|| H5Sget_simple_extent_dims(self.0.0, axes.as_mut_ptr(), max.as_mut_ptr()))?;
        }
        Ok((
            axes.into(),
            max.into_iter().map(|max| (max != H5S_UNLIMITED).then_some(max)).collect(),
        ))
    }

    fn check_rank(&self, rank: usize) -> Result<()> {
        if rank == self.rank()? {
            Ok(())
        } else {
            Err(Error::invalid(format!("the dataset doesn't have {rank} axes")))
        }
    }

    pub(super) fn select_block(&self, block: &Block) -> Result<()> {
        self.check_rank(block.shape().len())?;
        if block.shape().is_empty() {
            return Ok(());
        }
        let (start, count) = (block.start().as_ptr(), block.shape().as_ptr());
        // SAFETY: both arrays have the space's rank.
        call(|| unsafe {
            H5Sselect_hyperslab(
                self.0.0,
                H5S_seloper_t::H5S_SELECT_SET,
                start,
                null(),
                count,
                null(),
            )
        })
        .map(drop)
    }

    pub(super) fn select(&self, selection: &RegionSelection) -> Result<()> {
        if *selection == RegionSelection::All {
            return Ok(());
        }
        // SAFETY: no pointers.
        call(|| unsafe { H5Sselect_none(self.0.0) })?;
        match selection {
            RegionSelection::Points(points) => points.iter().try_for_each(|point| {
                self.check_rank(point.len())?;
                // SAFETY: the point has the space's rank.
                call(|| unsafe {
                    H5Sselect_elements(
                        self.0.0,
                        H5S_seloper_t::H5S_SELECT_APPEND,
                        1,
                        point.as_ptr(),
                    )
                })
                .map(drop)
            }),
            RegionSelection::Hyperslabs(slabs) => slabs.iter().try_for_each(|slab| {
                self.check_rank(slab.len())?;
                let part = |get: fn(&Hyperslab) -> u64| slab.iter().map(get).collect::<Vec<_>>();
                let parts =
                    [part(|s| s.start), part(|s| s.stride), part(|s| s.count), part(|s| s.block)];
                let [start, stride, count, block] = parts.each_ref().map(|part| part.as_ptr());
                // SAFETY: the four arrays have the space's rank.
                call(|| unsafe {
                    H5Sselect_hyperslab(
                        self.0.0,
                        H5S_seloper_t::H5S_SELECT_OR,
                        start,
                        stride,
                        count,
                        block,
                    )
                })
                .map(drop)
            }),
            _ => Err(Error::unsupported("HDF5 can't store this kind of region")),
        }
    }

    /// The selection, in the one spelling that backends give.
    pub(super) fn selection(&self) -> Result<RegionSelection> {
        let mut selection = self.selection_as_stored()?;
        if let RegionSelection::Hyperslabs(slabs) = &mut selection {
            for axis in slabs.iter_mut().flatten() {
                *axis = axis.normalized();
            }
        }
        Ok(selection)
    }

    /// The selection. A count or a block that has no limit is `u64::MAX`.
    pub(super) fn selection_as_stored(&self) -> Result<RegionSelection> {
        let (space, rank) = (self.0.0, self.rank()?.max(1));
        let list = |count: i64, width: usize| match (count as u64).saturating_mul(width as u64 * 8)
        {
            bytes if bytes > limits::ATTRIBUTE_BYTES => {
                Err(Error::limit("the size of a region", "256 MiB"))
            }
            bytes => {
                // Each point or box becomes a vector of its own, and perhaps JSON.
                limits::check_memory(32 * bytes, "the region")?;
                Ok(vec![0_u64; count as usize * width])
            }
        };
        // SAFETY: each buffer is sized from the rank and the count that the library has just given.
        unsafe {
            Ok(match locked(|| H5Sget_select_type(space)) {
                H5S_sel_type::H5S_SEL_ALL => RegionSelection::All,
                H5S_sel_type::H5S_SEL_POINTS => {
                    let count = call(|| H5Sget_select_elem_npoints(space))?;
                    let mut points = list(count, rank)?;
                    call(|| {
                        H5Sget_select_elem_pointlist(space, 0, count as u64, points.as_mut_ptr())
                    })?;
                    RegionSelection::Points(points.chunks(rank).map(<[_]>::to_vec).collect())
                }
                H5S_sel_type::H5S_SEL_HYPERSLABS
                    if call(|| H5Sis_regular_hyperslab(space))? > 0 =>
                {
                    let mut parts = [(); 4].map(|()| vec![0; rank]);
                    let mut pointers = [null_mut(); 4];
                    pointers
                        .iter_mut()
                        .zip(&mut parts)
                        .for_each(|(pointer, part)| *pointer = part.as_mut_ptr());
                    call(|| {
                        H5Sget_regular_hyperslab(
                            space,
                            pointers[0],
                            pointers[1],
                            pointers[2],
                            pointers[3],
                        )
                    })?;
                    let [start, stride, count, block] = parts;
                    let axis = |at: usize| Hyperslab {
                        start: start[at],
                        stride: stride[at],
                        count: count[at],
                        block: block[at],
                    };
                    RegionSelection::Hyperslabs(vec![(0..rank).map(axis).collect()])
                }
                H5S_sel_type::H5S_SEL_HYPERSLABS => {
                    let count = call(|| H5Sget_select_hyper_nblocks(space))?;
                    let mut corners = list(count, 2 * rank)?;
                    call(|| {
                        H5Sget_select_hyper_blocklist(space, 0, count as u64, corners.as_mut_ptr())
                    })?;
                    let slab = |pair: &[u64]| {
                        (0..rank)
                            .map(|at| (pair[at]..pair[rank + at].saturating_add(1)).into())
                            .collect()
                    };
                    RegionSelection::Hyperslabs(corners.chunks(2 * rank).map(slab).collect())
                }
                H5S_sel_type::H5S_SEL_NONE => RegionSelection::Hyperslabs(Vec::new()),
                _ => return Err(Error::corrupt("a selection is of no known kind")),
            })
        }
    }
}
