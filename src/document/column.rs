//! Reading one parameter of every instance of a type.

use std::cell::OnceCell;
use std::num::NonZero;

use super::arena::{Entry, RawEntry};
use super::{Document, Instance, Part};
use crate::diagnostic::{Code, Diagnostic, Error, Result};
use crate::names::Keyword;
use crate::scan::Head;
use crate::syntax::bytes::byte_at;
use crate::syntax::view::Cursor;
use crate::syntax::{Array, ArrayBuilder, FromValue, List, Mismatch, Value};

/// How many instances are looked at together. Each has a bit in one word.
const GROUP_LENGTH: usize = u64::BITS as usize;
/// After this many instances, the size of a column is estimated from its rows so far.
const FIRST_ESTIMATE: usize = 1 << 16;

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
        let keyword = keyword.to_ascii_uppercase();
        let mut finder = Finder::new(self, self.forms_of(&keyword), index);
        let mut builder = ArrayBuilder::new();
        let mut next_estimate = FIRST_ESTIMATE;
        // One pass over the entries takes a fraction of the time that building the index by type
        // would.
        let mut passed = 0;
        while passed < self.len() {
            let run = self.arena().run_from(passed);
            let group = &run[..run.len().min(GROUP_LENGTH)];
            let candidates = finder.candidates_in(group);
            fetch_into_cache(finder.text, set_bits(candidates).map(|bit| group[bit]));
            for bit in set_bits(candidates) {
                let pushed = match finder.list_by_shortcut(Entry::from_raw(group[bit])) {
                    Some(list) => builder.push_list(list, self),
                    None => match finder.parameter(self.at(passed + bit))? {
                        Some(value) => builder.push_row(value, self),
                        None => continue,
                    },
                };
                if let Err(mismatch) = pushed {
                    return Err(finder.error(self.at(passed + bit), mismatch));
                }
            }
            passed += group.len();
            if passed >= next_estimate {
                builder.expect_growth(self.len() as f64 / passed as f64, finder.text.len());
                next_estimate = 2 * passed;
            }
        }
        Ok(builder.finish_rows())
    }
}

/// Reads a byte from the first two cache lines of each record. The processor then waits for all of
/// them at once, and not for one after another while they are decoded.
#[inline]
fn fetch_into_cache(text: &[u8], entries: impl Iterator<Item = RawEntry>) {
    let mut bytes = 0;
    for entry in entries.map(Entry::from_raw) {
        bytes ^= byte_at(text, entry.start()) ^ byte_at(text, entry.start() + 64);
    }
    std::hint::black_box(bytes);
}

/// Returns the number of each bit that is set, lowest first.
#[inline(always)]
fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = NonZero::new(word)?.trailing_zeros();
        word &= word - 1;
        Some(bit as usize)
    })
}

/// Finds the parameter that a column wants in one instance after another.
struct Finder<'d, 'k> {
    document: &'d Document<'d>,
    /// The text of the document, which is faster to reach here.
    text: &'d [u8],
    /// The long and the short form of the keyword.
    forms: [&'k str; 2],
    /// The number of each form, or [`Keyword::COMPLEX`] if no simple instance has it.
    numbers: [Keyword; 2],
    index: usize,
    /// The text from the keyword into the wanted list, in the last simple instance that had one.
    /// Most instances repeat it, as in `CARTESIAN_POINT('',(`, and comparing is faster than reading.
    shortcut: Option<&'d [u8]>,
    /// The first simple instance's number of parameters, once a complex instance has needed it.
    simple_length: OnceCell<Option<usize>>,
}

impl<'d, 'k> Finder<'d, 'k> {
    fn new(document: &'d Document<'d>, forms: [&'k str; 2], index: usize) -> Self {
        Self {
            document,
            text: document.as_bytes(),
            forms,
            numbers: forms.map(|form| document.keywords().find(form).unwrap_or(Keyword::COMPLEX)),
            index,
            shortcut: None,
            simple_length: OnceCell::new(),
        }
    }

    /// Returns a word with a bit set for each instance that has the keyword or is complex.
    #[inline]
    fn candidates_in(&self, group: &[RawEntry]) -> u64 {
        let [long, short] = self.numbers;
        let mut candidates = 0;
        for (bit, &raw) in group.iter().enumerate() {
            let keyword = Entry::from_raw(raw).keyword();
            let is_candidate =
                (keyword == long) | (keyword == short) | (keyword == Keyword::COMPLEX);
            candidates |= u64::from(is_candidate) << bit;
        }
        candidates
    }

    fn part_of(&self, instance: Instance<'d>) -> Option<Part<'d>> {
        instance.parts().find(|part| self.forms.contains(&part.keyword()))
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
            let Some(part) = self.part_of(instance) else { return Ok(None) };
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
            let has_keyword = |it: &Instance<'_>| {
                self.numbers.iter().any(|number| number.index() == it.keyword_number())
            };
            self.document.instances().filter(has_keyword).find_map(Instance::params).map(List::len)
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
        let part = self.part_of(instance).expect("the instance has the keyword");
        let index = self.index_in(part).expect("the part has the parameter");
        let subject = format_args!("parameter {index} of {}", part.keyword());
        part.locate(index, mismatch.into_diagnostic(subject)).into()
    }
}
