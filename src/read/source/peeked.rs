//! Looking at the first bytes of an input without consuming them.

use std::io::{self, Read};

/// A reader whose first bytes can be looked at. It counts bytes and retries interrupted reads.
#[derive(Debug)]
pub(super) struct Peeked<R> {
    start: Vec<u8>,
    inner: R,
    position: u64,
}

impl<R: Read> Peeked<R> {
    pub(super) fn new(mut inner: R) -> io::Result<Self> {
        let mut start = Vec::new();
        inner.by_ref().take(4).read_to_end(&mut start)?;
        Ok(Self { start, inner, position: 0 })
    }

    /// The first four bytes, or all if there are fewer.
    pub(super) fn start(&self) -> &[u8] {
        &self.start
    }

    /// How many bytes have been read from this reader.
    pub(super) fn position(&self) -> u64 {
        self.position
    }

    pub(super) fn inner(&self) -> &R {
        &self.inner
    }

    pub(super) fn inner_mut(&mut self) -> &mut R {
        &mut self.inner
    }
}

impl<R: Read> Read for Peeked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = if self.position < self.start.len() as u64 {
            (&self.start[self.position as usize..]).read(buffer)?
        } else {
            loop {
                match self.inner.read(buffer) {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    outcome => break outcome?,
                }
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}
