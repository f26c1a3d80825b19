//! Removing instances, and keeping references whole.

use foldhash::HashSet;

use super::{Body, Change, Editor};
use crate::diagnostic::{Code, Diagnostic, Id, Result, quoted};
use crate::document::Instance;
use crate::syntax::{ExternalName, OwnedValue, Value};

impl Editor<'_> {
    /// Removes an instance that nothing refers to. Its id is not used again.
    ///
    /// # Errors
    ///
    /// If there is no such instance, or it is still referred to. The error names its users.
    pub fn remove(&mut self, id: impl Into<Id>) -> Result<()> {
        self.remove_all([id])
    }

    /// Removes instances that may refer to one another, but that nothing else refers to.
    ///
    /// # Errors
    ///
    /// As [`remove`](Self::remove). Nothing is removed then.
    pub fn remove_all(&mut self, ids: impl IntoIterator<Item = impl Into<Id>>) -> Result<()> {
        let ids =
            ids.into_iter().map(|id| self.document.own(id)).collect::<Result<Vec<Id>, _>>()?;
        let going: HashSet<Id> = ids.iter().copied().collect();
        for &id in &ids {
            if !self.added.contains_key(&id) {
                self.surviving(id)?;
            }
            self.check_unused(id, &going)?;
        }
        ids.into_iter().for_each(|id| self.erase(id));
        Ok(())
    }

    /// Removes an instance whatever refers to it, and leaves those references dangling.
    ///
    /// # Errors
    ///
    /// If there is no such instance.
    pub fn force_remove(&mut self, id: impl Into<Id>) -> Result<()> {
        let id = self.document.own(id)?;
        if !self.added.contains_key(&id) {
            self.surviving(id)?;
        }
        self.erase(id);
        self.abandoned.insert(id);
        Ok(())
    }

    fn erase(&mut self, id: Id) {
        self.added.remove(&id);
        self.changes.extend(self.document.index_of(id).map(|place| (place, Change::Removed)));
    }

    fn check_unused(&self, id: Id, going: &HashSet<Id>) -> Result<(), Diagnostic> {
        const MOST_NAMED: usize = 10;
        let old_users = self.document.users_of(id).map(Instance::id);
        let mut users: Vec<Id> =
            old_users.chain(self.new_users.get(&id).into_iter().flatten().copied()).collect();
        users.sort_unstable();
        users.dedup();
        users.retain(|user| !going.contains(user) && self.references_of(*user).contains(&id));
        let outline = self.document.outline();
        let anchors = outline.anchors().iter().filter(|anchor| anchor.references().contains(&id));
        let anchors = anchors.map(|anchor| format!("the anchor {}", quoted(anchor.name())));
        let links = outline.references().iter().filter(|it| it.own_instance() == Some(id));
        let links = links.map(|reference| reference.name().to_string());
        let names: Vec<_> = users.iter().map(Id::to_string).chain(links).chain(anchors).collect();
        if names.is_empty() {
            return Ok(());
        }
        let rest = names.len().saturating_sub(MOST_NAMED);
        let rest = if rest > 0 { format!(" and {rest} more") } else { String::new() };
        let message = format!(
            "it is still referred to by {}{rest}",
            names[..names.len().min(MOST_NAMED)].join(", ")
        );
        let hint = "edit or remove its users first, or use `force_remove`";
        Err(Diagnostic::new(Code::STILL_IN_USE, message).with_hint(hint).about(id))
    }

    /// What an instance refers to after the edits so far.
    fn references_of(&self, id: Id) -> Vec<Id> {
        let Some(instance) = self.document.get(id) else {
            return OwnedValue::references_in(
                self.added.get(&id).into_iter().flatten().flat_map(Body::params),
            );
        };
        match self.changes.get(&instance.index()) {
            None => instance.references().collect(),
            Some(Change::Removed) => Vec::new(),
            Some(Change::Replaced(body)) => OwnedValue::references_in(body.params()),
            Some(Change::Params(set)) => {
                let mut ids = OwnedValue::references_in(set.values());
                for (position, part) in instance.parts().enumerate() {
                    for (index, value) in part.params().iter().enumerate() {
                        match value.untyped() {
                            _ if set.contains_key(&(position, index)) => {}
                            Value::Reference(id) => ids.push(id),
                            Value::List(list) => ids.extend(list.references()),
                            _ => {}
                        }
                    }
                }
                ids
            }
        }
    }

    /// Remembers that `user` may refer to these ids, so that removing one need not search.
    pub(super) fn note_user(&mut self, user: Id, targets: Vec<Id>) {
        for target in targets {
            self.new_users.entry(target).or_default().push(user);
        }
    }

    /// Checks that each new reference leads somewhere.
    pub(super) fn check_new_references(&self) -> Result<(), Diagnostic> {
        let external: HashSet<_> =
            self.document.outline().references().iter().map(|it| it.name()).collect();
        for (&target, users) in &self.new_users {
            let is_sound = self.added.contains_key(&target)
                || self.abandoned.contains(&target)
                || external.contains(&ExternalName::Entity(target))
                || self.surviving(target).is_ok();
            if let Some(&user) =
                users.iter().find(|&&user| !is_sound && self.references_of(user).contains(&target))
            {
                return Err(Diagnostic::new(
                    Code::DANGLING_REFERENCE,
                    format!("{target} is not defined"),
                )
                .about(user));
            }
        }
        Ok(())
    }
}

impl Body {
    pub(super) fn params(&self) -> impl Iterator<Item = &OwnedValue> {
        self.parts.iter().flat_map(|(_, params)| params)
    }
}
