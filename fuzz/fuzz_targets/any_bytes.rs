//! No input makes the lexer, a load, a view or an index panic.
#![no_main]

use part21_fuzz::{Input, laws};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = Input::new(bytes);
    laws::nothing_panics(&input.file);
});
