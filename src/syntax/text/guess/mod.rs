//! Guessing the encoding of raw bytes from a sample of the file.

#[cfg(feature = "encodings")]
mod detect;
#[cfg(feature = "encodings")]
mod plausibility;

use std::fmt;

use super::Encoding;

/// The likeliest encoding of a file's strings.
pub(crate) struct Guess {
    pub(crate) encoding: Encoding,
    /// Another possible reading, if there was too little text to be sure.
    pub(crate) weakness: Option<Weakness>,
}

/// The likeliest other reading of the first string, after a weak guess. It displays as the end of
/// a warning.
#[derive(Clone, Debug)]
pub(crate) struct Weakness {
    /// An excerpt of the string in the encoding that was guessed, in quotes.
    as_guessed: String,
    /// An excerpt of it in the other encoding.
    as_rival: String,
    /// The name of the other encoding.
    rival: &'static str,
}

impl Weakness {
    /// Whether the guess overrules valid UTF-8.
    pub(crate) fn overrules_utf8(&self) -> bool {
        self.rival == "UTF-8"
    }
}

impl fmt::Display for Weakness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { as_guessed, as_rival, rival } = self;
        write!(
            f,
            ": {as_guessed} would be {as_rival} with `--encoding {}`",
            rival.to_ascii_lowercase()
        )
    }
}

/// Without the `encodings` feature there is only one encoding, and nothing to guess.
#[cfg(not(feature = "encodings"))]
impl Guess {
    pub(crate) fn new(_sample: &[u8], _may_prevail: bool) -> Self {
        Self { encoding: Encoding::default(), weakness: None }
    }

    pub(crate) fn despite_utf8(_sample: &[u8]) -> Option<Self> {
        None
    }
}
