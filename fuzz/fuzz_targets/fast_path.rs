//! Each form of the fast path that this processor can run gives what the careful parser gives.
#![no_main]

use part21_fuzz::{Input, laws};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = Input::new(bytes);
    laws::fast_paths_equal_the_careful_parser(&input.file, input.mode);
});
