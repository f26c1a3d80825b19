//! The ZIP archive that a file was read from.

use std::fmt;
use std::sync::Arc;

/// The ZIP archive that an exchange file was read from.
///
/// The member that holds the exchange file is called the *model*.
/// [`OutputFile::save`](crate::write::OutputFile::save) carries the other members over to a new
/// archive. Clones are cheap, because they share their data.
///
/// ```
/// # #[cfg(feature = "compression")] {
/// let doc = part21::Document::open("tests/data/faults/attachments.ifczip")?;
/// let archive = doc.archive().expect("the file is a ZIP archive");
/// assert_eq!(archive.model_name(), "model/Shed.IFC");
/// assert!(archive.other_members().iter().any(|name| name == "docs/plan.pdf"));
/// # }
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone)]
pub struct Archive(Arc<Contents>);

struct Contents {
    model_name: String,
    other_members: Vec<String>,
    #[cfg(feature = "compression")]
    original: Original,
}

/// What a writer needs to know in order to make the archive again around a new model.
#[cfg(feature = "compression")]
pub(crate) struct Original {
    /// The model's name as it is stored, which may be in a legacy encoding.
    pub(crate) raw_model_name: Vec<u8>,
    /// The model's position among all members, folders included.
    pub(crate) model_index: usize,
    /// The model's date, permissions and comment.
    pub(crate) model_options: zip::write::FullFileOptions<'static, 'static>,
    /// The general-purpose flags in the model's header.
    pub(crate) model_flags: u16,
    /// The name and size of the exchange file that is read instead if the model gets smaller.
    pub(crate) rival: Option<(String, u64)>,
    /// The bytes of the archive. They are not kept if it holds nothing but the model.
    pub(crate) spool: Option<super::spool::Spool>,
}

impl Archive {
    #[cfg(feature = "compression")]
    pub(super) fn new(model_name: String, other_members: Vec<String>, original: Original) -> Self {
        Self(Arc::new(Contents { model_name, other_members, original }))
    }

    /// Returns the name of the member that was read, with its folders.
    pub fn model_name(&self) -> &str {
        &self.0.model_name
    }

    /// Returns the names of the other files in the archive, such as textures and documents.
    pub fn other_members(&self) -> &[String] {
        &self.0.other_members
    }

    #[cfg(feature = "compression")]
    pub(crate) fn original(&self) -> &Original {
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
