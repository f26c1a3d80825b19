//! The edits of instances that have been made so far, and the checks that keep references whole.

use std::collections::BTreeMap;

use foldhash::HashSet;

use crate::diagnostic::{Code, Diagnostic, Id, Result, quoted};
use crate::document::{Document, Instance};
use crate::names::ShortNames;
use crate::syntax::mentions::may_mention_above;
use crate::syntax::{ExternalName, OwnedValue, Value};

/// What has been done to the instances of one document, which every method must be given.
#[derive(Debug, Default)]
pub(super) struct Changes {
    /// The instances of the document that were changed or removed, by index.
    changed: BTreeMap<usize, Change>,
    /// The new instances. An id that is only reserved has `None`.
    added: BTreeMap<Id, Option<Body>>,
    /// For each id, the instances to which an edit gave a reference to it. A later edit may have
    /// taken that reference away again.
    new_users: BTreeMap<Id, Vec<Id>>,
    /// The ids that were removed although something may refer to them.
    force_removed: HashSet<Id>,
    /// The highest number in use. It is looked for when the first new id is needed.
    highest_id: Option<u64>,
}

/// What has been done to one instance of the document.
#[derive(Debug)]
pub(super) enum Change {
    /// Some parameters have new values. The key is the position of the part, then that of the
    /// parameter in it.
    Params(BTreeMap<(usize, usize), OwnedValue>),
    Replaced(Body),
    Removed,
}

/// All of a new instance but its id.
#[derive(Debug)]
pub(super) struct Body {
    /// Each keyword, in upper case, with its parameters.
    pub(super) parts: Vec<(String, Vec<OwnedValue>)>,
    pub(super) is_complex: bool,
}

/// The parameter that a caller wants to set.
#[derive(Clone, Copy)]
pub(super) struct Parameter<'a> {
    pub(super) id: Id,
    /// The keyword of its part. `None` stands for the one part of a simple instance.
    pub(super) part: Option<&'a str>,
    /// Its position in that part, from 0.
    pub(super) position: usize,
}

impl Changes {
    /// The changes to instances of the document, each with its index, in file order.
    pub(super) fn changed(&self) -> impl Iterator<Item = (usize, &Change)> {
        self.changed.iter().map(|(&index, change)| (index, change))
    }

    /// The new instances, in the order of their ids. One that is only reserved has no body.
    pub(super) fn added(&self) -> impl Iterator<Item = (Id, Option<&Body>)> {
        self.added.iter().map(|(&id, body)| (id, body.as_ref()))
    }

    pub(super) fn has_added(&self) -> bool {
        !self.added.is_empty()
    }

    /// Whether the keywords of an instance of the document will still stand in the output.
    pub(super) fn keeps_keywords(&self, instance: Instance<'_>) -> bool {
        matches!(self.changed.get(&instance.index()), None | Some(Change::Params(_)))
    }

    /// Adds an instance under an id that has never been used. Without a body, reserves that id.
    pub(super) fn add(&mut self, document: &Document<'_>, body: Option<Body>) -> Result<Id> {
        let highest = *self.highest_id.get_or_insert_with(|| highest_mentioned(document));
        let Some(number) = highest.checked_add(1) else {
            let message = "no ids are left above the highest; renumber the file first";
            return Err(Diagnostic::new(Code::UNWRITABLE, message).into());
        };
        self.highest_id = Some(number);
        let id = Id::new(number);
        if let Some(body) = &body {
            self.note_user(id, body.references());
        }
        self.added.insert(id, body);
        Ok(id)
    }

    pub(super) fn replace(&mut self, document: &Document<'_>, id: Id, body: Body) -> Result<()> {
        self.note_user(id, body.references());
        if let Some(added) = self.added.get_mut(&id) {
            *added = Some(body);
        } else {
            let instance = self.surviving(document, id)?;
            self.changed.insert(instance.index(), Change::Replaced(body));
        }
        Ok(())
    }

