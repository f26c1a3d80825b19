//! Guessing the encoding of raw bytes from a sample of the file.

#[cfg(feature = "encodings")]
mod detect;
#[cfg(feature = "encodings")]
mod plausibility;

use std::fmt;

use super::Encoding;

pub(crate) struct Guess {
    pub(crate) encoding: Encoding,
    pub(crate) doubt: Option<Doubt>,
}

/// The likeliest other reading of the first string, after a weak guess.
#[derive(Clone, Debug)]
pub(crate) struct Doubt {
    ours: String,
    theirs: String,
    /// The name of the other encoding.
    rival: &'static str,
}

impl Doubt {
    /// Whether the guess overrules valid UTF-8.
    pub(crate) fn overrules_utf8(&self) -> bool {
        self.rival == "UTF-8"
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { ours, theirs, rival } = self;
        write!(f, ": {ours} would be {theirs} with `--encoding {}`", rival.to_ascii_lowercase())
    }
}

#[cfg(not(feature = "encodings"))]
impl Guess {
    pub(crate) fn new(_sample: &[u8], _may_prevail: bool) -> Self {
        Self { encoding: Encoding::default(), doubt: None }
    }

    pub(crate) fn despite_utf8(_sample: &[u8]) -> Option<Self> {
        None
    }
}
