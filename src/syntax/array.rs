//! Nested lists as one flat vector and its shape.

use std::ops::Range;

use super::view::{Cursor, Upcoming};
use super::{Event, FromValue, List, Mismatch, Value};

/// The values of nested lists in one flat vector, together with the lengths of those lists.
///
/// `get::<Array<f64>>` reads one parameter, such as the vertices of a mesh, and
/// [`Document::column`](crate::Document::column) reads a parameter of every instance of a type.
/// Either is much faster than making a `Vec` for each list.
///
/// `T` is what each single value converts to, by the rules of [`FromValue`]: usually `f64`, `i64`
/// or [`Id`](crate::Id), and never a list. Typed parameters such as `IFCLINEINDEX((1,2))` are
/// looked through at any depth. Lists may be empty or differ in length, but all single values must
/// lie equally deep, so `(1,(2,3))` is an error. So is `$`, unless it stands for a single value and
/// `T` is an `Option`. Nothing is ever padded or left out.
///
/// ```
/// use part21::{Array, Document};
///
/// let doc = Document::parse("DATA;
///     #1=MESH(((0.,0.),(1.,0.),(1.,1.),(0.,1.)),((1,2,3,4),(1,3,4)));
///     ENDSEC; END-ISO-10303-21;")?;
/// let mesh = doc.instance(1)?;
///
/// let vertices: Array<f64> = mesh.get(0)?;
/// assert_eq!(vertices.shape(), Some(&[4, 2][..]));
/// assert_eq!(vertices.into_values(), [0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 1.0]);
///
/// // Rows of different lengths have no rectangular shape.
/// let strips: Array<i64> = mesh.get(1)?;
/// assert_eq!(strips.shape(), None);
/// assert!(strips.rows().eq([&[1, 2, 3, 4][..], &[1, 3, 4]]));
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Array<T> {
    values: Vec<T>,
    /// The lists at each depth. The first level has the outermost list alone, and the members of
    /// the last level are the values.
    levels: Vec<Level>,
    shape: Option<Vec<usize>>,
}

impl<T> Array<T> {
    /// Returns all single values in the order of the file, which is row by row.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// Returns the vector of all single values, without copying it.
    pub fn into_values(self) -> Vec<T> {
        self.values
    }

    /// Returns the length of the lists at each depth, outermost first, or `None` if lists at the
    /// same depth differ in length.
    ///
    /// Four points in space have the shape `[4, 3]`. An array without rows has the shape `[0]`,
    /// since nothing shows how deep its rows would be.
    pub fn shape(&self) -> Option<&[usize]> {
        self.shape.as_deref()
    }

    /// Returns the single values in each member of the outermost list, whatever the shape. In a
    /// column, there is one row for each instance.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[T]> + Clone {
        (0..self.levels[0].members).map(|row| {
            let mut range = row..row + 1;
            for level in &self.levels[1..] {
                if range.is_empty() {
                    return &[][..];
                }
                range = level.members_of(range);
            }
            &self.values[range]
        })
    }

    /// Returns the length of each list at `depth`, in order. Depth 0 has the outermost list alone,
    /// depth 1 has its members, and so on. Beyond the innermost lists there are no lengths.
    ///
    /// These describe the nesting in full, even where [`shape`](Self::shape) cannot.
    ///
    /// ```
    /// use part21::{Array, Document};
    ///
    /// let doc = Document::parse("DATA; #1=A((((1,2),(3)),())); ENDSEC; END-ISO-10303-21;")?;
    /// let array: Array<i64> = doc.instance(1)?.get(0)?;
    /// assert!(array.lengths(0).eq([2]));
    /// assert!(array.lengths(1).eq([2, 0]));
    /// assert!(array.lengths(2).eq([2, 1]));
    /// assert_eq!(array.lengths(3).len(), 0);
    /// # Ok::<(), part21::Error>(())
    /// ```
    pub fn lengths(&self, depth: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        let lists = self.levels.get(depth).map_or(0, |level| level.lists);
        (0..lists).map(move |list| self.levels[depth].members_of(list..list + 1).len())
    }
}

impl<'a, R: Copy, T: FromValue<'a, R>> FromValue<'a, R> for Array<T> {
    fn from_value(value: Value<'a>, resolver: R) -> Result<Self, Mismatch> {
        let list = List::from_value(value, ())?;
        let mut builder = ArrayBuilder::new();
        builder.read_list(list.cursor(), 0, resolver)?;
        Ok(builder.into_array())
    }
}

