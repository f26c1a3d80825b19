//! No input makes lexing, loading or looking up panic.
#![no_main]

use part21_fuzz::{Input, laws};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = Input::new(bytes);
    laws::nothing_panics(&input.file);
});