    pub(super) fn set(
        &mut self,
        document: &Document<'_>,
        parameter: Parameter<'_>,
        value: OwnedValue,
    ) -> Result<()> {
        let id = parameter.id;
        let names = document.short_names();
        self.note_user(id, OwnedValue::references_in([&value]));
        if let Some(added) = self.added.get_mut(&id) {
            let Some(body) = added else {
                let fault = Diagnostic::new(Code::NO_SUCH_INSTANCE, "this id is only reserved");
                return Err(fault.about(id).into());
            };
            return body.set(parameter, value, names);
        }

        let instance = self.surviving(document, id)?;
        if let Some(Change::Replaced(body)) = self.changed.get_mut(&instance.index()) {
            return body.set(parameter, value, names);
        }
        let parts = instance.parts().map(|part| (part.keyword(), part.params().len()));
        let part = parameter
            .find_part(parts, instance.is_complex(), names)
            .map_err(|fault| instance.locate(fault))?;
        let change = self.changed.entry(instance.index());
        if let Change::Params(params) = change.or_insert(Change::Params(BTreeMap::new())) {
            params.insert((part, parameter.position), value);
        }
        Ok(())
    }

    /// Removes all of `ids`, or none if one of them is missing or has a user that stays.
    pub(super) fn remove_all(&mut self, document: &Document<'_>, ids: &[Id]) -> Result<()> {
        let removed: HashSet<Id> = ids.iter().copied().collect();
        for &id in ids {
            self.check_exists(document, id)?;
            self.check_unused(document, id, &removed)?;
        }
        for &id in ids {
            self.mark_removed(document, id);
        }
        Ok(())
    }

    pub(super) fn force_remove(&mut self, document: &Document<'_>, id: Id) -> Result<()> {
        self.check_exists(document, id)?;
        self.mark_removed(document, id);
        self.force_removed.insert(id);
        Ok(())
    }

    /// Checks that each reference that an edit has made leads somewhere.
    pub(super) fn check_new_references(&self, document: &Document<'_>) -> Result<(), Diagnostic> {
        let external: HashSet<_> =
            document.outline().references().iter().map(|reference| reference.name()).collect();
        for (&target, users) in &self.new_users {
            let is_allowed = self.force_removed.contains(&target)
                || external.contains(&ExternalName::Entity(target))
                || self.check_exists(document, target).is_ok();
            if is_allowed {
                continue;
            }
            if let Some(&user) = users.iter().find(|&&user| self.refers_to(document, user, target))
            {
                let message = format!("{target} is not defined");
                return Err(Diagnostic::new(Code::DANGLING_REFERENCE, message).about(user));
            }
        }
        Ok(())
    }

    fn mark_removed(&mut self, document: &Document<'_>, id: Id) {
        self.added.remove(&id);
        if let Some(index) = document.index_of(id) {
            self.changed.insert(index, Change::Removed);
        }
    }

    /// Remembers that `user` may refer to these ids, so that removing one of them needs no search.
    fn note_user(&mut self, user: Id, targets: Vec<Id>) {
        for target in targets {
            self.new_users.entry(target).or_default().push(user);
        }
    }

    /// The instance of the document with this id, unless there is none or it has been removed.
    fn surviving<'d>(&self, document: &'d Document<'_>, id: Id) -> Result<Instance<'d>> {
        let instance = document.instance(id)?;
        if let Some(Change::Removed) = self.changed.get(&instance.index()) {
            let fault = Diagnostic::new(Code::NO_SUCH_INSTANCE, "it has been removed");
            return Err(fault.about(id).into());
        }
        Ok(instance)
    }

    /// Checks that `id` has been added or reserved, or is in the document and not removed.
    fn check_exists(&self, document: &Document<'_>, id: Id) -> Result<()> {
        if !self.added.contains_key(&id) {
            self.surviving(document, id)?;
        }
        Ok(())
    }

    /// Checks that no anchor, URI or instance refers to `id`, other than the `removed` instances.
    fn check_unused(
        &self,
        document: &Document<'_>,
        id: Id,
        removed: &HashSet<Id>,
    ) -> Result<(), Diagnostic> {
        const MOST_NAMED: usize = 10;
        let mut users: Vec<Id> = document.users_of(id).map(Instance::id).collect();
        if let Some(new_users) = self.new_users.get(&id) {
            users.extend(new_users);
        }
        users.sort_unstable();
        users.dedup();
        users.retain(|&user| !removed.contains(&user) && self.refers_to(document, user, id));

        let mut names: Vec<String> = users.iter().map(Id::to_string).collect();
        for reference in document.outline().references() {
            if reference.own_instance() == Some(id) {
                names.push(reference.name().to_string());
            }
        }
        for anchor in document.outline().anchors() {
            if anchor.references().contains(&id) {
                names.push(format!("the anchor {}", quoted(anchor.name())));
            }
        }
        if names.is_empty() {
            return Ok(());
        }

        let (named, unnamed) = names.split_at(names.len().min(MOST_NAMED));
        let mut message = format!("it is still referred to by {}", named.join(", "));
        if !unnamed.is_empty() {
            message += &format!(" and {} more", unnamed.len());
        }
        let hint = "edit or remove its users first, or use `force_remove`";
        Err(Diagnostic::new(Code::STILL_IN_USE, message).with_hint(hint).about(id))
    }

