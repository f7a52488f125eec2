//! Which elements of a dataspace are selected.

use std::ptr::null;

use hdf5_sys::h5s::H5S_seloper_t::{H5S_SELECT_APPEND, H5S_SELECT_OR, H5S_SELECT_SET};
use hdf5_sys::h5s::*;
use hdmf_build::{Block, Error, Hyperslab, RegionSelection, Result};
use hdmf_hdf5_reader::shared::check_region_size;

use super::library::{ask, call, locked, run};
use super::space::Space;

impl Space {
    fn check_rank(&self, rank: usize) -> Result<()> {
        if rank != self.rank()? {
            return Err(Error::invalid(format!("the dataset doesn't have {rank} axes")));
        }
        Ok(())
    }

    pub(super) fn select_block(&self, block: &Block) -> Result<()> {
        self.check_rank(block.shape().len())?;
        if block.shape().is_empty() {
            return Ok(());
        }
        let start = block.start().as_ptr();
        let count = block.shape().as_ptr();
        // SAFETY: both arrays have the space's rank.
        run(|| unsafe {
            H5Sselect_hyperslab(self.id(), H5S_SELECT_SET, start, null(), count, null())
        })
    }

    pub(super) fn select(&self, selection: &RegionSelection) -> Result<()> {
        if *selection == RegionSelection::All {
            return Ok(());
        }
        // SAFETY: no pointers.
        run(|| unsafe { H5Sselect_none(self.id()) })?;
        match selection {
            RegionSelection::Points(points) => {
                for point in points {
                    self.add_point(point)?;
                }
            }
            RegionSelection::Hyperslabs(slabs) => {
                for slab in slabs {
                    self.add_hyperslab(slab)?;
                }
            }
            _ => return Err(Error::unsupported("HDF5 can't store this kind of region")),
        }
        Ok(())
    }

    fn add_point(&self, point: &[u64]) -> Result<()> {
        self.check_rank(point.len())?;
        // SAFETY: the point has the space's rank.
        run(|| unsafe { H5Sselect_elements(self.id(), H5S_SELECT_APPEND, 1, point.as_ptr()) })
    }

    fn add_hyperslab(&self, slab: &[Hyperslab]) -> Result<()> {
        self.check_rank(slab.len())?;
        let start: Vec<_> = slab.iter().map(|axis| axis.start).collect();
        let stride: Vec<_> = slab.iter().map(|axis| axis.stride).collect();
        let count: Vec<_> = slab.iter().map(|axis| axis.count).collect();
        let block: Vec<_> = slab.iter().map(|axis| axis.block).collect();
        // SAFETY: the four arrays have the space's rank.
        run(|| unsafe {
            H5Sselect_hyperslab(
                self.id(),
                H5S_SELECT_OR,
                start.as_ptr(),
                stride.as_ptr(),
                count.as_ptr(),
                block.as_ptr(),
            )
        })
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
        let rank = self.rank()?.max(1);
        // SAFETY: no pointers.
        let selection = match locked(|| unsafe { H5Sget_select_type(self.id()) }) {
            H5S_sel_type::H5S_SEL_ALL => RegionSelection::All,
            H5S_sel_type::H5S_SEL_NONE => RegionSelection::Hyperslabs(Vec::new()),
            H5S_sel_type::H5S_SEL_POINTS => RegionSelection::Points(self.selected_points(rank)?),
            H5S_sel_type::H5S_SEL_HYPERSLABS if self.is_regular()? => {
                RegionSelection::Hyperslabs(vec![self.regular_hyperslab(rank)?])
            }
            H5S_sel_type::H5S_SEL_HYPERSLABS => {
                RegionSelection::Hyperslabs(self.selected_boxes(rank)?)
            }
            _ => return Err(Error::corrupt("a selection is of no known kind")),
        };
        Ok(selection)
    }

    fn is_regular(&self) -> Result<bool> {
        // SAFETY: no pointers.
        ask(|| unsafe { H5Sis_regular_hyperslab(self.id()) })
    }

    fn selected_points(&self, rank: usize) -> Result<Vec<Vec<u64>>> {
        // SAFETY: no pointers.
        let count = call(|| unsafe { H5Sget_select_elem_npoints(self.id()) })? as u64;
        let mut points = coordinate_buffer(count, rank)?;
        // SAFETY: the buffer is sized from the rank and the count that the library has given.
        run(|| unsafe { H5Sget_select_elem_pointlist(self.id(), 0, count, points.as_mut_ptr()) })?;
        Ok(points.chunks(rank).map(<[_]>::to_vec).collect())
    }

    fn regular_hyperslab(&self, rank: usize) -> Result<Vec<Hyperslab>> {
        let mut start = vec![0; rank];
        let mut stride = vec![0; rank];
        let mut count = vec![0; rank];
        let mut block = vec![0; rank];
        // SAFETY: the four arrays have the space's rank.
        run(|| unsafe {
            H5Sget_regular_hyperslab(
                self.id(),
                start.as_mut_ptr(),
                stride.as_mut_ptr(),
                count.as_mut_ptr(),
                block.as_mut_ptr(),
            )
        })?;
        let along = |axis: usize| Hyperslab {
            start: start[axis],
            stride: stride[axis],
            count: count[axis],
            block: block[axis],
        };
        Ok((0..rank).map(along).collect())
    }

    fn selected_boxes(&self, rank: usize) -> Result<Vec<Vec<Hyperslab>>> {
        // SAFETY: no pointers.
        let count = call(|| unsafe { H5Sget_select_hyper_nblocks(self.id()) })? as u64;
        let mut corners = coordinate_buffer(count, 2 * rank)?;
        // SAFETY: the buffer is sized from the rank and the count that the library has given.
        run(|| unsafe {
            H5Sget_select_hyper_blocklist(self.id(), 0, count, corners.as_mut_ptr())
        })?;

        let mut boxes = Vec::new();
        for pair in corners.chunks(2 * rank) {
            let (first, last) = pair.split_at(rank);
            let ranges = first.iter().zip(last).map(|(first, last)| *first..last.saturating_add(1));
            boxes.push(ranges.map(Hyperslab::from).collect());
        }
        Ok(boxes)
    }
}

/// Zeros for `count` entries of `width` coordinates each, if a region may be so large.
fn coordinate_buffer(count: u64, width: usize) -> Result<Vec<u64>> {
    check_region_size(count, width)?;
    Ok(vec![0; count as usize * width])
}
