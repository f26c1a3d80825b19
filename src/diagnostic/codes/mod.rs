//! Every diagnostic code, one file for each layer that reports them.

/// Declares the codes of one file as constants of `Code`, and lists them in `ALL`. Each doc comment
/// also becomes the code's summary, and its row in `docs/diagnostics.md`.
macro_rules! codes {
    ($($(#[doc = $doc:literal])+ $constant:ident = $severity:ident $name:literal;)*) => {
        use crate::diagnostic::Code;

        impl Code {
            $(
                $(#[doc = $doc])+
                pub const $constant: Code = Code(&crate::diagnostic::code::Definition {
                    name: $name,
                    severity: crate::diagnostic::Severity::$severity,
                    summary: concat!($($doc),+),
                });
            )*
        }

        pub(super) const ALL: &[Code] = &[$(Code::$constant),*];
    };
}

mod express;
mod graph;
mod modules;
mod read;
mod write;

pub(super) const GROUPS: &[&[super::Code]] =
    &[read::ALL, write::ALL, graph::ALL, express::ALL, modules::ALL];
