//! URIs that are only a fragment, such as `<#nut>` or `<#20>`, and so point into their own file.

use std::borrow::Cow;

use foldhash::HashMap;

use super::sections::id_in_fragment;
use super::{Anchor, Outline};
use crate::diagnostic::Id;

/// Resolves such URIs for one file. It holds the anchors by their decoded names.
pub(crate) struct OwnLinks<'a>(HashMap<Cow<'a, [u8]>, &'a Anchor>);

/// What such a URI points at.
#[derive(Clone, Copy)]
pub(crate) enum OwnTarget<'a> {
    Anchor(&'a Anchor),
    /// An id, which the file need not define.
    Instance(Id),
}

impl<'a> OwnLinks<'a> {
    pub(crate) fn new(outline: &'a Outline) -> Self {
        Self(outline.anchors().iter().map(|anchor| (decoded(anchor.name()), anchor)).collect())
    }

    /// The anchor that `uri` names, or else the instance. A URI into another file gives `None`.
    pub(crate) fn target(&self, uri: &str) -> Option<OwnTarget<'a>> {
        let fragment = uri.strip_prefix('#')?;
        match self.0.get(&*decoded(fragment)) {
            Some(&anchor) => Some(OwnTarget::Anchor(anchor)),
            None => id_in_fragment(fragment).map(OwnTarget::Instance),
        }
    }
}

/// Undoes percent-encoding, because `%41` and `A` are the same in a URI.
fn decoded(fragment: &str) -> Cow<'_, [u8]> {
    percent_encoding::percent_decode_str(fragment).into()
}
