//! The codes for loading an EXPRESS schema and checking a file against it.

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
    /// An instance of an abstract entity is of none of its subtypes.
    ABSTRACT_ENTITY = Error "abstract-entity";
    /// A complex instance has no part for one of its supertypes.
    MISSING_PART = Error "missing-part";
    /// The entities of an instance are repeated or unrelated, or break a `ONEOF`, an `AND` or a
    /// `TOTAL_OVER`.
    ILLEGAL_COMBINATION = Error "illegal-combination";
    /// An instance or a part has too few or too many parameters. Its values are not checked.
    PARAMETER_COUNT = Error "parameter-count";
    /// `$` stands for an attribute or a member that is not optional.
    MISSING_VALUE = Error "missing-value";
    /// `*` stands for an attribute that no entity of the instance derives.
    MISPLACED_STAR = Error "misplaced-star";
    /// A value or `$` stands for an attribute that an entity of the instance derives.
    MISSING_STAR = Error "missing-star";
    /// A value is of another kind than the schema asks for, such as a string for a real.
    WRONG_TYPE = Error "wrong-type";
    /// A string or a binary is longer than its width, or shorter than its `FIXED` width.
    WRONG_WIDTH = Error "wrong-width";
    /// An enumeration, a boolean or a logical has no such value.
    NOT_IN_ENUMERATION = Error "not-in-enumeration";
    /// A reference leads to an instance that is not of the entity that the schema asks for.
    WRONG_TARGET = Error "wrong-target";
    /// A select allows neither the target of a reference nor the keyword of a typed parameter.
    NOT_IN_SELECT = Error "not-in-select";
    /// A value in a select lacks the keyword of its type, or a value elsewhere has one.
    TYPED_PARAMETER = Error "typed-parameter";
    /// An aggregate has fewer or more members than its bounds allow.
    AGGREGATE_SIZE = Error "aggregate-size";
    /// A `SET`, or an aggregate `OF UNIQUE`, holds one value twice.
    DUPLICATE_MEMBER = Error "duplicate-member";
    /// Two instances agree in all the attributes of a `UNIQUE` rule.
    NOT_UNIQUE = Error "not-unique";
    /// Fewer or more instances refer to this one than an inverse attribute allows.
    INVERSE_CARDINALITY = Error "inverse-cardinality";
    /// A WHERE rule of an entity or a type, or a global rule, is false.
    RULE_VIOLATED = Error "rule-violated";
    /// The caller picked or skipped a rule that the schema does not have.
    NO_SUCH_RULE = Error "no-such-rule";
    /// The value of a derived attribute cannot be worked out. The message says why.
    NOT_DERIVED = Error "not-derived";
    /// A rule has no verdict: it hit a limit, or the schema gets it wrong.
    RULE_NOT_EVALUATED = Warning "rule-not-evaluated";
    /// An expression or a statement of a schema is wrong, so whatever reaches it is not evaluated.
    BAD_EXPRESSION = Warning "bad-expression";
    /// A `REAL` or a `NUMBER` is written without its point.
    INTEGER_FOR_REAL = Warning "integer-for-real";
    /// A value stands for an attribute that the schema derives, but that the older edition in the
    /// file's header stores.
    STORED_IN_OLDER_EDITION = Warning "stored-in-older-edition";
    /// The parts of a complex instance are not in the order of their long names.
    PART_ORDER = Warning "part-order";
    /// No table knows a short keyword. It is read as the one entity of the schema that the usual
    /// way of shortening and its parameters allow.
    INFERRED_SHORT_NAME = Warning "inferred-short-name";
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
