codes! {
    /// An EXPRESS text breaks the grammar.
    EXPRESS_SYNTAX = Error "express-syntax";
    /// No schema has the name that the caller, the file's header or an interface asks for.
    NO_SUCH_SCHEMA = Error "no-such-schema";
    /// A schema uses a name that it neither declares nor interfaces.
    UNDECLARED_NAME = Error "undeclared-name";
    /// A schema declares one name twice.
    DUPLICATE_DECLARATION = Error "duplicate-declaration";
    /// An entity is its own supertype, or a type is defined as itself.
    CIRCULAR_DECLARATION = Error "circular-declaration";
    /// A schema names the wrong kind of thing, such as a type where an entity is needed.
    BAD_DECLARATION = Error "bad-declaration";
    /// The caller named an attribute that the entity or instance does not have.
    NO_SUCH_ATTRIBUTE = Error "no-such-attribute";
    /// The caller named an attribute that two supertypes have. Qualify it, as in `product.name`.
    AMBIGUOUS_ATTRIBUTE = Error "ambiguous-attribute";
    /// The caller asked for the value of a derived or inverse attribute, which no file holds.
    NOT_STORED = Error "not-stored";
    /// A keyword names no entity of the schema.
    UNKNOWN_ENTITY = Error "unknown-entity";
    /// Several schemas have the wanted name. The message says which file was taken.
    AMBIGUOUS_SCHEMA = Warning "ambiguous-schema";
    /// The file's header names another schema than the one that it is read with.
    OTHER_SCHEMA = Warning "other-schema";
    /// A schema interfaces two declarations under one name. The first counts.
    NAME_CLASH = Warning "name-clash";
    /// A type extends one that is not `EXTENSIBLE`, or adds a value to a `GENERIC_ENTITY` select.
    /// The extension counts.
    IRREGULAR_EXTENSION = Warning "irregular-extension";
    /// A file in a folder of schemas cannot be read or holds no schema, and is passed over.
    SKIPPED_SCHEMA_FILE = Warning "skipped-schema-file";
}
