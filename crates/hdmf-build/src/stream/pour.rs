//! A stream on its way into a dataset.

use std::fmt;

use super::parts::{Observer, PartsAlong, PlacedParts};
use super::window::Window;
use crate::tree::UnfinishedStream;
use crate::{Array, Block, Dataset, Result};

/// A dataset that exists, and whose [`Stream`](crate::Stream) is yet to be drained. Dropped
/// unfinished, it removes the dataset. Closing the file before either is an error.
///
/// ```
/// use hdmf_build::{File, Pour, Storage, Stream};
///
/// let root = File::in_memory().root();
/// let data = root.start_stream("data", Stream::stack(0, 0..500), Storage::default())?;
/// let seconds = Stream::stack(0, (0..500).map(f64::from));
/// let times = root.start_stream("timestamps", seconds, Storage::default())?;
/// let datasets = Pour::finish_together(vec![data, times])?;
/// assert_eq!(datasets[1].shape(), [500]);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub struct Pour<'a> {
    dataset: Dataset,
    flow: Flow<'a>,
    observers: Vec<Observer<'a>>,
    is_kept: bool,
    _unfinished: UnfinishedStream,
}

/// The parts that are yet to come.
pub(super) enum Flow<'a> {
    Along { items: PartsAlong<'a>, window: Window },
    Placed(PlacedParts<'a>),
    Drained,
}

impl<'a> Pour<'a> {
    pub(super) fn new(dataset: Dataset, flow: Flow<'a>, observers: Vec<Observer<'a>>) -> Self {
        Self {
            _unfinished: UnfinishedStream::new(&dataset),
            dataset,
            flow,
            observers,
            is_kept: false,
        }
    }

    /// The dataset, for its attributes and for references to it.
    pub fn dataset(&self) -> &Dataset {
        &self.dataset
    }

    /// Drains the stream.
    ///
    /// # Errors
    ///
    /// [`Caller`](crate::ErrorKind::Caller) if your own code fails to give a part,
    /// [`Invalid`](crate::ErrorKind::Invalid) if a part doesn't suit the dataset's shape or type,
    /// and the errors of [`Dataset::write`]. The dataset is then removed.
    pub fn finish(mut self) -> Result<Dataset> {
        while self.step()? {}
        Ok(self.keep())
    }

    /// Drains several streams a part from each in turn, as streams from one source need. If one
    /// fails, all their datasets are removed.
    ///
    /// # Errors
    ///
    /// The first error of any stream, as for [`Self::finish`].
    pub fn finish_together(mut pours: Vec<Self>) -> Result<Vec<Dataset>> {
        let mut has_more = true;
        while has_more {
            has_more = false;
            for pour in &mut pours {
                has_more |= pour.step()?;
            }
        }
        Ok(pours.into_iter().map(Self::keep).collect())
    }

    fn keep(mut self) -> Dataset {
        self.is_kept = true;
        self.dataset.clone()
    }

    /// Takes one part, and tells whether there may be more.
    fn step(&mut self) -> Result<bool> {
        let stepped = self.take_part();
        if !matches!(stepped, Ok(true)) {
            self.flow = Flow::Drained;
        }
        self.dataset.locate(stepped)
    }

    fn take_part(&mut self) -> Result<bool> {
        let dataset = &mut self.dataset;
        let mut show = |place: &Block, part: &Array| {
            for observer in &mut self.observers {
                observer(place, part);
            }
        };
        match &mut self.flow {
            Flow::Along { items, window } => match items.next().transpose()? {
                Some(Some(part)) => {
                    let place = window.place(&part)?;
                    show(&place, &part);
                    window.add(dataset, &place, &part.into_values().cast(dataset.dtype())?)?;
                }
                Some(None) => window.skip(dataset)?,
                None => {
                    window.write(dataset)?;
                    return Ok(false);
                }
            },
            Flow::Placed(blocks) => {
                let Some((start, part)) = blocks.next().transpose()? else { return Ok(false) };
                let place = Block::at(&start, part.shape().axes());
                grow_to_hold(dataset, &place)?;
                show(&place, &part);
                dataset.write(&start, part)?;
            }
            Flow::Drained => return Ok(false),
        }
        Ok(true)
    }
}

/// A block of another rank is left for the write to refuse.
fn grow_to_hold(dataset: &mut Dataset, place: &Block) -> Result<()> {
    let axes = place.ranges().zip(dataset.shape());
    let reach: Vec<_> = axes.map(|(range, &length)| range.end.max(length)).collect();
    if reach != dataset.shape() && reach.len() == dataset.shape().len() {
        dataset.resize(&reach)?;
    }
    Ok(())
}

impl Drop for Pour<'_> {
    fn drop(&mut self) {
        // Whatever stopped the stream has been reported, and a removal that fails can't be.
        if !self.is_kept
            && let Some(parent) = self.dataset.parent()
        {
            drop(parent.remove(self.dataset.name()));
        }
    }
}

impl fmt::Debug for Pour<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Pour").field(&self.dataset).finish()
    }
}
