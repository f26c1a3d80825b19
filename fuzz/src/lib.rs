//! What the fuzz targets share.

#[path = "../../tests/support/laws.rs"]
pub mod laws;

use part21::Mode;

/// The fuzzer's bytes, split into a file and the choices that the last byte makes. Any Part 21 file
/// is therefore a good seed, and so are its instances alone.
pub struct Input {
    pub file: Vec<u8>,
    pub mode: Mode,
    /// A number from 0 to 31, from which a target derives a setting such as a chunk size.
    pub number: usize,
}

impl Input {
    pub fn new(bytes: &[u8]) -> Self {
        let (&choices, text) = bytes.split_last().unwrap_or((&0, &[]));
        // Bare instances are wrapped in a whole file, so that short inputs reach the fast path.
        let file = if text.starts_with(b"#") { laws::file(text) } else { text.to_vec() };
        let mode = match choices % 8 {
            0 => Mode::Strict,
            1 => Mode::Tolerant,
            _ => Mode::Recover,
        };
        Self { file, mode, number: usize::from(choices / 8) }
    }
}
