//! Infers the entity of a short keyword that no table of names knows.
//!
//! The candidates are the schema's entities whose names the usual rule shortens to the keyword. If
//! the parameters in the file fit exactly one of them, that one is taken.
//!
//! The result stays within the population. It never enters a table of names, so an inferred name is
//! never written to a file.

use foldhash::HashMap;

use crate::diagnostic::{
    Code, Diagnostic, Diagnostics, MAX_CHECKED_NESTING, MAX_SUPERTYPES, abridged,
};
use crate::document::Part;
use crate::express::domain::Domain;
use crate::express::model::{AttributeId, EntityId, Model, Named, Underlying};
use crate::names::{LONGEST_SHORT_NAME, by_rule};
use crate::{Document, Instance, ShortNames, Value};

/// The inferred entity of each keyword for which there is one.
pub(super) type Inferred<'a> = HashMap<&'a str, EntityId>;

/// Returns the entity that a keyword names, as a long name or through the document's table of short
/// names.
pub(super) fn entity_of(keyword: &str, document: &Document<'_>, model: &Model) -> Option<EntityId> {
    let long = || model.entity_named(document.short_names().long(keyword));
    model.entity_named(keyword).or_else(long)
}

/// An entity whose name is shortened to the keyword in question.
struct Candidate {
    entity: EntityId,
    /// How many uses of the keyword have parameters that fit the entity.
    fitting: u64,
}

/// What the uses of one unknown keyword say about its candidates.
struct Evidence<'a> {
    /// The first instance with the keyword, at which the warning points.
    first: Instance<'a>,
    uses: u64,
    candidates: Vec<Candidate>,
}

/// Infers the entities of as many `unknown` keywords as it can. It warns of each inference, and of
/// each keyword that several entities fit.
pub(super) fn infer<'a>(
    unknown: impl Iterator<Item = &'a str>,
    document: &'a Document<'a>,
    model: &Model,
    warnings: &mut Diagnostics,
) -> Inferred<'a> {
    let names = document.short_names();
    let may_be_short =
        |keyword: &&str| keyword.len() <= LONGEST_SHORT_NAME && !names.knows(keyword);
    let mut keywords: Vec<_> = unknown.filter(may_be_short).collect();
    keywords.sort_unstable();
    keywords.dedup();
    let mut inferred = Inferred::default();
    if keywords.is_empty() {
        return inferred;
    }
    let by_short_name = entities_by_short_name(names, model);
    for keyword in keywords {
        let entities = by_short_name.get(keyword);
        let Some(evidence) = entities.and_then(|it| Evidence::gather(keyword, it, document, model))
        else {
            continue;
        };
        let (code, message) = match evidence.likely_entities()[..] {
            [] => continue,
            [entity] => {
                inferred.insert(keyword, entity);
                let name = &model[entity].name;
                let message = format!("no table knows {keyword}; it is inferred to be {name}");
                (Code::INFERRED_SHORT_NAME, message)
            }
            ref several => {
                let names = abridged(several.iter().map(|&entity| &model[entity].name));
                (Code::UNKNOWN_SHORT_NAMES, format!("{keyword} may be short for any of {names}"))
            }
        };
        let hint = "to be sure, load the schema's table of names (`--short-names TABLE` in p21)";
        warnings.push(evidence.first.locate(Diagnostic::new(code, message).with_hint(hint)));
    }
    inferred
}

/// Groups the schema's entities by their likely short names. It leaves out those that the file's
/// table knows, since the file would use the table's names for them.
fn entities_by_short_name(names: &ShortNames, model: &Model) -> HashMap<String, Vec<EntityId>> {
    let mut entities = HashMap::<_, Vec<_>>::default();
    for (row, entity) in model.entities.iter().enumerate() {
        let long = entity.name.to_ascii_uppercase();
        if !names.knows(&long) {
            let registered = ShortNames::built_in().short(&long);
            let short = if registered == long { by_rule(&long) } else { registered.to_owned() };
            entities.entry(short).or_default().push(EntityId(row));
        }
    }
    entities
}

impl<'a> Evidence<'a> {
    fn gather(
        keyword: &str,
        entities: &[EntityId],
        document: &'a Document<'a>,
        model: &Model,
    ) -> Option<Self> {
        let candidates = entities.iter().map(|&entity| Candidate { entity, fitting: 0 }).collect();
        let first = document.instances_of(keyword).next()?;
        let mut evidence = Self { first, uses: 0, candidates };
        for part in document.instances_of(keyword).filter_map(|it| it.part(keyword)) {
            evidence.uses += 1;
            for candidate in &mut evidence.candidates {
                candidate.fitting += u64::from(fits(part, candidate.entity, model));
            }
        }
        Some(evidence)
    }

