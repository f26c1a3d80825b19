//! Copied, normalized, renumbered and edited files read back equal.
#![no_main]

use part21_fuzz::{Input, laws};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = Input::new(bytes);
    laws::what_is_written_reads_back(&input.file);
});
