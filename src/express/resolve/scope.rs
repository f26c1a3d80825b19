//! Which declaration a name means in a schema, through `USE FROM` and `REFERENCE FROM`.

use std::cell::OnceCell;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use crate::Result;
use crate::diagnostic::{Code, Diagnostic};
use crate::express::model::Home;
use crate::express::parse::ast::{self, Name};
use crate::express::source::Key;

/// One parsed schema among those being resolved together.
pub(crate) struct Unit<'a> {
    pub(crate) schema: &'a ast::Schema,
    pub(crate) home: Arc<Home>,
    /// For each of its interfaces, the index of the unit that it names.
    pub(crate) interfaced: Vec<usize>,
}

impl Unit<'_> {
    pub(super) fn fault(&self, code: Code, name: &Name, message: String) -> Diagnostic {
        self.home.source.fault(code, name.span, message)
    }
}

/// A declaration: the index of its unit, and its index there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ItemId {
    pub(super) unit: usize,
    pub(super) index: usize,
}

/// A name that a unit declares or imports one by one.
#[derive(Clone, Copy)]
pub(super) struct Offer<'a> {
    pub(super) unit: usize,
    pub(super) name: &'a Name,
    is_exported: bool,
    meaning: Meaning<'a>,
}

#[derive(Clone, Copy)]
enum Meaning<'a> {
    Declared(ItemId),
    Imported { from: usize, name: &'a Name },
}

/// A schema sees all that it interfaces, but passes on only what it declares or uses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum View {
    Inside,
    Outside,
}

pub(super) struct Scopes<'a> {
    pub(super) units: &'a [Unit<'a>],
    offers: Vec<Offer<'a>>,
    by_name: HashMap<Key, SmallVec<[usize; 1]>>,
    declared: HashMap<(usize, Key), ItemId>,
    /// For each unit and view, the units whose exports it takes as a whole.
    wholes: Vec<[OnceCell<Vec<bool>>; 2]>,
    known: HashMap<(usize, View, Key), Option<ItemId>>,
}

impl<'a> Scopes<'a> {
    pub(super) fn new(units: &'a [Unit<'a>]) -> Result<Self> {
        let mut scopes = Self {
            units,
            offers: Vec::new(),
            by_name: HashMap::default(),
            declared: HashMap::default(),
            wholes: units.iter().map(|_| Default::default()).collect(),
            known: HashMap::default(),
        };
        for (unit, Unit { schema, interfaced, .. }) in units.iter().enumerate() {
            for index in 0..schema.items.len() {
                scopes.declare(ItemId { unit, index })?;
            }
            for (interface, &from) in schema.interfaces.iter().zip(interfaced) {
                for ast::Import { name, alias } in &interface.imports {
                    scopes.offer(Offer {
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

    pub(super) fn item(&self, id: ItemId) -> &'a ast::Item {
        &self.units[id.unit].schema.items[id.index]
    }

    /// The declaration that `name` means in `unit`.
    pub(super) fn find(&mut self, unit: usize, name: &str) -> Option<ItemId> {
        self.search(unit, View::Inside, Key::new(name))
    }

    /// As [`Self::find`], for a name that must exist.
    pub(super) fn require(&mut self, unit: usize, name: &Name) -> Result<ItemId> {
        self.find(unit, &name.text).ok_or_else(|| self.undeclared(unit, name, unit).into())
    }

    /// Every name that `unit` can use, its own first.
    pub(super) fn visible(&self, unit: usize) -> Vec<Offer<'a>> {
        let seen = self.offers.iter().filter(|offer| self.sees(unit, View::Inside, offer));
        let mut offers: Vec<_> = seen.copied().collect();
        offers.sort_by_key(|offer| offer.unit != unit);
        offers
    }

    pub(super) fn meaning(&mut self, offer: Offer<'a>) -> Result<ItemId> {
        match offer.meaning {
            Meaning::Declared(item) => Ok(item),
            Meaning::Imported { from, name } => self
                .search(from, View::Outside, name.key())
                .ok_or_else(|| self.undeclared(offer.unit, name, from).into()),
        }
    }

    fn declare(&mut self, item: ItemId) -> Result<()> {
        let (unit, name) = (&self.units[item.unit], &self.item(item).name);
        if let Some(first) = self.declared.insert((item.unit, name.key()), item) {
            let line = unit.home.source.line(self.item(first).name.span);
            let message = format!("{name} is already declared on line {line}");
            return Err(unit.fault(Code::DUPLICATE_DECLARATION, name, message).into());
        }
        let meaning = Meaning::Declared(item);
        self.offer(Offer { unit: item.unit, name, is_exported: true, meaning });
        Ok(())
    }

    fn offer(&mut self, offer: Offer<'a>) {
        self.by_name.entry(offer.name.key()).or_default().push(self.offers.len());
        self.offers.push(offer);
    }

    fn search(&mut self, unit: usize, view: View, key: Key) -> Option<ItemId> {
        if let Some(&item) = self.declared.get(&(unit, key.clone())) {
            return Some(item);
        }
        let question = (unit, view, key);
        if let Some(&answer) = self.known.get(&question) {
            return answer;
        }
        let answer = self.follow_imports(question.clone());
        self.known.insert(question, answer);
        answer
    }

    /// Interfaces may form cycles, so each import is followed once.
    fn follow_imports(&self, question: (usize, View, Key)) -> Option<ItemId> {
        let (mut pending, mut followed) = (vec![question], HashSet::default());
        while let Some(question) = pending.pop() {
            if let Some(&Some(item)) = self.known.get(&question) {
                return Some(item);
            }
            let (unit, view, key) = question;
            let mut seen: SmallVec<[usize; 8]> =
                self.by_name.get(&key).into_iter().flatten().copied().collect();
            seen.retain(|&mut index| self.sees(unit, view, &self.offers[index]));
            // What a schema names itself wins over what comes with a whole schema.
            if seen.iter().any(|&index| self.offers[index].unit == unit) {
                seen.retain(|&mut index| self.offers[index].unit == unit);
            }
            for index in seen {
                match self.offers[index].meaning {
                    Meaning::Declared(item) => return Some(item),
                    Meaning::Imported { from, name } if followed.insert(index) => {
                        pending.push((from, View::Outside, name.key()));
                    }
                    Meaning::Imported { .. } => {}
                }
            }
        }
        None
    }

    fn sees(&self, unit: usize, view: View, offer: &Offer) -> bool {
        if offer.unit == unit {
            return view == View::Inside || offer.is_exported;
        }
        let wholes = self.wholes[unit][view as usize].get_or_init(|| self.wholes_of(unit, view));
        offer.is_exported && wholes[offer.unit]
    }

    fn wholes_of(&self, unit: usize, view: View) -> Vec<bool> {
        let mut reached = vec![false; self.units.len()];
        let mut pending = vec![(unit, view)];
        while let Some((unit, view)) = pending.pop() {
            let Unit { schema, interfaced, .. } = &self.units[unit];
            for (interface, &other) in schema.interfaces.iter().zip(interfaced) {
                if interface.imports.is_empty()
                    && (interface.is_use || view == View::Inside)
                    && !std::mem::replace(&mut reached[other], true)
                {
                    pending.push((other, View::Outside));
                }
            }
        }
        reached
    }

    fn undeclared(&self, user: usize, name: &Name, searched: usize) -> Diagnostic {
        let schema = &self.units[searched].schema.name;
        let message = format!("the schema {schema} neither declares nor interfaces {name}");
        self.units[user].fault(Code::UNDECLARED_NAME, name, message)
    }
}
