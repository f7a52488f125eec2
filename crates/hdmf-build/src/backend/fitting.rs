//! Asking a backend for the layout of a new dataset.

use crate::backend::Sink;
use crate::{DatasetInfo, Error, Result};

impl DatasetInfo {
    /// This dataset as `sink` would lay it out.
    ///
    /// # Errors
    ///
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if the format can't honour a setting,
    /// [`Invalid`](crate::ErrorKind::Invalid) if the type can't hold the fill value, and the errors
    /// of [`Self::check`].
    pub fn fitted(&self, sink: &dyn Sink) -> Result<Self> {
        let mut info = self.clone();
        if let Some(fill) = info.storage.fill.take() {
            let fill = fill.cast(&self.dtype).map_err(|error| error.context("the fill value"))?;
            info.storage.fill = Some(fill);
        }
        info.check()?;
        let fit = sink.fit(&info);
        if !fit.changes.is_empty() {
            let changes = fit.changes.join("; ");
            return Err(Error::unsupported(format!("the format can't store it so: {changes}")));
        }
        info.storage = fit.storage;
        info.check()?;
        Ok(info)
    }
}
