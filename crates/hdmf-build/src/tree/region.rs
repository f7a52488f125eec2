//! Reading the elements that a region reference picks.

use crate::{Array, File, Hyperslab, Index, Region, RegionSelection, Result, Selection, Values};

impl File {
    /// The elements that a region in this file picks: in their shape for one box, and otherwise in
    /// one axis.
    ///
    /// ```
    /// use hdmf_build::{Array, File, Reference, Region, RegionSelection};
    ///
    /// let file = File::in_memory();
    /// file.root().put("data", vec![10, 11, 12])?;
    /// let points = RegionSelection::Points(vec![vec![2], vec![0]]);
    /// let ends = Region::new(Reference::to("/data"), points);
    /// assert_eq!(file.read_region(&ends)?, Array::from(vec![12, 10]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the target is a group or a point lies outside it,
    /// and the errors of [`Self::dereference`] and [`Dataset::select`](crate::Dataset::select).
    pub fn read_region(&self, region: &Region) -> Result<Array> {
        let dataset = self.dereference(&region.target)?.into_dataset()?;
        let parts: Vec<Selection> = match &region.selection {
            RegionSelection::All => return dataset.select(Selection::default()),
            RegionSelection::Hyperslabs(slabs) if slabs.len() == 1 => {
                return dataset.select(box_selection(&slabs[0]));
            }
            RegionSelection::Hyperslabs(slabs) => {
                slabs.iter().map(|slab| box_selection(slab)).collect()
            }
            RegionSelection::Points(points) => {
                points.iter().map(|point| point_selection(point)).collect()
            }
        };
        let mut values = Values::zeros(dataset.dtype(), 0)?;
        for part in parts {
            values.extend(dataset.select(part)?.values())?;
        }
        Array::new(dataset.dtype().clone(), [values.len() as u64], values)
    }
}

fn point_selection(point: &[u64]) -> Selection {
    point.iter().copied().map(Index::from).collect()
}

fn box_selection(axes: &[Hyperslab]) -> Selection {
    axes.iter().map(axis_index).collect()
}

fn axis_index(slab: &Hyperslab) -> Index {
    let Hyperslab { start, stride, count, block } = slab.normalized();
    let run_from = |first: u64| first..first.saturating_add(block);
    if count == 1 {
        return run_from(start).into();
    }
    let firsts = (0..count).map(|nth| start.saturating_add(nth.saturating_mul(stride)));
    Index::List(firsts.flat_map(run_from).collect())
}