    /// Returns the candidates that more than half of the uses fit, so that a few faulty instances
    /// do not hide the entity.
    fn likely_entities(&self) -> Vec<EntityId> {
        let fitting = self.candidates.iter().filter(|it| 2 * it.fitting > self.uses);
        fitting.map(|it| it.entity).collect()
    }
}

/// Returns whether a part has the right number and kinds of parameters for an entity.
fn fits(part: Part<'_>, entity: EntityId, model: &Model) -> bool {
    let instance = part.instance();
    let owners = if instance.is_complex() { &[entity][..] } else { &model[entity].lineage };
    let attributes: Vec<AttributeId> =
        owners.iter().flat_map(|&owner| &model[owner].own_parameters).copied().collect();
    let check = RoughCheck { document: instance.document(), model };
    (instance.is_complex() || !model[entity].is_abstract)
        && (!instance.is_complex() || check.may_have_supertypes(instance, entity))
        && part.params().len() == attributes.len()
        && part
            .params()
            .iter()
            .zip(attributes)
            .all(|(it, id)| check.allows(&model[id].domain, it, 0))
}

/// Checks values only as far as that tells entities apart. Finer errors are for
/// [`Population::check`](super::Population::check) to report.
struct RoughCheck<'a> {
    document: &'a Document<'a>,
    model: &'a Model,
}

impl RoughCheck<'_> {
    /// Returns the entity of each keyword of an instance, or `None` for an unknown one.
    fn entities(&self, instance: Instance<'_>) -> Vec<Option<EntityId>> {
        let parts = instance.parts().take(MAX_SUPERTYPES);
        parts.map(|it| entity_of(it.keyword(), self.document, self.model)).collect()
    }

    /// Returns whether a complex instance has enough unknown parts to supply `entity` and those of
    /// its supertypes that no known part names. This tells apart parts that have no parameters.
    fn may_have_supertypes(&self, instance: Instance<'_>, entity: EntityId) -> bool {
        let parts = self.entities(instance);
        let missing = self.model[entity].lineage.iter().filter(|&&it| !parts.contains(&Some(it)));
        missing.count() <= parts.iter().filter(|part| part.is_none()).count()
    }

    /// Returns whether a value is of the right kind for a domain.
    fn allows(&self, domain: &Domain<Named>, value: Value<'_>, depth: usize) -> bool {
        match (domain, value) {
            _ if depth > MAX_CHECKED_NESTING => true,
            (_, Value::Unset | Value::Derived | Value::Constant(_) | Value::ValueReference(_))
            | (Domain::Generic, _)
            | (Domain::GenericEntity, Value::Reference(_))
            | (
                Domain::Integer | Domain::Real | Domain::Number,
                Value::Integer(_) | Value::Real(_),
            )
            | (Domain::Boolean | Domain::Logical, Value::Enumeration("T" | "F" | "U"))
            | (Domain::String(_), Value::String(_))
            | (Domain::Binary(_), Value::Binary(_)) => true,
            (Domain::Aggregate(aggregate), Value::List(list)) => {
                list.iter().all(|member| self.allows(&aggregate.element, member, depth + 1))
            }
            (&Domain::Named(Named::Entity(entity)), _) => self.may_refer_to(&[entity], value),
            (&Domain::Named(Named::Type(id)), _) => match self.model.underlying(id) {
                Underlying::Domain(domain) => self.allows(domain, value, depth + 1),
                Underlying::Enumeration(_) => matches!(value, Value::Enumeration(_)),
                Underlying::Select(_) => {
                    matches!(value, Value::Typed(_))
                        || self.may_refer_to(&self.model.choices(id).entities, value)
                }
            },
            _ => false,
        }
    }

    /// Returns whether a value is a reference whose target is of an allowed entity, or is unknown.
    fn may_refer_to(&self, allowed: &[EntityId], value: Value<'_>) -> bool {
        let Value::Reference(id) = value else { return false };
        let is_allowed = |entity: EntityId| allowed.iter().any(|&it| self.model.is_a(entity, it));
        self.document.get(id).is_none_or(|target| {
            self.entities(target).into_iter().any(|entity| entity.is_none_or(is_allowed))
        })
    }
}
