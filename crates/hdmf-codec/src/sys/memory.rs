//! Advice to the operating system on the buffers that values are decoded into.

/// The size of a huge page on the usual processors.
const HUGE_PAGE_BYTES: usize = 2 << 20;

/// Asks for a large buffer that is about to be filled to be backed by huge pages, as NumPy does.
///
/// Touching its memory for the first time otherwise takes a fifth of a large read.
pub fn prefer_huge_pages(buffer: &mut [u8]) {
    let start = buffer.as_ptr().align_offset(HUGE_PAGE_BYTES);
    let Some(aligned) = buffer.get_mut(start..) else { return };
    let length = aligned.len() - aligned.len() % HUGE_PAGE_BYTES;
    if length > 0 {
        advise(&mut aligned[..length]);
    }
}

#[cfg(target_os = "linux")]
fn advise(pages: &mut [u8]) {
    // SAFETY: the range is ours, and this advice changes no byte of it. A refusal does no harm.
    unsafe { libc::madvise(pages.as_mut_ptr().cast(), pages.len(), libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn advise(_: &mut [u8]) {}
