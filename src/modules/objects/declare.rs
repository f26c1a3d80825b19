//! Macros that declare an object once, for its struct, its builder methods and its [`Layout`].
//!
//! [`Layout`]: super::record::Layout

/// Declares structs. The fields in the first pair of braces are the arguments of `new`, and each
/// in the second pair gets a method of its own name. A field is `One`, `Optional` or `Many`.
macro_rules! objects {
    ($(
        $(#[$doc:meta])+
        $name:ident = $arm:literal
        { $($(#[$needed_doc:meta])+ $needed:ident: $needed_count:ident $needed_type:ty,)* }
        $(with { $($(#[$extra_doc:meta])+ $extra:ident: $extra_count:ident $extra_type:ty,)+ })?
    )+) => {$(
        $(#[$doc])+
        #[doc = concat!("\n\nThe ARM calls it `", $arm, "`.")]
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize))]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$needed_doc])+ pub $needed: field!(type $needed_count $needed_type),)*
            $($($(#[$extra_doc])+ pub $extra: field!(type $extra_count $extra_type),)+)?
        }

        impl $name {
            /// Makes one from the attributes that it cannot do without.
            pub fn new($($needed: field!(argument $needed_count $needed_type)),*) -> Self {
                Self {
                    $($needed: field!(accept $needed_count $needed),)*
                    $($($extra: Default::default(),)+)?
                }
            }

            $($(
                #[doc = concat!("Sets `", stringify!($extra), "`.")]
                #[must_use]
                pub fn $extra(mut self, $extra: field!(argument $extra_count $extra_type)) -> Self {
                    self.$extra = field!(accept $extra_count $extra);
                    self
                }
            )+)?
        }

        objects!(@record $name $arm
            $($needed $needed_count $needed_type,)* $($($extra $extra_count $extra_type,)+)?);
    )+};

    (@record $name:ident $arm:literal $($field:ident $count:ident $type:ty,)+) => {
        const _: () = {
            use $crate::modules::objects::record::*;

            impl Structured for $name {
                const LAYOUT: &'static Layout = &Layout {
                    name: $arm,
                    fields: &[$(Field {
                        name: stringify!($field),
                        count: Count::$count,
                        sorts: <$type>::SORTS,
                    }),+],
                };

                fn into_record(self) -> Record {
                    let fields = vec![$(
                        field!(members $count self.$field).map(Member::into_datum).collect()
                    ),+];
                    Record { layout: Self::LAYOUT, fields }
                }

                fn from_record(record: Record) -> Option<Self> {
                    let mut fields = record.fields.into_iter();
                    Some(Self {$(
                        $field: field!(gather $count fields.next()?.into_iter().map(Member::from_datum)),
                    )+})
                }
            }
        };
    };
}

/// What differs between fields of one value, of at most one, and of many.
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

/// Declares a select: an enum whose variants each hold one type of member.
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
            use $crate::modules::objects::record::*;

            impl Member for $name {
                const SORTS: &'static [Sort] = &[$(<$type>::SORTS[0]),+];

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
