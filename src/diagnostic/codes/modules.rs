//! The codes for the application modules.

codes! {
    /// An object of an application module lacks a link or a value that it needs, or has an
    /// impossible one. The other objects are still read.
    BROKEN_OBJECT = Error "broken-object";
    /// The file's schema is not known to hold the application modules, so no objects are read
    /// from it or added to it.
    UNRELATED_SCHEMA = Error "unrelated-schema";
    /// An object lacks a mandatory text, such as its id, which is read as blank.
    MISSING_TEXT = Warning "missing-text";
    /// Two messages, two envelopes or two content items of one message have the same id.
    DUPLICATE_OBJECT_ID = Error "duplicate-object-id";
    /// An envelope that answers another wraps a message, or is no answer to what was asked.
    BAD_ANSWER = Error "bad-answer";
    /// An envelope neither wraps a message nor is linked to one that it answers.
    IDLE_ENVELOPE = Warning "idle-envelope";
    /// Both ends of a class of connection are the same class.
    SELF_CONNECTION = Error "self-connection";
    /// An object cannot be written: a set that needs a member is empty, a link is from another
    /// file, or the form has no way to say one of its values.
    UNWRITABLE_OBJECT = Error "unwritable-object";
    /// An instance has no place in the other form, so a conversion leaves it out.
    LEFT_OUT = Warning "left-out";
    /// A conversion was refused because it would leave instances out.
    LOSSY_CONVERSION = Error "lossy-conversion";
    /// The objects have no place for a value, such as a name that the mapping leaves free.
    VALUE_NOT_CARRIED = Warning "value-not-carried";
    /// The schema that a converted file names has no entity for one kind of its objects.
    UNDECLARED_OBJECT = Warning "undeclared-object";
}
