//! Rewriting a whole document in one conforming style.

use std::io::Write;

use super::copy::Copying;
use super::numbering::{NewNumbers, Numbering};
use super::pieces::Sharing;
use crate::diagnostic::{Diagnostics, Id, Result};
use crate::document::Document;
use crate::names::NameForm;
use crate::syntax::{ExternalName, Outline, OwnLinks, OwnTarget, OwnedValue};

/// Choices for [`Document::normalize`].
///
/// ```
/// use part21::write::NormalizeOptions;
/// use part21::{Document, NameForm};
///
/// let doc = Document::open("tests/data/hinge.stp")?;
/// let mut text = Vec::new();
/// doc.normalize(&mut text, NormalizeOptions::new().names(NameForm::Short).renumber(true))?;
///
/// let copy = Document::parse(&text)?;
/// assert!(copy.instances().all(|instance| instance.id().get() == instance.index() as u64 + 1));
/// assert_eq!(copy.instances_of("PRODUCT").next().unwrap().keyword(), Some("PRDCT"));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct NormalizeOptions {
    form: Option<NameForm>,
    renumber: bool,
    keep_recovered: bool,
}

impl NormalizeOptions {
    /// Returns the default options, which keep keywords and ids and refuse a damaged file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes entity names in this form, where a table of short names knows them.
    pub fn names(mut self, form: NameForm) -> Self {
        self.form = Some(form);
        self
    }

    /// Numbers the instances from 1, in file order. A dangling reference stays dangling.
    pub fn renumber(mut self, renumber: bool) -> Self {
        self.renumber = renumber;
        self
    }

    /// Writes what was recovered of a damaged file or header, instead of refusing it.
    pub fn keep_recovered(mut self, keep: bool) -> Self {
        self.keep_recovered = keep;
        self
    }
}

impl Document<'_> {
    /// Writes one instance on each line, in conforming spelling and ASCII, and returns the
    /// warnings. No value changes. Comments, scopes and signatures are dropped, with warnings.
    ///
    /// With the `threads` feature, a large document is shared among the threads of the current
    /// `rayon` pool. The result does not depend on their number.
    ///
    /// ```
    /// use part21::{Document, write::NormalizeOptions};
    ///
    /// let doc = Document::parse("ISO-10303-21;HEADER;ENDSEC;DATA;
    ///     #7 = Pin ( 'Ø 4', 4e0 ) ; ENDSEC;END-ISO-10303-21;")?;
    /// let mut text = Vec::new();
    /// doc.normalize(&mut text, NormalizeOptions::new().renumber(true))?;
    /// assert!(String::from_utf8_lossy(&text).contains(r"#1=PIN('\X2\00D8\X0\ 4',4.);"));
    /// # Ok::<(), part21::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If writing fails, the document is not [complete](Self::is_complete), or its header has text
    /// that cannot be read or values that have no place.
    pub fn normalize(&self, out: impl Write, options: NormalizeOptions) -> Result<Diagnostics> {
        self.normalize_in_pieces(out, options, Sharing::for_document(self))
    }

    fn normalize_in_pieces(
        &self,
        out: impl Write,
        options: NormalizeOptions,
        sharing: Sharing,
    ) -> Result<Diagnostics> {
        let numbers = NewNumbers::new(self);
        let mut outline = self.outline().clone();
        if options.renumber {
            let links = OwnLinks::new(self.outline());
            renumber_outline(&mut outline, &links, &|number| numbers.assign(number));
        }
        let copying = Copying {
            outline,
            form: options.form,
            keep_recovered: options.keep_recovered,
            is_kept: None,
            numbering: if options.renumber {
                Numbering::FromOne(&numbers)
            } else {
                Numbering::Kept
            },
        };
        self.write_copy_in_pieces(out, copying, sharing)
    }
}

