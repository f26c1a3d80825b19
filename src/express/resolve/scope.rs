//! Finds the declaration that a name means in a schema, following `USE FROM` and `REFERENCE FROM`.

use std::cell::OnceCell;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use crate::Result;
use crate::diagnostic::{Code, Diagnostic};
use crate::express::model::Home;
use crate::express::parse::ast::{self, Name};
use crate::express::source::Key;

/// The position of a [`Unit`] among those that are resolved together.
pub(crate) type UnitId = usize;

/// One parsed schema among those that are resolved together.
pub(crate) struct Unit {
    pub(crate) schema: Arc<ast::Schema>,
    pub(crate) home: Arc<Home>,
    /// The unit that each of the schema's interfaces names.
    pub(crate) interfaced: Vec<UnitId>,
}

impl Unit {
    pub(super) fn diagnostic(&self, code: Code, name: &Name, message: String) -> Diagnostic {
        self.home.source.diagnostic(code, name.span, message)
    }
}

/// Identifies a declaration by its unit and its position among that unit's items.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ItemId {
    pub(crate) unit: UnitId,
    pub(crate) position: usize,
}

/// A name that a unit declares, or that it lists in an interface.
#[derive(Clone, Copy)]
pub(super) struct Binding<'a> {
    pub(super) unit: UnitId,
    pub(super) name: &'a Name,
    /// Whether other schemas can import the name from this unit.
    is_exported: bool,
    meaning: Meaning<'a>,
}

/// What a [`Binding`] stands for: a declaration, or whatever a name means in another unit.
#[derive(Clone, Copy)]
enum Meaning<'a> {
    Declared(ItemId),
    Imported { from: UnitId, name: &'a Name },
}

/// From where a schema's names are looked at.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum View {
    /// The schema itself sees all that it declares, uses and references.
    Inside,
    /// An importing schema sees only what this one declares or uses.
    Outside,
}

/// Asks what a name means in a unit.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Query {
    unit: UnitId,
    view: View,
    key: Key,
}

/// The names of all the units, and a cache of what they have been found to mean.
pub(crate) struct Scopes<'a> {
    units: &'a [Unit],
    bindings: Vec<Binding<'a>>,
    /// The positions in `bindings` of those with each name.
    by_name: HashMap<Key, SmallVec<[usize; 1]>>,
    /// The declarations of each unit by name.
    declared: HashMap<(UnitId, Key), ItemId>,
    /// A cache for [`Self::find_whole_imports`], by unit and then by view.
    whole_imports: Vec<[OnceCell<Vec<bool>>; 2]>,
    /// A cache for [`Self::follow_imports`].
    answers: HashMap<Query, Option<ItemId>>,
}

impl<'a> Scopes<'a> {
    pub(crate) fn new(units: &'a [Unit]) -> Result<Self> {
        let mut scopes = Self {
            units,
            bindings: Vec::new(),
            by_name: HashMap::default(),
            declared: HashMap::default(),
            whole_imports: units.iter().map(|_| Default::default()).collect(),
            answers: HashMap::default(),
        };
        for (unit, Unit { schema, interfaced, .. }) in units.iter().enumerate() {
            for position in 0..schema.items.len() {
                scopes.declare(ItemId { unit, position })?;
            }
            for (interface, &from) in schema.interfaces.iter().zip(interfaced) {
                for ast::Import { name, alias } in &interface.imports {
                    scopes.bind(Binding {
                        unit,
                        name: alias.as_ref().unwrap_or(name),
                        is_exported: interface.is_use,
                        meaning: Meaning::Imported { from, name },
                    });
                }
            }
        }
        Ok(scopes)
    }

