//! The ZIP archive that a file was read from.

use std::fmt;
use std::sync::Arc;

/// The ZIP archive around an exchange file. [`OutputFile::save`](crate::write::OutputFile::save)
/// carries its other members over to a new one. Clones share their data.
#[derive(Clone)]
pub struct Archive(pub(super) Arc<Contents>);

pub(super) struct Contents {
    pub(super) model_name: String,
    pub(super) other_members: Vec<String>,
    #[cfg(feature = "compression")]
    pub(super) original: super::member::Original,
}

impl Archive {
    /// The name of the member that was read, with its folders.
    pub fn model_name(&self) -> &str {
        &self.0.model_name
    }

    /// The names of the other files in it, such as textures and documents.
    pub fn other_members(&self) -> &[String] {
        &self.0.other_members
    }

    #[cfg(feature = "compression")]
    pub(crate) fn original(&self) -> &super::member::Original {
        &self.0.original
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archive")
            .field("model_name", &self.model_name())
            .field("other_members", &self.other_members())
            .finish()
    }
}
