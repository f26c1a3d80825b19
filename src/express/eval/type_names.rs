//! The names that `TYPEOF` gives, and the roles that `USEDIN` takes.
//!
//! These names are the first symbols of a program, so a set of types is a short array of bits.

use foldhash::HashSet;

use super::program::Role;
use super::symbols::{Symbol, Symbols};
use crate::diagnostic::quoted;
use crate::express::domain::Domain;
use crate::express::model::{EntityId, Lookup, Model, Named, TypeId, Underlying};
use crate::express::schema_set::Resolved;

/// The built-in types, in the order of their symbols.
#[derive(Clone, Copy)]
pub(super) enum Simple {
    Integer,
    Real,
    Number,
    String,
    Binary,
    Boolean,
    Logical,
    Array,
    List,
    Set,
    Bag,
}

const SIMPLE: [&str; 11] = [
    "INTEGER", "REAL", "NUMBER", "STRING", "BINARY", "BOOLEAN", "LOGICAL", "ARRAY", "LIST", "SET",
    "BAG",
];

impl Simple {
    pub(super) fn symbol(self) -> Symbol {
        Symbol(self as u32)
    }
}

pub(super) struct TypeNames {
    entities: usize,
    /// For each name, the types that any value of it has too: its supertypes, the type that it
    /// renames, and the selects that list it.
    wider: Vec<Vec<Symbol>>,
    /// The names of all schemas that take part, in upper case.
    schemas: HashSet<String>,
}

/// Some of the names of types.
#[derive(Clone, PartialEq)]
pub(super) struct TypeSet(Box<[u64]>);

impl TypeSet {
    #[inline]
    pub(super) fn has(&self, name: Symbol) -> bool {
        self.0.get(name.0 as usize / 64).is_some_and(|word| word >> (name.0 % 64) & 1 != 0)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Symbol> {
        (0..self.0.len() as u32 * 64).map(Symbol).filter(|&name| self.has(name))
    }
}

impl TypeNames {
    /// Puts the names into `symbols`, which must be empty. Each is qualified by the schema that
    /// declares it.
    pub(super) fn new(resolved: &Resolved, symbols: &mut Symbols) -> Self {
        let model = &resolved.model;
        let count = SIMPLE.len() + model.entities.len() + model.types.len();
        let schemas =
            resolved.units.iter().map(|unit| unit.home.name.to_ascii_uppercase()).collect();
        let mut names =
            Self { entities: model.entities.len(), wider: vec![Vec::new(); count], schemas };

        let mut texts: Vec<String> = SIMPLE.map(str::to_owned).into();
        texts.resize(count, String::new());
        for (item, &named) in &resolved.rows {
            let unit = &resolved.units[item.unit];
            let qualified =
                format!("{}.{}", unit.home.name, unit.schema.items[item.position].name.text);
            texts[names.of(named).0 as usize] = qualified.to_ascii_uppercase();
        }
        for mut text in texts {
            // Two editions of a schema may both be interfaced, and each type needs its own number.
            while symbols.find(&text).is_some() {
                text.push('\'');
            }
            symbols.intern(&text);
        }
        names.add_wider_types(model);
        names
    }

    fn add_wider_types(&mut self, model: &Model) {
        use Simple::{Bag, Boolean, Integer, Logical, Number, Real, Set};
        for (narrow, wide) in [(Integer, Real), (Real, Number), (Boolean, Logical), (Set, Bag)] {
            self.wider[narrow as usize].push(wide.symbol());
        }
        let mut widen = |narrow: Named, wide: Named| {
            let [narrow, wide] = [narrow, wide].map(|named| self.of(named));
            self.wider[narrow.0 as usize].push(wide);
        };
        for (row, entity) in model.entities.iter().enumerate() {
            for &supertype in &entity.supertypes {
                widen(Named::Entity(EntityId(row)), Named::Entity(supertype));
            }
        }
        for (row, defined) in model.types.iter().enumerate() {
            let own = Named::Type(TypeId(row));
            match &defined.underlying {
                Underlying::Select(items) => items.iter().for_each(|&item| widen(item, own)),
                // No value is tagged with a select, so it has the types that rename its select.
                &Underlying::Domain(Domain::Named(renamed)) => {
                    match model.underlying(TypeId(row)) {
                        Underlying::Select(_) | Underlying::Domain(Domain::Named(_)) => {
                            widen(renamed, own)
                        }
                        _ => widen(own, renamed),
                    }
                }
                _ => {}
            }
            if let Some(base) = defined.based_on {
                widen(own, Named::Type(base));
                if let Underlying::Select(items) = &model[base].underlying {
                    items.iter().for_each(|&item| widen(item, own));
                }
            }
        }
    }

    pub(super) fn of(&self, named: Named) -> Symbol {
        let position = match named {
            Named::Entity(entity) => entity.0,
            Named::Type(defined) => self.entities + defined.0,
        };
        Symbol((SIMPLE.len() + position) as u32)
    }

    pub(super) fn is_name(&self, symbol: Symbol) -> bool {
        (symbol.0 as usize) < self.wider.len()
    }

    /// Returns all the types of a value that has these.
    pub(super) fn closure(&self, mut pending: Vec<Symbol>) -> TypeSet {
        let mut set = TypeSet(vec![0; self.wider.len().div_ceil(64)].into());
        while let Some(name) = pending.pop() {
            if !set.has(name) {
                set.0[name.0 as usize / 64] |= 1 << (name.0 % 64);
                pending.extend(&self.wider[name.0 as usize]);
            }
        }
        set
    }

    pub(super) fn is_schema(&self, name: &str) -> bool {
        self.schemas.contains(&name.to_ascii_uppercase())
    }

    /// Resolves `'SCHEMA.ENTITY.ATTRIBUTE'`, or says why it is no role.
    pub(super) fn role(
        &self,
        model: &Model,
        symbols: &Symbols,
        text: &str,
    ) -> Result<Role, String> {
        if text.is_empty() {
            return Ok(Role::Any);
        }
        let [schema, entity, attribute] = text.split('.').collect::<Vec<_>>()[..] else {
            return Err(format!(
                "the role {} is not of the form `SCHEMA.ENTITY.ATTRIBUTE`",
                quoted_end(text)
            ));
        };
        let declared = symbols.find(&format!("{schema}.{entity}").to_ascii_uppercase());
        let row = declared.and_then(|name| (name.0 as usize).checked_sub(SIMPLE.len()));
        let row = row.filter(|&row| row < self.entities).map(EntityId);
        let Some(entity) = row.or_else(|| model.entity_named(entity)) else {
            return Ok(Role::Absent);
        };
        if !self.is_schema(schema) {
            return Err(format!(
                "the role {} names another schema, {}",
                quoted_end(text),
                quoted(schema)
            ));
        }
        match model.find_attribute(&model[entity].lineage, attribute) {
            Lookup::Found(id) | Lookup::Ambiguous(id, _) => {
                Ok(Role::Through(entity, model[id].original))
            }
            Lookup::Missing => Err(format!(
                "the role {} names no attribute of {}",
                quoted_end(text),
                model[entity].name
            )),
        }
    }
}

/// Quotes the end of a qualified name, since the name of its schema may be very long.
pub(super) fn quoted_end(text: &str) -> String {
    const SHOWN: usize = 56;
    match text.char_indices().rev().nth(SHOWN) {
        Some((start, _)) => format!("`...{}`", &text[start..]),
        None => format!("`{text}`"),
    }
}
