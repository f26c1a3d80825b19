//! A load on any number of threads gives what a load on one gives.
#![no_main]

use part21_fuzz::{Input, laws};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = Input::new(bytes);
    laws::threads_equal_one(&input.file, input.mode, 2 + input.number % 6);
});
