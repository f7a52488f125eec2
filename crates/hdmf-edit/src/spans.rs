//! Pointers to a part of a dataset: regions, and rows that name samples of a series.
//!
//! Validation doesn't hold these to the length of their target, so a dataset that shrinks is checked here.

use hdmf_build::{Array, Error, File, ObjectPath, Reference, Result, Values};
use hdmf_container::support::is_within;
use hdmf_validate::rules::EXTERNAL_FRAMES;

use crate::rehearsal::Rehearsal;
use crate::store::read;
use crate::survey::{Form, Pointer};

impl Rehearsal<'_> {
    /// Refuses a pointer to elements that were there before the edit, and aren't after it.
    pub(crate) fn check_spans(&self, pointer: &Pointer) -> Result<()> {
        if matches!(pointer.form, Form::Link(_)) {
            return Ok(());
        }
        let elements = read(&self.after, &pointer.holder, pointer.attribute())?;
        let Some(lost) = self.first_lost(&elements)? else { return Ok(()) };
        let cause = format!("it points at {lost}, which the edit would cut off");
        Err(Error::invalid(cause).at(pointer.location()))
    }

    fn first_lost(&self, elements: &Array) -> Result<Option<String>> {
        if let Values::Region(regions) = elements.values() {
            for region in regions {
                let Some(target) = region.target.path() else { continue };
                if self.stops_fitting(target, |axes| is_within(&region.selection, axes))? {
                    return Ok(Some(region.to_string()));
                }
            }
            return Ok(None);
        }
        let fields = ["idx_start", "count", "timeseries"].map(|name| elements.field(name));
        let [Some(starts), Some(counts), Some(all_series)] = fields else { return Ok(None) };
        let spans = starts.into_vec::<i64>()?.into_iter().zip(counts.into_vec::<i64>()?);
        for ((start, count), series) in spans.zip(all_series.into_vec::<Reference>()?) {
            // Negative numbers mark what wasn't recorded.
            if let (Ok(start), Ok(count)) = (u64::try_from(start), u64::try_from(count))
                && let Some(series) = series.path()
            {
                let end = start.saturating_add(count);
                let is_external = axes_at(&self.after, &series.join(EXTERNAL_FRAMES))?.is_some();
                let measure = series.join(if is_external { "timestamps" } else { "data" });
                if self.stops_fitting(&measure, |axes| axes.first() >= Some(&end))? {
                    return Ok(Some(format!("the samples {start}..{end} of {series}")));
                }
            }
        }
        Ok(None)
    }

    fn stops_fitting(&self, dataset: &ObjectPath, fits: impl Fn(&[u64]) -> bool) -> Result<bool> {
        let fits_in =
            |file| Ok::<_, Error>(axes_at(file, dataset)?.is_some_and(|axes| fits(&axes)));
        Ok(!fits_in(&self.after)? && fits_in(self.before)?)
    }
}

fn axes_at(file: &File, path: &ObjectPath) -> Result<Option<Vec<u64>>> {
    let Some(object) = file.root().find(path.as_str())? else { return Ok(None) };
    Ok(object.into_dataset().ok().map(|dataset| dataset.shape().to_vec()))
}
