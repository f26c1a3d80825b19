//! Classes of bytes, and small searches that every reader of the grammar shares.
//!
//! Many searches take a *word* of eight bytes at a time, first byte lowest, and *mark* the bytes
//! that they look for by setting their top bit.

/// Line breaks and other control bytes vanish wherever they stand, inside tokens too. The one
/// exception is a tab among the text of a string.
#[inline(always)]
pub(crate) fn is_ignored(byte: u8) -> bool {
    byte < 0x20 || byte == 0x7F
}

#[inline(always)]
pub(crate) fn is_line_break(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// The bytes of a token with their indexes, leaving out line breaks and the tabs that indent the
/// line after one.
pub(crate) fn without_wrapping(token: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    let mut in_indent = false;
    token.iter().copied().enumerate().filter(move |&(_, byte)| {
        in_indent = is_line_break(byte) || (in_indent && is_blank(byte));
        !(is_line_break(byte) || (in_indent && byte == b'\t'))
    })
}

/// Whether the byte is a space or a control byte, which mean nothing between tokens.
#[inline(always)]
pub(crate) fn is_blank(byte: u8) -> bool {
    byte <= b' ' || byte == 0x7F
}

#[inline(always)]
pub(crate) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'_'
}

/// Whether `name` is a standard keyword: a capital or underscore, then those or digits.
pub(crate) fn is_standard_keyword(name: &[u8]) -> bool {
    name.first().is_some_and(|first| !first.is_ascii_digit())
        && name.iter().copied().all(is_name_byte)
}

/// The byte at `at`, or 0 past the end.
#[inline(always)]
pub(crate) fn byte_at(bytes: &[u8], at: usize) -> u8 {
    bytes.get(at).copied().unwrap_or(0)
}

/// The `N` bytes from `at`. Within them, the compiler can drop all bounds checks.
#[inline(always)]
pub(crate) fn window_at<const N: usize>(bytes: &[u8], at: usize) -> Option<&[u8; N]> {
    // Written this way, one of the two comparisons does not depend on `at`, so the compiler can
    // move it out of the caller's loop.
    (at <= bytes.len().checked_sub(N)?).then(|| bytes[at..].first_chunk())?
}

/// Eight bytes from `at`, first byte lowest, with zeros past the end.
#[inline(always)]
pub(crate) fn word_at(bytes: &[u8], at: usize) -> u64 {
    #[cold]
    fn padded(bytes: &[u8], at: usize) -> u64 {
        let rest = bytes.get(at..).unwrap_or_default();
        rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }
    match window_at(bytes, at) {
        Some(word) => u64::from_le_bytes(*word),
        None => padded(bytes, at),
    }
}

/// Up to 32 bytes, of which the first `count` are all ones and any others zero. The `count` must be
/// below 64.
#[inline(always)]
pub(crate) fn prefix_mask<const N: usize>(count: usize) -> &'static [u8; N] {
    const ONES_THEN_ZEROS: &[[u8; 32]] = &[[0xFF; 32], [0xFF; 32], [0; 32]];
    debug_assert!(count < 64);
    // The remainder changes nothing, but spares a bounds check.
    ONES_THEN_ZEROS.as_flattened()[64 - count % 64..].first_chunk().expect("N is at most 32")
}

/// Whether two windows agree in their first `count` bytes, or in all if that is from 32 to 63.
#[inline(always)]
pub(crate) fn start_alike(first: &[u8; 32], second: &[u8; 32], count: usize) -> bool {
    let mask: &[u8; 32] = prefix_mask(count);
    (0..32).fold(0, |differs, at| differs | (first[at] ^ second[at]) & mask[at]) == 0
}

/// `byte` in each byte of a word.
pub(crate) const fn splat(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// Marks the bytes below `bound`. Only the first mark is sure, because a borrow may add later ones.
#[inline(always)]
pub(crate) fn mark_below(word: u64, bound: u8) -> u64 {
    word.wrapping_sub(splat(bound)) & !word & splat(0x80)
}

/// Marks the bytes that equal `byte`. As with [`mark_below`], only the first mark is sure.
#[inline(always)]
pub(crate) fn mark_equal(word: u64, byte: u8) -> u64 {
    mark_below(word ^ splat(byte), 1)
}

/// The index of the first marked byte, or 8 if there is none.
#[inline(always)]
pub(crate) fn first_marked(marks: u64) -> usize {
    marks.trailing_zeros() as usize / 8
}

/// The end of the name at `at` in plain text, where whatever follows a name is below `0`.
#[inline(always)]
pub(crate) fn name_end(bytes: &[u8], mut at: usize) -> usize {
    loop {
        let marks = mark_below(word_at(bytes, at), b'0');
        if marks != 0 {
            return at + first_marked(marks);
        }
        at += 8;
    }
}

/// Skips blanks and comments in plain text.
#[inline(always)]
pub(crate) fn skip_separators(bytes: &[u8], mut at: usize) -> usize {
    while let Some(&byte) = bytes.get(at) {
        if byte <= b' ' {
            at += 1;
        } else if byte == b'/' {
            at = comment_end(bytes, at);
        } else {
            break;
        }
    }
    at
}

/// The position after the comment that opens at `at`, whose delimiters are unbroken.
#[inline(never)]
pub(crate) fn comment_end(bytes: &[u8], at: usize) -> usize {
    let from = bytes.len().min(at + 3);
    let mut slashes = memchr::memchr_iter(b'/', &bytes[from..]).map(|offset| from + offset);
    slashes.find(|&slash| bytes[slash - 1] == b'*').map_or(bytes.len(), |slash| slash + 1)
}

/// The position after `word` if it stands at `at`, in either case and however it is wrapped.
pub(crate) fn word_end(bytes: &[u8], mut at: usize, word: &str) -> Option<usize> {
    for (index, wanted) in word.bytes().enumerate() {
        while index > 0 && is_ignored(*bytes.get(at)?) {
            at += 1;
        }
        if bytes.get(at)?.to_ascii_uppercase() != wanted {
            return None;
        }
        at += 1;
    }
    Some(at)
}

/// How many bytes at the start are ASCII.
#[inline(always)]
pub(crate) fn ascii_length(bytes: &[u8]) -> usize {
    // Testing whole chunks with no early exit is much faster than testing byte by byte.
    let mut whole = 0;
    for chunk in bytes.as_chunks::<256>().0 {
        if !chunk.iter().fold(0, |all, byte| all | byte).is_ascii() {
            break;
        }
        whole += chunk.len();
    }
    // The last bytes are usually ASCII too, and the standard library tests them a word at a time.
    if bytes[whole..].is_ascii() {
        return bytes.len();
    }
    whole + bytes[whole..].iter().take_while(|byte| byte.is_ascii()).count()
}

/// Text that the grammar has shown to be ASCII.
#[inline(always)]
pub(crate) fn ascii(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap_or_default()
}

/// Tells the compiler that this branch is seldom taken. It then stays a branch, and the usual path
/// gets the registers.
#[cold]
#[inline(always)]
pub(crate) fn seldom() {}
