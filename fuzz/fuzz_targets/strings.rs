//! Any text survives writing, and any bytes between apostrophes read alike on every path.
#![no_main]

use part21::{Mode, params};
use part21_fuzz::laws;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    laws::new_values_read_back(&params![String::from_utf8_lossy(bytes)]);
    // Bytes beyond ASCII stay off the fast path until the careful parser has warned of them once.
    // The string is therefore given twice, so that the second record can take the fast path.
    let record = |id: &[u8]| [id, b"=A('", bytes, b"',1);\n"].concat();
    let file = laws::file([record(b"#1"), record(b"#2")].concat());
    laws::fast_paths_equal_the_careful_parser(&file, Mode::Recover);
    laws::what_is_written_reads_back(&file);
});
