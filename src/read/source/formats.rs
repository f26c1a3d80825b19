//! Recognising gzip and ZIP, and the error for either.

use crate::diagnostic::{Code, Diagnostic};

pub(super) const GZIP_MAGIC: &[u8] = b"\x1F\x8B";
const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
const EMPTY_ZIP_MAGIC: &[u8] = b"PK\x05\x06";

/// Whether a file that starts with these bytes is gzip or ZIP.
pub(crate) fn is_packed(start: &[u8]) -> bool {
    [GZIP_MAGIC, ZIP_MAGIC, EMPTY_ZIP_MAGIC].iter().any(|magic| start.starts_with(magic))
}

/// The error for a container that cannot be unpacked, whether it is damaged or unsupported.
pub(super) fn cannot_unpack(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(Code::BAD_CONTAINER, format!("the archive cannot be read: {cause}"))
}
