//! The codes for writing and editing.

codes! {
    /// Part 21 has no way to write a new keyword, name, URI or value, such as a NaN.
    UNWRITABLE = Error "unwritable";
    /// A streaming writer was given something that the implementation level in its header does
    /// not allow.
    LEVEL_TOO_LOW = Error "level-too-low";
    /// A new DATA section has no name of its own, or a schema that the header does not list.
    BAD_NEW_SECTION = Error "bad-new-section";
    /// An editor was given an instance of another document.
    FOREIGN_INSTANCE = Error "foreign-instance";
    /// An instance cannot be removed while others refer to it. The message names them.
    STILL_IN_USE = Error "still-in-use";
    /// A reserved id was given no instance before saving.
    UNFILLED_RESERVATION = Error "unfilled-reservation";
    /// The document has errors or unreadable text, so editing or rewriting it would lose something.
    INCOMPLETE_DOCUMENT = Error "incomplete-document";
    /// Something that was read has no conforming spelling or does not fit in 64 bits, and is
    /// written as it was.
    KEPT_IRREGULAR = Warning "kept-irregular";
    /// The header or the sections are changed so that they conform: the level is raised, a blank
    /// is supplied, an entity becomes a user-defined one, a section is renamed or joined to
    /// another, or scopes are dissolved. An edit of the header also drops its unreadable text.
    OUTLINE_ADJUSTED = Warning "outline-adjusted";
    /// Text or values of the source are not in the output, because the reader had no place for
    /// them. Normalizing and extracting do this only when asked to recover, and an editor only where
    /// that text is in the way of an edit.
    TEXT_DROPPED = Warning "text-dropped";
    /// The comments of the source are not in the output. The message counts them.
    COMMENTS_DROPPED = Warning "comments-dropped";
    /// The source is a ZIP archive with other members, which the output does not hold.
    MEMBERS_LEFT_BEHIND = Warning "members-left-behind";
    /// A string is longer than the 32769 bytes that the standard allows.
    LONG_STRING = Warning "long-string";
    /// Short names were asked for, but some keywords have none that is known, or none that
    /// OpenCASCADE reads. The message counts them.
    NAMES_KEPT_LONG = Warning "names-kept-long";
    /// The file was signed, and the change makes the signature void.
    SIGNATURE_VOID = Warning "signature-void";
}