/// Renumbers the ids in the header, the anchors and the external references, including those in
/// URIs such as `<#20>`.
fn renumber_outline(outline: &mut Outline, links: &OwnLinks<'_>, renumber: &impl Fn(u64) -> u64) {
    let renumber_uri = |uri: &mut String| {
        if let Some(OwnTarget::Instance(id)) = links.target(uri) {
            *uri = Id::new(renumber(id.get())).to_string();
        }
    };
    for reference in &mut outline.references {
        match &mut reference.name {
            ExternalName::Entity(id) => *id = Id::new(renumber(id.get())),
            ExternalName::Value(number) => *number = renumber(*number),
        }
        renumber_uri(&mut reference.uri);
    }
    let mut pending = Vec::new();
    for anchor in &mut outline.anchors {
        pending.extend(anchor.tags.iter_mut().map(|(_, item)| item));
        pending.push(&mut anchor.item);
    }
    for entity in outline.header.other_entities_mut() {
        pending.extend(&mut entity.params);
    }
    while let Some(value) = pending.pop() {
        match value {
            OwnedValue::Reference(id) => *id = Id::new(renumber(id.get())),
            OwnedValue::ValueReference(number) => *number = renumber(*number),
            OwnedValue::Resource(uri) => renumber_uri(uri),
            OwnedValue::List(members) => pending.extend(members),
            OwnedValue::Typed(_, inner) => pending.push(inner),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::read::{Mode, ReadOptions};
    use crate::syntax::spelling::RecordCopier;
    use crate::write::Writer;

    const HEADER: &str = "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'4;3');\
        FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));ENDSEC;";

    /// Values that the quick way of copying takes, mends or must leave alone.
    fn value() -> impl Strategy<Value = String> {
        let simple = prop_oneof![
            6 => r"-?(0|[1-9][0-9]{0,6})\.0{0,5}[0-9]{0,18}",
            2 => r"[-+]?[0-9]{1,3}\.[0-9]{0,3}(E[-+]?[0-9]{1,3})?",
            2 => r"-?[0-9]{1,2}|[0-9]{14,18}|-?0\.0{0,70}",
            2 => (-1e4..1e4_f64).prop_map(|real| format!("{real:?}")),
            6 => r"#[1-9][0-9]{0,2}|\$|\*|\.T\.|\.E2\.|''|\(\)",
            4 => r"'([a-z ,;(#)/*+.0]|''){0,12}'|'[a ;]{50,140}'",
            1 => r#"[#@]0{0,2}[0-9]|[#@]PI|\.2D\.|"0A"|1\.#INF|\.t\.|!A\(1\)|\(1, ?\)"#,
            1 => r"'a{0,70}(\\S\\'|\\X\\41|\\\\|é|\t|\r\n|'\n'|\x7F)b'",
        ];
        simple.prop_recursive(2, 12, 4, |inner| {
            prop_oneof![list(inner.clone()), inner.prop_map(|it| format!("LABEL({it})"))]
        })
    }

    fn list(value: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
        let gap = || prop_oneof![40 => "", 4 => r"[ \n\t]{1,3}", 1 => r" {70}|/\* ?'? ?\*/"];
        let member = (gap(), value, gap()).prop_map(|(before, it, after)| before + &it + &after);
        prop::collection::vec(member, 0..6).prop_map(|all| format!("({})", all.join(",")))
    }

    /// A file with several sections, in which some records are damaged or repeat an id.
    fn file() -> impl Strategy<Value = String> {
        let body = prop_oneof![
            12 => ("PLANE|CARTESIAN_POINT|NO_SHORT_NAME|K{70}", list(value()))
                .prop_map(|(keyword, params)| keyword + &params),
            2 => (list(value()), "[ ,]?", list(value()))
                .prop_map(|(a, gap, b)| format!("(A{a}{gap}B{b})")),
            1 => Just("A(1 2)".to_owned()),
        ];
        let after = prop_oneof![
            20 => r"\r?\n|",
            2 => r"/\* it's \*/",
            1 => r"ENDSEC;DATA\('[a-z]',\('AUTOMOTIVE_DESIGN'\)\);",
        ];
        let record =
            ("#0?", 0..400, " ?= ?|=", body, after).prop_map(|(hash, id, equals, body, after)| {
                format!("{hash}{id}{equals}{body};{after}")
            });
        prop::collection::vec(record, 0..30).prop_map(|records| {
            format!("{HEADER}DATA;{}ENDSEC;END-ISO-10303-21;{:64}", records.concat(), "")
        })
    }

    fn recovered(text: &str) -> Document<'_> {
        ReadOptions::new().mode(Mode::Recover).parse(text).unwrap()
    }

    #[test]
    fn usual_records_are_copied_quickly() {
        let long_string = format!("#1=A('{}',$);", "long ".repeat(40));
        for (record, normal) in [
            ("#1=A('it''s; (a, b)',#20,(0.,-1.5),.T.,*,B(10));", None),
            ("#1=A((),0.30000000000000004);", None),
            (&long_string, None),
            ("#1 = A ( 1.500 ,\r\n 2.5E+02, 0.E0 ) ;", Some("#1=A(1.5,250.,0.);")),
        ] {
            let text = format!("{record}{:64}", "");
            let mut out = Vec::new();
            assert!(RecordCopier::new(text.as_bytes()).copy(0, &mut out), "{record}");
            assert_eq!(String::from_utf8(out).unwrap(), format!("{}\n", normal.unwrap_or(record)));
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn a_quick_copy_is_what_a_writer_writes(text in file()) {
            let document = recovered(&text);
            let mut copier = RecordCopier::new(document.as_bytes());
            for instance in document.instances().filter(|it| it.is_plain() && !it.is_complex()) {
                let mut quick = b"DATA;\n".to_vec();
                if !copier.copy(instance.offset(), &mut quick) {
                    prop_assert_eq!(quick, b"DATA;\n");
                    continue;
                }
                let mut careful = Vec::new();
                let mut writer = Writer::new(&mut careful, crate::syntax::Header::new("S"))?;
                writer.copy(instance)?;
                let warnings = writer.finish()?;
                prop_assert!(warnings.iter().all(|it| it.instance().is_none()), "{warnings:?}");
                let [quick, careful] = [quick, careful].map(|it| String::from_utf8(it).unwrap());
                prop_assert!(careful.contains(&quick), "{quick} is not in {careful}");
            }
        }
    }

    #[cfg(feature = "threads")]
    proptest! {
        #![proptest_config(crate::testing::seeded(100))]

        #[test]
        fn threads_and_pieces_change_nothing(
            text in file(),
            renumber: bool,
            form in prop::option::of(Just(NameForm::Short)),
            piece_bytes in 1..300_usize,
            repeats in 0..4_usize,
        ) {
            let limits = crate::diagnostic::Limits::new().repeats(repeats);
            let document = ReadOptions::new().mode(Mode::Recover).limits(limits).parse(&text)?;
            let options = NormalizeOptions { form, renumber, keep_recovered: true };
            let normalized = |sharing| {
                let mut out = Vec::new();
                let warnings = document.normalize_in_pieces(&mut out, options, sharing).unwrap();
                (String::from_utf8(out).unwrap(), warnings)
            };
            let whole = normalized(Sharing { threads: 1, piece_bytes: text.len() });
            for threads in [1, 2, 3, 7] {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
                let shared = pool.install(|| normalized(Sharing { threads, piece_bytes }));
                prop_assert_eq!(&shared, &whole);
            }
        }
    }
}
