codes! {
    /// Part 21 has no way to write a new keyword, name, URI or value, such as a NaN.
    UNWRITABLE = Error "unwritable";
    /// A streaming writer was given something that the implementation level in its header does
    /// not allow.
    LEVEL_TOO_LOW = Error "level-too-low";
    /// A new DATA section has no name of its own, or a schema that the header does not list.
    BAD_NEW_SECTION = Error "bad-new-section";
    /// An instance cannot be removed while others refer to it. The message names them.
    STILL_IN_USE = Error "still-in-use";
    /// A reserved id was given no instance before saving.
    UNFILLED_RESERVATION = Error "unfilled-reservation";
    /// The document has errors, so editing or rewriting it would lose something.
    INCOMPLETE_DOCUMENT = Error "incomplete-document";
    /// Something that was read has no conforming spelling, and is written as it was.
    KEPT_IRREGULAR = Warning "kept-irregular";
    /// A header entity that does not conform is written as a user-defined one, or one that cannot
    /// be read is dropped by an edit of the header, or a DATA section is renamed or joined to the
    /// one before.
    OUTLINE_ADJUSTED = Warning "outline-adjusted";
    /// A string is longer than the 32769 bytes that the standard allows.
    LONG_STRING = Warning "long-string";
    /// Short names were asked for, but no table knows one for some keywords. The message counts
    /// them.
    NAMES_KEPT_LONG = Warning "names-kept-long";
    /// The file was signed, and the change makes the signature void.
    SIGNATURE_VOID = Warning "signature-void";
}
