//! Macros that declare an object once, for its struct, its builder methods and its [`FieldList`].
//!
//! [`FieldList`]: super::fields::FieldList

/// Declares structs. The fields in the first pair of braces become the arguments of `new`, and each
/// field after `with` gets a builder method of its own name. A field holds `One` value, an
/// `Optional` one, or `Many`.
macro_rules! objects {
    ($(
        $(#[$doc:meta])+
        $name:ident = $arm:literal
        { $($(#[$needed_doc:meta])+ $needed:ident: $needed_count:ident $needed_type:ty,)* }
        $(with { $($(#[$extra_doc:meta])+ $extra:ident: $extra_count:ident $extra_type:ty,)+ })?
    )+) => {$(
        $(#[$doc])+
        #[doc = concat!("\n\nIn the ARM, this is the entity `", $arm, "`.")]
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize))]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$needed_doc])+ pub $needed: field!(type $needed_count $needed_type),)*
            $($($(#[$extra_doc])+ pub $extra: field!(type $extra_count $extra_type),)+)?
        }

        impl $name {
            /// Makes the object from the attributes that it cannot do without. The others start
            /// empty or false.
            pub fn new($($needed: field!(argument $needed_count $needed_type)),*) -> Self {
                Self {
                    $($needed: field!(accept $needed_count $needed),)*
                    $($($extra: Default::default(),)+)?
                }
            }

            $($(
                #[doc = concat!("Returns the object with `", stringify!($extra), "` set.")]
                #[must_use]
                pub fn $extra(mut self, $extra: field!(argument $extra_count $extra_type)) -> Self {
                    self.$extra = field!(accept $extra_count $extra);
                    self
                }
            )+)?
        }

        objects!(@structured $name $arm
            $($needed $needed_count $needed_type,)* $($($extra $extra_count $extra_type,)+)?);
    )+};

    (@structured $name:ident $arm:literal $($field:ident $count:ident $type:ty,)+) => {
        const _: () = {
            use $crate::modules::objects::fields::*;

            impl Structured for $name {
                const FIELD_LIST: &'static FieldList = &FieldList {
                    name: $arm,
                    fields: &[$(Field {
                        name: stringify!($field),
                        count: Count::$count,
                        types: <$type>::TYPES,
                    }),+],
                };

                fn into_values(self) -> FieldValues {
                    let fields = vec![$(
                        field!(members $count self.$field).map(Member::into_datum).collect()
                    ),+];
                    FieldValues { field_list: Self::FIELD_LIST, fields }
                }

                fn from_values(values: FieldValues) -> Option<Self> {
                    let mut fields = values.fields.into_iter();
                    Some(Self {$(
                        $field: field!(gather $count
                            fields.next()?.into_iter().map(Member::from_datum)),
                    )+})
                }
            }
        };
    };
}

/// Expands to the pieces of code that differ between `One`, `Optional` and `Many` fields.
macro_rules! field {
    (type One $type:ty) => { $type };
    (type Optional $type:ty) => { Option<$type> };
    (type Many $type:ty) => { Vec<$type> };

    (argument Many $type:ty) => { impl IntoIterator<Item = impl Into<$type>> };
    (argument $count:ident $type:ty) => { impl Into<$type> };

    (accept One $value:expr) => { $value.into() };
    (accept Optional $value:expr) => { Some($value.into()) };
    (accept Many $value:expr) => { $value.into_iter().map(Into::into).collect() };

    (members One $value:expr) => { std::iter::once($value) };
    (members $count:ident $value:expr) => { $value.into_iter() };

    (gather One $members:expr) => { $members.next()?? };
    (gather Optional $members:expr) => { $members.next().flatten() };
    (gather Many $members:expr) => { $members.collect::<Option<_>>()? };
}

/// Declares a select: an enum with one variant for each type that a value may have.
macro_rules! select {
    ($(#[$doc:meta])+ $name:ident { $($(#[$variant_doc:meta])+ $variant:ident($type:ty),)+ }) => {
        $(#[$doc])+
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize), serde(untagged))]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])+ $variant($type),)+
        }

        $(impl From<$type> for $name {
            fn from(member: $type) -> Self {
                Self::$variant(member)
            }
        })+

        const _: () = {
            use $crate::modules::objects::fields::*;

            impl Member for $name {
                const TYPES: &'static [ValueType] = &[$(<$type>::TYPES[0]),+];

                fn into_datum(self) -> Datum {
                    match self {
                        $(Self::$variant(member) => member.into_datum(),)+
                    }
                }

                fn from_datum(datum: Datum) -> Option<Self> {
                    None$(.or_else(|| <$type>::from_datum(datum.clone()).map(Self::$variant)))+
                }
            }
        };
    };
}
