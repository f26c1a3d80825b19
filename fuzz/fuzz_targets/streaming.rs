//! A stream gives what a document gives, in chunks of any size.
#![no_main]

use part21_fuzz::{Input, laws};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = Input::new(bytes);
    laws::streaming_equals_loading(&input.file, input.mode, 1 + input.number * input.number);
});
