//! Reading one parameter of every instance of a type.

use std::cell::OnceCell;

use super::arena::Entry;
use super::{Document, Instance, Part};
use crate::diagnostic::{Code, Diagnostic, Error, Result};
use crate::names::Keyword;
use crate::scan::Head;
use crate::syntax::view::Cursor;
use crate::syntax::{Array, ArrayBuilder, FromValue, List, Mismatch, Value};

impl Document<'_> {
    /// Returns the parameter at `index`, from 0, of every instance with this keyword, as one
    /// [`Array`]. It has a row for each of [`instances_of`](Self::instances_of), in that order.
    ///
    /// The parameter may be a single value or a list, and `T` is the type of the single values.
    /// Rows may differ in length, as they do in the many files that have both 2D and 3D points.
    ///
    /// ```
    /// let doc = part21::Document::parse("DATA;
    ///     #1=CARTESIAN_POINT('',(1.,2.,3.)); #2=CARTESIAN_POINT('',(4.,5.));
    ///     #3=CIRCLE('',#8,0.5); #4=CIRCLE('',#9,6.); ENDSEC; END-ISO-10303-21;")?;
    ///
    /// let points = doc.column::<f64>("CARTESIAN_POINT", 1)?;
    /// assert_eq!(points.values(), [1.0, 2.0, 3.0, 4.0, 5.0]);
    /// assert!(points.rows().eq([&[1.0, 2.0, 3.0][..], &[4.0, 5.0]]));
    ///
    /// let radii = doc.column::<f64>("CIRCLE", 2)?;
    /// assert_eq!(radii.shape(), Some(&[2][..]));
    /// assert_eq!(radii.into_values(), [0.5, 6.0]);
    /// # Ok::<(), part21::Error>(())
    /// ```
    ///
    /// # Complex instances
    ///
    /// A part of a complex instance lacks the inherited parameters that a simple instance starts
    /// with. So that all rows hold the same attribute, `index` counts as in the first simple
    /// instance, and a part's parameters are taken to be the last of that instance's. If no
    /// instance with the keyword is simple, `index` counts within the part.
    ///
    /// # Errors
    ///
    /// At the first instance whose parameter is missing, lies in another part, holds a value that
    /// is no `T`, or is nested to another depth than those before it. The error names the instance,
    /// the parameter and the line.
    pub fn column<'d, T>(&'d self, keyword: &str, index: usize) -> Result<Array<T>>
    where
        T: FromValue<'d, &'d Document<'d>>,
    {
        let mut finder = Finder::new(self, keyword, index);
        let mut builder = ArrayBuilder::new();
        // One pass over all entries takes a fraction of the time that building the index by type
        // would.
        let mut passed = 0;
        while passed < self.len() {
            let run = self.arena().run_from(passed);
            for (position, &raw) in run.iter().enumerate() {
                let entry = Entry::from_raw(raw);
                if !finder.candidates.contains(&entry.keyword()) {
                    continue;
                }
                let pushed = match finder.list_by_shortcut(entry) {
                    Some(list) => builder.push_list(list, self),
                    None => match finder.parameter(self.at(passed + position))? {
                        Some(value) => builder.push_row(value, self),
                        None => continue,
                    },
                };
                if let Err(mismatch) = pushed {
                    return Err(finder.error(self.at(passed + position), mismatch));
                }
            }
            passed += run.len();
            if passed < self.len() {
                builder.expect_growth(self.len() as f64 / passed as f64, self.as_bytes().len());
            }
        }
        Ok(builder.finish_rows())
    }
}

/// Finds the parameter that a column wants in one instance after another.
struct Finder<'d, 'k> {
    document: &'d Document<'d>,
    /// The text of the document, which is faster to reach here.
    text: &'d [u8],
    keyword: &'k str,
    index: usize,
    /// What the entry of an instance with the keyword can hold: either form of it, or
    /// [`Keyword::COMPLEX`].
    candidates: [Keyword; 3],
    /// The text from the keyword into the wanted list, in the last simple instance that had one.
    /// Most instances repeat it, as in `CARTESIAN_POINT('',(`, and comparing is faster than reading.
    shortcut: Option<&'d [u8]>,
    /// The first simple instance's number of parameters, once a complex instance has needed it.
    simple_length: OnceCell<Option<usize>>,
}

impl<'d, 'k> Finder<'d, 'k> {
    fn new(document: &'d Document<'d>, keyword: &'k str, index: usize) -> Self {
        let interned = |name| document.keywords().find(name).unwrap_or(Keyword::COMPLEX);
        let upper_case = keyword.to_ascii_uppercase();
        let [long, short] = document.forms_of(&upper_case).map(interned);
        Self {
            document,
            text: document.as_bytes(),
            keyword,
            index,
            candidates: [long, short, Keyword::COMPLEX],
            shortcut: None,
            simple_length: OnceCell::new(),
        }
    }

    /// Returns the wanted list of an instance that starts as the one before it did.
    #[inline(always)]
    fn list_by_shortcut(&self, entry: Entry) -> Option<List<'d>> {
        let shortcut = self.shortcut.filter(|_| !entry.is_repaired())?;
        let body = Head::body_of(self.text, entry.start());
        let inside = Cursor::new(self.text, body + shortcut.len(), self.document.raw_encoding());
        (self.text.get(body..inside.position()) == Some(shortcut)).then(|| List::new(inside))
    }

    /// Returns the wanted parameter of a candidate, or `None` if it is complex and lacks the part.
    fn parameter(&mut self, instance: Instance<'d>) -> Result<Option<Value<'d>>> {
        if instance.is_complex() {
            let Some(part) = instance.part(self.keyword) else { return Ok(None) };
            return part.get(self.index_in(part)?).map(Some);
        }
        let record = instance.record();
        let Some(value) = List::new(record.inside()).get(self.index) else {
            return instance.get(self.index).map(Some);
        };
        if let Value::List(list) = value {
            let body = record.body();
            self.shortcut = Some(&body.rest()[..list.cursor().position() - body.position()]);
        }
        Ok(Some(value))
    }

    /// Returns the index of the wanted parameter among those of `part`.
    fn index_in(&self, part: Part<'d>) -> Result<usize> {
        if !part.instance().is_complex() {
            return Ok(self.index);
        }
        let simple_length = self.simple_length.get_or_init(|| {
            self.document.instances_of(self.keyword).find_map(Instance::params).map(List::len)
        });
        let Some(simple_length) = *simple_length else { return Ok(self.index) };
        let length = part.params().len();
        let inherited = simple_length.checked_sub(length);
        inherited.and_then(|inherited| self.index.checked_sub(inherited)).ok_or_else(|| {
            let message = format!(
                "parameter {} of a simple {} is not in that part of this complex instance: the \
                 part has {length}, and a simple instance has {simple_length}",
                self.index,
                part.keyword(),
            );
            part.instance().locate(Diagnostic::new(Code::NO_SUCH_PARAMETER, message)).into()
        })
    }

    /// Makes the error for an instance whose parameter was found, but does not fit the column.
    #[cold]
    fn error(&self, instance: Instance<'d>, mismatch: Mismatch) -> Error {
        let part = instance.part(self.keyword).expect("the instance has the keyword");
        let index = self.index_in(part).expect("the part has the parameter");
        let subject = format_args!("parameter {index} of {}", part.keyword());
        part.locate(index, mismatch.into_diagnostic(subject)).into()
    }
}