    /// Whether `user` refers to `target` after the edits so far.
    fn refers_to(&self, document: &Document<'_>, user: Id, target: Id) -> bool {
        let Some(instance) = document.get(user) else {
            let body = self.added.get(&user).and_then(Option::as_ref);
            return body.is_some_and(|body| body.references().contains(&target));
        };
        match self.changed.get(&instance.index()) {
            None => instance.references().any(|id| id == target),
            Some(Change::Removed) => false,
            Some(Change::Replaced(body)) => body.references().contains(&target),
            Some(Change::Params(new_values)) => {
                references_after_setting(instance, new_values).contains(&target)
            }
        }
    }
}

/// The ids that `instance` refers to once some of its parameters have these new values.
fn references_after_setting(
    instance: Instance<'_>,
    new_values: &BTreeMap<(usize, usize), OwnedValue>,
) -> Vec<Id> {
    let mut ids = OwnedValue::references_in(new_values.values());
    for (part_position, part) in instance.parts().enumerate() {
        for (position, value) in part.params().iter().enumerate() {
            if new_values.contains_key(&(part_position, position)) {
                continue;
            }
            match value.untyped() {
                Value::Reference(id) => ids.push(id),
                Value::List(list) => ids.extend(list.references()),
                _ => {}
            }
        }
    }
    ids
}

/// The highest number that the file defines or refers to. New ids start above it, because a new
/// instance must not become the target of a dangling reference.
fn highest_mentioned(document: &Document<'_>) -> u64 {
    let mut highest = document.highest_id();
    for reference in document.outline().references() {
        highest = highest.max(reference.name().number());
        highest = highest.max(reference.own_instance().map_or(0, u64::from));
    }
    for anchor in document.outline().anchors() {
        highest = anchor.references().into_iter().map(u64::from).fold(highest, u64::max);
    }
    // A quick search usually shows that no record needs to be read.
    if !document.plain_texts().iter().any(|text| may_mention_above(text, highest)) {
        return highest;
    }
    let targets = document.instances().flat_map(|instance| instance.references());
    targets.map(u64::from).fold(highest, u64::max)
}

impl Body {
    fn references(&self) -> Vec<Id> {
        OwnedValue::references_in(self.parts.iter().flat_map(|(_, params)| params))
    }

    fn set(
        &mut self,
        parameter: Parameter<'_>,
        value: OwnedValue,
        names: &ShortNames,
    ) -> Result<()> {
        let parts = self.parts.iter().map(|(keyword, params)| (keyword.as_str(), params.len()));
        let part = parameter.find_part(parts, self.is_complex, names)?;
        let (_, params) = &mut self.parts[part];
        params[parameter.position] = value;
        Ok(())
    }
}

impl Parameter<'_> {
    /// The position of the part that holds this parameter. Each of `parts` is a keyword with its
    /// number of parameters.
    fn find_part<'k>(
        self,
        parts: impl Iterator<Item = (&'k str, usize)>,
        is_complex: bool,
        names: &ShortNames,
    ) -> Result<usize, Diagnostic> {
        let fault =
            |message: &str| Diagnostic::new(Code::NO_SUCH_PARAMETER, message).about(self.id);
        let is_wanted = |keyword| match self.part {
            Some(wanted) => names.is_same(keyword, wanted),
            None => !is_complex,
        };
        let found = parts.enumerate().find(|&(_, (keyword, _))| is_wanted(keyword));
        let Some((part, (keyword, count))) = found else {
            return Err(match self.part {
                Some(wanted) => fault(&format!("it has no part {}", quoted(wanted))),
                None => fault("the instance is complex, so name the part with `set_in_part`"),
            });
        };
        let position = self.position;
        if position >= count {
            let message =
                format!("{keyword} has no parameter {position}: it has {count}, counted from 0");
            return Err(fault(&message));
        }
        Ok(part)
    }
}
