//! Edits that change only the bytes of what was edited.

mod fresh_ids;
mod header;
mod instances;
mod removal;
mod saving;
mod splices;

use std::collections::BTreeMap;
use std::ops::Deref;

use foldhash::HashSet;

use super::Writer;
use super::encode::{Encoder, NewPart};
use crate::diagnostic::{Diagnostics, Id, Result};
use crate::document::Document;
use crate::names::NameForm;
use crate::syntax::{Header, Outline, OwnedValue};

/// Changes to a [`Document`], or the contents of a new file. Nothing is written until it is
/// saved, and then every byte that was not edited stays as it was.
///
/// ```
/// use part21::{Document, params};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let product = doc.instances_of("PRODUCT").next().unwrap();
/// let mut editor = doc.edit();
/// editor.set(product, 1, "Hinge, rev. B")?;
/// editor.add("PRODUCT_RELATED_PRODUCT_CATEGORY", params!["fitting", None::<&str>, [product]])?;
///
/// let edited = Document::from_vec(editor.to_vec()?)?; // or editor.save("hinge.stp")?
/// assert_eq!(edited.instance(product)?.get::<String>(1)?, "Hinge, rev. B");
/// assert_eq!(edited.len(), doc.len() + 1);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Debug)]
pub struct Editor<'a> {
    document: Base<'a>,
    /// By place in file order.
    changes: BTreeMap<usize, Change>,
    /// `None` while an id is only reserved.
    added: BTreeMap<Id, Option<Body>>,
    /// For each id, the instances to which an edit has given a reference to it.
    new_users: BTreeMap<Id, Vec<Id>>,
    /// Ids that were removed although something may refer to them.
    abandoned: HashSet<Id>,
    highest_id: Option<u64>,
    header: Option<Header>,
    /// How the outline of a new file was adjusted. Saving reports it.
    outline_warnings: Diagnostics,
    /// Checks each edit as it is made, and holds the choice of names.
    encoder: Encoder,
}

#[derive(Debug)]
enum Base<'a> {
    Borrowed(&'a Document<'a>),
    Empty(Box<Document<'a>>),
}

impl<'a> Deref for Base<'a> {
    type Target = Document<'a>;

    fn deref(&self) -> &Document<'a> {
        match self {
            Self::Borrowed(document) => document,
            Self::Empty(document) => document,
        }
    }
}

#[derive(Clone, Debug)]
enum Change {
    /// New values by part and index.
    Params(BTreeMap<(usize, usize), OwnedValue>),
    Replaced(Body),
    Removed,
}

#[derive(Clone, Debug)]
struct Body {
    parts: Vec<NewPart>,
    is_complex: bool,
}

impl Document<'_> {
    /// Starts a set of edits.
    pub fn edit(&self) -> Editor<'_> {
        Editor::of(Base::Borrowed(self))
    }
}

impl<'a> Editor<'a> {
    /// Starts a new file with a [`Header`], or with an [`Outline`].
    ///
    /// ```
    /// use part21::{Editor, Header, params};
    ///
    /// let mut header = Header::new("WORKSHOP");
    /// header.set_time_stamp("2031-04-09T08:15:00Z");
    /// let mut file = Editor::new(header)?;
    /// let tip = file.reserve()?;
    /// file.add("PIN", params!["M4", tip])?;
    /// file.replace(tip, "POINT", params![[0.0, 1.5]])?;
    ///
    /// let text = String::from_utf8(file.to_vec()?).unwrap();
    /// assert!(text.contains("DATA;\n#1=POINT((0.,1.5));\n#2=PIN('M4',#1);\nENDSEC;"));
    /// # Ok::<(), part21::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If something in the outline cannot be written.
    pub fn new(outline: impl Into<Outline>) -> Result<Self> {
        let mut text = Vec::new();
        let outline_warnings = Writer::new(&mut text, outline)?.finish()?;
        let mut document = Document::from_vec(text)?;
        document.forget_origin();
        Ok(Self { outline_warnings, ..Self::of(Base::Empty(Box::new(document))) })
    }

    fn of(document: Base<'a>) -> Self {
        Self {
            encoder: Encoder::new(document.shared_short_names(), document.limits()),
            document,
            changes: BTreeMap::new(),
            added: BTreeMap::new(),
            new_users: BTreeMap::new(),
            abandoned: HashSet::default(),
            highest_id: None,
            header: None,
            outline_warnings: Diagnostics::default(),
        }
    }

    /// The document as it was before the edits. That of a new file has no instances.
    pub fn document(&self) -> &Document<'a> {
        &self.document
    }

    /// The header, to change it.
    pub fn header_mut(&mut self) -> &mut Header {
        self.header.get_or_insert_with(|| self.document.header().clone())
    }

    /// Writes the names of all entities, old and new, in this form where a table knows them.
    pub fn set_names(&mut self, form: NameForm) {
        self.encoder.form = Some(form);
    }
}