/// The closed lists at one depth. Their members are numbered from 0, on through all the lists.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Level {
    lists: usize,
    /// The number of members of all the lists together.
    members: usize,
    /// The length of the first list.
    width: usize,
    /// The first member of each list, and then `members`. It stays empty for as long as all the
    /// lists have the same length.
    bounds: Vec<usize>,
}

impl Level {
    /// Adds a list, which brings the number of members up to `members`.
    #[inline(always)]
    fn close_list(&mut self, members: usize) {
        if !self.bounds.is_empty() {
            self.bounds.push(members);
        } else if members - self.members != self.width {
            self.note_new_length(members);
        }
        self.lists += 1;
        self.members = members;
    }

    /// Takes the width from the first list, or starts to store bounds at a later one.
    #[cold]
    fn note_new_length(&mut self, members: usize) {
        if self.lists == 0 {
            self.width = members;
        } else {
            self.bounds = (0..=self.lists).map(|list| list * self.width).chain([members]).collect();
        }
    }

    /// Returns the numbers of the members of some consecutive lists.
    #[inline]
    fn members_of(&self, lists: Range<usize>) -> Range<usize> {
        if self.bounds.is_empty() {
            lists.start * self.width..lists.end * self.width
        } else {
            self.bounds[lists.start]..self.bounds[lists.end]
        }
    }
}

/// An [`Array`] that is being read. After an error it is of no further use.
///
/// A list at depth `n` is noted in `levels[n]`. Single values are allowed only in lists of the last
/// level, and once there is a value, no level can be added.
pub(crate) struct ArrayBuilder<T> {
    values: Vec<T>,
    levels: Vec<Level>,
    /// For each typed parameter that is open, the depth of the list that holds it.
    open_typed: Vec<usize>,
}

/// Why a token cannot be added to an array.
enum Refusal {
    /// The value does not fit where it stands.
    Value(Mismatch),
    /// A list opens where single values are due.
    List,
}

impl<T> ArrayBuilder<T> {
    /// Starts an array whose outermost list is open.
    pub(crate) fn new() -> Self {
        Self { values: Vec::new(), levels: vec![Level::default()], open_typed: Vec::new() }
    }

