//! What the backends are told when they open a file.

/// Settings of the backends that the front door keeps to itself.
#[derive(Debug, Clone, Copy, Default)]
#[cfg_attr(
    not(all(feature = "hdf5", feature = "zarr")),
    allow(dead_code, reason = "each field is read by one backend")
)]
pub(crate) struct BackendSettings {
    /// Nobody else reads the store until it is closed.
    pub(crate) is_private: bool,
    pub(crate) large_attributes: bool,
    pub(crate) for_recording: bool,
    #[cfg(feature = "hdf5")]
    pub(crate) hdf5_reader: Option<hdmf_io_hdf5::Reader>,
}

#[cfg(feature = "hdf5")]
impl BackendSettings {
    pub(crate) fn for_hdf5(self) -> hdmf_io_hdf5::Options {
        let mut options = hdmf_io_hdf5::Options::default();
        options.large_attributes = self.large_attributes;
        options.for_recording = self.for_recording;
        options.is_private = self.is_private;
        options.reader = self.hdf5_reader;
        options
    }
}
