//! Deflating on several threads, into one ordinary stream.
//!
//! The text is cut into chunks of a fixed size, and each is deflated on its own. A chunk may refer
//! back to the end of the one before it, so little packing is lost. Its data ends at a whole byte
//! without ending the stream, so the chunks can simply be joined. The bytes depend only on the text
//! and on where it was flushed.

use std::io::{self, Write};
use std::ops::Range;

use flate2::{Compress, Compression, Crc, FlushCompress, Status};

use crate::document::{Threads, map_in_turn};

const CHUNK_BYTES: usize = 256 * 1024;
/// How far deflated data can refer back.
const WINDOW_BYTES: usize = 32 * 1024;
/// Threads wait for each other at the end of a batch of chunks, so each should get several.
const CHUNKS_PER_THREAD: usize = 16;
/// This bounds the memory for a batch.
const MOST_THREADS: usize = 16;

/// Deflates what is written to it.
pub(super) struct Deflater<W> {
    out: W,
    /// The end of the text that has been deflated, and then the batch that has not.
    text: Vec<u8>,
    batch_start: usize,
    /// The checksum of the text that has been deflated.
    checksum: Crc,
    chunk_bytes: usize,
}

impl<W: Write> Deflater<W> {
    /// Starts a bare stream, as a ZIP archive holds it.
    pub(super) fn new(out: W) -> Self {
        Self {
            out,
            text: Vec::new(),
            batch_start: 0,
            checksum: Crc::new(),
            chunk_bytes: CHUNK_BYTES,
        }
    }

    /// Ends a bare stream, and returns the checksum of its text too.
    pub(super) fn finish(mut self) -> io::Result<(W, Crc)> {
        /// A final block that holds nothing.
        const END_OF_STREAM: [u8; 2] = [3, 0];
        self.deflate_batch()?;
        self.out.write_all(&END_OF_STREAM)?;
        Ok((self.out, self.checksum))
    }

    /// Starts a gzip file, which [`Self::finish_gzip`] must end.
    pub(super) fn for_gzip(mut out: W) -> io::Result<Self> {
        /// It says that the data is deflated, and gives no name, time or operating system.
        const HEADER: [u8; 10] = [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 0xFF];
        out.write_all(&HEADER)?;
        Ok(Self::new(out))
    }

    pub(super) fn finish_gzip(self) -> io::Result<W> {
        let (mut out, checksum) = self.finish()?;
        out.write_all([checksum.sum(), checksum.amount()].map(u32::to_le_bytes).as_flattened())?;
        Ok(out)
    }

    fn batch(&self) -> Range<usize> {
        self.batch_start..self.text.len()
    }

    /// How many threads the batch can keep busy.
    fn threads(&self) -> usize {
        Threads::Pool.count_for_shares(self.batch().len() / self.chunk_bytes).min(MOST_THREADS)
    }

    fn deflate_batch(&mut self) -> io::Result<()> {
        let threads = self.threads();
        let Self { out, text, checksum, chunk_bytes, .. } = self;
        let chunk_starts = (self.batch_start..text.len()).step_by(*chunk_bytes);
        let deflate_chunk = |start: usize| {
            let chunk = &text[start..text.len().min(start + *chunk_bytes)];
            let mut checksum = Crc::new();
            checksum.update(chunk);
            (deflate(&text[start.saturating_sub(WINDOW_BYTES)..start], chunk), checksum)
        };
        map_in_turn(threads, chunk_starts, deflate_chunk, |(deflated, of_chunk)| {
            checksum.combine(&of_chunk);
            out.write_all(&deflated?)
        })?;
        self.text.drain(..self.text.len().saturating_sub(WINDOW_BYTES));
        self.batch_start = self.text.len();
        Ok(())
    }
}

/// Deflates a chunk that follows the text `before`.
fn deflate(before: &[u8], chunk: &[u8]) -> io::Result<Vec<u8>> {
    // A compressor that is used again could let its earlier work show in the result.
    let mut compressor = Compress::new(Compression::default(), false);
    if !before.is_empty() {
        compressor.set_dictionary(before)?;
    }
    // No text grows by this much, so one call does it all.
    let mut deflated = Vec::with_capacity(chunk.len() + chunk.len() / 4 + 64);
    let status = compressor.compress_vec(chunk, &mut deflated, FlushCompress::Sync)?;
    let is_whole = status == Status::Ok
        && compressor.total_in() == chunk.len() as u64
        && deflated.len() < deflated.capacity();
    if is_whole { Ok(deflated) } else { Err(io::Error::other("deflating stopped early")) }
}

impl<W: Write> Write for Deflater<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A batch ends only with a whole chunk, so its size has no effect on the result.
        let in_last_chunk = self.batch().len() % self.chunk_bytes;
        let chunks = self.batch().len() / self.chunk_bytes;
        if in_last_chunk == 0 && chunks >= self.threads() * CHUNKS_PER_THREAD {
            self.deflate_batch()?;
        }
        let count = bytes.len().min(self.chunk_bytes - in_last_chunk);
        self.text.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.deflate_batch()?;
        self.out.flush()
    }
}

#[cfg(all(test, feature = "threads"))]
mod tests {
    use std::io::Read;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(20))]

        #[test]
        fn any_number_of_threads_packs_the_same_single_member(
            noise in prop::collection::vec(any::<u8>(), 0..3000),
            copies in 0..25_usize,
            chunk_bytes in 300..3000_usize,
            flush_at: prop::sample::Index,
        ) {
            let text = noise.repeat(copies);
            let (early, late) = text.split_at(flush_at.index(text.len() + 1));
            let packed = [1, 2, 3, 7].map(|threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| {
                    let mut gzip = Deflater { chunk_bytes, ..Deflater::for_gzip(Vec::new())? };
                    gzip.write_all(early)?;
                    gzip.flush()?;
                    late.chunks(100 * threads).try_for_each(|some| gzip.write_all(some))?;
                    gzip.finish_gzip()
                })
                .unwrap()
            });
            prop_assert!(packed.iter().all(|it| *it == packed[0]));
            // Later copies of the noise must refer back to the first, across chunks.
            prop_assert!(packed[0].len() < noise.len() + text.len() / 8 + 200);
            // This decoder reads only the first member, and checks its checksum and length.
            let mut unpacked = Vec::new();
            flate2::read::GzDecoder::new(&*packed[0]).read_to_end(&mut unpacked)?;
            prop_assert!(unpacked == text);
        }
    }
}