    pub(crate) fn units(&self) -> &'a [Unit] {
        self.units
    }

    pub(crate) fn item(&self, id: ItemId) -> &'a ast::Item {
        &self.units[id.unit].schema.items[id.position]
    }

    /// Returns the declaration that `name` means in `unit`.
    pub(crate) fn find(&mut self, unit: UnitId, name: &str) -> Option<ItemId> {
        self.search(unit, View::Inside, Key::new(name))
    }

    /// Does what [`Self::find`] does, but an undeclared name is an error.
    pub(super) fn require(&mut self, unit: UnitId, name: &Name) -> Result<ItemId> {
        self.find(unit, &name.text).ok_or_else(|| self.undeclared(unit, name, unit).into())
    }

    /// Returns every name that `unit` can use, its own first.
    pub(super) fn visible(&self, unit: UnitId) -> Vec<Binding<'a>> {
        let seen = self.bindings.iter().filter(|binding| self.sees(unit, View::Inside, binding));
        let mut bindings: Vec<_> = seen.copied().collect();
        bindings.sort_by_key(|binding| binding.unit != unit);
        bindings
    }

    /// Returns the declaration that a binding stands for.
    pub(super) fn meaning(&mut self, binding: Binding<'a>) -> Result<ItemId> {
        match binding.meaning {
            Meaning::Declared(item) => Ok(item),
            Meaning::Imported { from, name } => self
                .search(from, View::Outside, name.key())
                .ok_or_else(|| self.undeclared(binding.unit, name, from).into()),
        }
    }

    fn declare(&mut self, item: ItemId) -> Result<()> {
        let unit = &self.units[item.unit];
        let name = &self.item(item).name;
        if let Some(first) = self.declared.insert((item.unit, name.key()), item) {
            let line = unit.home.source.line(self.item(first).name.span);
            let message = format!("{name} is already declared on line {line}");
            return Err(unit.diagnostic(Code::DUPLICATE_DECLARATION, name, message).into());
        }
        let meaning = Meaning::Declared(item);
        self.bind(Binding { unit: item.unit, name, is_exported: true, meaning });
        Ok(())
    }

    fn bind(&mut self, binding: Binding<'a>) {
        self.by_name.entry(binding.name.key()).or_default().push(self.bindings.len());
        self.bindings.push(binding);
    }

    fn search(&mut self, unit: UnitId, view: View, key: Key) -> Option<ItemId> {
        if let Some(&item) = self.declared.get(&(unit, key.clone())) {
            return Some(item);
        }
        let query = Query { unit, view, key };
        if let Some(&answer) = self.answers.get(&query) {
            return answer;
        }
        let answer = self.follow_imports(query.clone());
        self.answers.insert(query, answer);
        answer
    }

    /// Follows imports from schema to schema until it meets a declaration. Interfaces may form
    /// cycles, so each import is followed only once.
    fn follow_imports(&self, query: Query) -> Option<ItemId> {
        let mut pending = vec![query];
        let mut followed = HashSet::default();
        while let Some(query) = pending.pop() {
            if let Some(&Some(item)) = self.answers.get(&query) {
                return Some(item);
            }
            let Query { unit, view, key } = query;
            let mut seen: SmallVec<[usize; 8]> =
                self.by_name.get(&key).into_iter().flatten().copied().collect();
            seen.retain(|&mut number| self.sees(unit, view, &self.bindings[number]));
            // A name that the schema declares or lists wins over one that comes in with a whole
            // schema.
            if seen.iter().any(|&number| self.bindings[number].unit == unit) {
                seen.retain(|&mut number| self.bindings[number].unit == unit);
            }
            for number in seen {
                match self.bindings[number].meaning {
                    Meaning::Declared(item) => return Some(item),
                    Meaning::Imported { from, name } if followed.insert(number) => {
                        pending.push(Query { unit: from, view: View::Outside, key: name.key() });
                    }
                    Meaning::Imported { .. } => {}
                }
            }
        }
        None
    }

    /// Returns whether a binding of any unit is among the names of `unit`.
    fn sees(&self, unit: UnitId, view: View, binding: &Binding) -> bool {
        if binding.unit == unit {
            return view == View::Inside || binding.is_exported;
        }
        let whole_imports = self.whole_imports[unit][view as usize]
            .get_or_init(|| self.find_whole_imports(unit, view));
        binding.is_exported && whole_imports[binding.unit]
    }

    /// Tells for each unit whether `unit` takes all its exported names, directly or indirectly,
    /// through interfaces that list no names.
    fn find_whole_imports(&self, unit: UnitId, view: View) -> Vec<bool> {
        let mut reached = vec![false; self.units.len()];
        let mut pending = vec![(unit, view)];
        while let Some((unit, view)) = pending.pop() {
            let Unit { schema, interfaced, .. } = &self.units[unit];
            for (interface, &other) in schema.interfaces.iter().zip(interfaced) {
                let is_visible = interface.is_use || view == View::Inside;
                if interface.imports.is_empty() && is_visible && !reached[other] {
                    reached[other] = true;
                    pending.push((other, View::Outside));
                }
            }
        }
        reached
    }

    fn undeclared(&self, named_in: UnitId, name: &Name, searched: UnitId) -> Diagnostic {
        let schema = &self.units[searched].schema.name;
        let message = format!("the schema {schema} neither declares nor interfaces {name}");
        self.units[named_in].diagnostic(Code::UNDECLARED_NAME, name, message)
    }
}