    /// Adds any value as a row.
    #[inline(never)]
    pub(crate) fn push_row<'a, R: Copy>(
        &mut self,
        row: Value<'a>,
        resolver: R,
    ) -> Result<(), Mismatch>
    where
        T: FromValue<'a, R>,
    {
        match row.untyped() {
            Value::List(list) if self.open_list(1) => self.read_list(list.cursor(), 1, resolver),
            Value::List(list) => Err(unexpected_list(list.cursor())),
            single => self.push_value(single, 0, resolver),
        }
    }

    /// Adds the list that `inside` is in as a row, if it holds only usual numbers and fits the rows
    /// before it. Otherwise it changes nothing, and returns `false`.
    #[inline(always)]
    pub(crate) fn push_usual_row<'a, R: Copy>(
        &mut self,
        mut inside: Cursor<'a>,
        resolver: R,
    ) -> bool
    where
        T: FromValue<'a, R>,
    {
        let [_, rows] = &mut self.levels[..] else { return false };
        push_usual_numbers(&mut self.values, &mut inside, resolver);
        if inside.upcoming() != Upcoming::End {
            self.values.truncate(rows.members);
            return false;
        }
        rows.close_list(self.values.len());
        true
    }

    /// Makes room for about `factor` times the values so far, which spares copying them again and
    /// again. It is only a guess, so it is cut to `most_bytes`.
    pub(crate) fn expect_growth(&mut self, factor: f64, most_bytes: usize) {
        let expected = (self.values.len() as f64 * factor) as usize;
        if expected > self.values.capacity() {
            // Without a margin, a guess that is slightly low would cost a copy of everything.
            let with_margin = expected.saturating_add(expected / 8);
            let capacity = with_margin.min(most_bytes / size_of::<T>().max(1));
            self.values.reserve(capacity.saturating_sub(self.values.len()));
        }
    }

    /// Closes the outermost list after the last row, and frees the room that was not needed.
    pub(crate) fn finish_rows(mut self) -> Array<T> {
        self.close_list(0);
        self.values.shrink_to_fit();
        self.into_array()
    }

    fn into_array(self) -> Array<T> {
        let Self { values, levels, open_typed } = self;
        debug_assert!(levels[0].lists == 1 && open_typed.is_empty());
        let shape = levels.iter().map(|level| level.bounds.is_empty().then_some(level.width));
        Array { shape: shape.collect(), values, levels }
    }

    /// Reads and closes the list at `start_depth`, which `cursor` has just entered.
    #[inline(always)]
    fn read_list<'a, R: Copy>(
        &mut self,
        mut cursor: Cursor<'a>,
        start_depth: usize,
        resolver: R,
    ) -> Result<(), Mismatch>
    where
        T: FromValue<'a, R>,
    {
        let mut depth = start_depth;
        loop {
            if depth + 1 == self.levels.len() {
                push_usual_numbers(&mut self.values, &mut cursor, resolver);
            }
            let is_done = cursor.with_event(
                #[inline(always)]
                |event| {
                    match event {
                        Event::Value(value) => {
                            self.push_value(value, depth, resolver).map_err(Refusal::Value)?;
                        }
                        Event::StartList if self.open_list(depth + 1) => depth += 1,
                        Event::StartList => return Err(Refusal::List),
                        Event::StartTyped(_) => self.open_typed.push(depth),
                        Event::End if self.open_typed.last() == Some(&depth) => {
                            self.open_typed.pop();
                        }
                        Event::End => {
                            self.close_list(depth);
                            if depth == start_depth {
                                return Ok(true);
                            }
                            depth -= 1;
                        }
                    }
                    Ok(false)
                },
            );
            let mismatch = match is_done {
                Ok(false) => continue,
                Ok(true) => return Ok(()),
                Err(Refusal::Value(mismatch)) => mismatch,
                Err(Refusal::List) => unexpected_list(cursor),
            };
            return Err(self.with_path(mismatch, start_depth..depth + 1));
        }
    }

    /// Adds a single value to the open list at `depth`.
    #[inline(always)]
    fn push_value<'a, R>(
        &mut self,
        value: Value<'a>,
        depth: usize,
        resolver: R,
    ) -> Result<(), Mismatch>
    where
        T: FromValue<'a, R>,
    {
        if depth + 1 != self.levels.len() {
            return Err(Mismatch::new("a list like those before it", value));
        }
        self.values.push(T::from_value(value, resolver)?);
        Ok(())
    }

    /// Makes sure that there is a level for a list at `depth`. Returns `false` if single values
    /// already lie there.
    #[inline(always)]
    fn open_list(&mut self, depth: usize) -> bool {
        if depth == self.levels.len() {
            if !self.values.is_empty() {
                return false;
            }
            self.levels.push(Level::default());
        }
        true
    }

    #[inline(always)]
    fn close_list(&mut self, depth: usize) {
        let members = self.members_at(depth);
        self.levels[depth].close_list(members);
    }

    /// Returns how many whole members the lists at `depth` have so far, the open list included.
    #[inline(always)]
    fn members_at(&self, depth: usize) -> usize {
        self.levels.get(depth + 1).map_or(self.values.len(), |inner| inner.lists)
    }

    /// Adds which member of each open list at these depths is at fault.
    #[cold]
    fn with_path(&self, mismatch: Mismatch, depths: Range<usize>) -> Mismatch {
        // This keeps the message short however deeply the lists are nested.
        const MOST_STEPS: usize = 8;
        let shown = depths.clone().take(MOST_STEPS);
        let path = shown.map(|depth| self.members_at(depth) - self.levels[depth].members);
        let mismatch = if depths.len() > MOST_STEPS { mismatch.within("…") } else { mismatch };
        path.rev().fold(mismatch, Mismatch::in_member)
    }
}

/// The error for the list that `inside` has just entered, where a single value is due.
#[cold]
fn unexpected_list(inside: Cursor<'_>) -> Mismatch {
    Mismatch::new("a single value like those before it", Value::List(List::new(inside)))
}

/// Moves the cursor over numbers, for as long as each has a usual form and is a `T`.
#[inline(always)]
fn push_usual_numbers<'a, R: Copy, T: FromValue<'a, R>>(
    values: &mut Vec<T>,
    cursor: &mut Cursor<'a>,
    resolver: R,
) {
    cursor.usual_numbers(
        #[inline(always)]
        |number| T::from_value(number, resolver).map(|value| values.push(value)).is_ok(),
    );
}
