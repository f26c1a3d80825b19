//! The usual questions about a model, each of which combines several objects.

use foldhash::HashSet;

use super::{Entry, Model};
use crate::Id;
use crate::modules::objects::*;

impl Model {
    /// Returns the envelopes that ask for an answer and have not been given one that fits.
    pub fn awaiting_answer(&self) -> impl Iterator<Item = Entry<'_, Envelope>> {
        let asks = |it: &Entry<'_, Envelope>| it.acknowledge.is_some() && !it.is_answer();
        self.all().filter(asks).filter(|it| it.answers().next().is_none())
    }

    /// Returns the views of requirements that no [`RequirementSatisfiedBy`] refers to.
    pub fn unsatisfied_requirements(
        &self,
    ) -> impl Iterator<Item = Entry<'_, RequirementViewDefinition>> {
        self.all::<RequirementViewDefinition>().filter(|it| it.satisfactions().next().is_none())
    }

    /// Returns the requirement assignments that are not yet fulfilled. A [`RequirementSatisfiedBy`]
    /// fulfils the assignment that it names. If it names none, it fulfils those of the same
    /// requirement to the same item.
    pub fn unsatisfied_assignments(
        &self,
    ) -> impl Iterator<Item = Entry<'_, RequirementAssignment>> {
        let unnamed =
            self.all::<RequirementSatisfiedBy>().filter(|it| it.related_assignment.is_none());
        let satisfied: HashSet<_> =
            unnamed.map(|it| (it.satisfied_requirement, it.satisfied_by)).collect();
        self.all::<RequirementAssignment>().filter(move |&it| {
            !satisfied.contains(&(it.assigned_requirement, it.assigned_to))
                && self.linking::<RequirementSatisfiedBy>(it).next().is_none()
        })
    }

    /// Returns the approvals that are assigned to an instance. Their
    /// [`approvers`](Entry::approvers) tell who gave them and when.
    pub fn approvals_of(&self, item: impl Into<Id>) -> impl Iterator<Item = Entry<'_, Approval>> {
        self.assigned::<ApprovalAssignment>(item).map(|it| self.follow(it.assigned_approval))
    }

    /// Returns the assignments of security classifications to an instance. Their
    /// [`parties`](Entry::parties) and [`dates`](Entry::dates) tell who made them and when.
    pub fn classifications_of(
        &self,
        item: impl Into<Id>,
    ) -> impl Iterator<Item = Entry<'_, SecurityClassificationAssignment>> {
        self.assigned(item)
    }
}

impl<'m> Entry<'m, Message> {
    /// Returns the older messages that this message replaces.
    pub fn replaces(self) -> impl Iterator<Item = Self> {
        let own = self.replacements().filter(move |it| it.related == self.link());
        own.map(|it| it.model.follow(it.relating))
    }

    /// Returns the newer messages that replace this message.
    pub fn replaced_by(self) -> impl Iterator<Item = Self> {
        let own = self.replacements().filter(move |it| it.relating == self.link());
        own.map(|it| it.model.follow(it.related))
    }

    /// Returns the envelopes that wrap this message.
    pub fn envelopes(self) -> impl Iterator<Item = Entry<'m, Envelope>> {
        self.model.linking(self.instance())
    }

    fn replacements(self) -> impl Iterator<Item = Entry<'m, MessageRelationship>> {
        let all = self.model.linking::<MessageRelationship>(self.instance());
        all.filter(|it| it.relation_type == MessageRelationship::REPLACES)
    }
}

impl<'m> Entry<'m, Envelope> {
    /// Returns the message that this envelope wraps, if it wraps one.
    pub fn message(self) -> Option<Entry<'m, Message>> {
        self.wrapping.map(|message| self.model.follow(message))
    }

    /// Returns the organizations and persons to whom this envelope is addressed.
    pub fn recipients(self) -> impl Iterator<Item = Party> {
        let all = self.model.assigned::<PartyAssignment>(self.instance());
        all.filter(|it| it.role == Envelope::RECIPIENT).map(|it| it.assigned_entity)
    }

    /// Returns when this envelope was sent, if the file says so.
    pub fn sent(self) -> Option<When> {
        self.date(Envelope::SENT)
    }

    /// Returns when this envelope arrived, if the file says so.
    pub fn received(self) -> Option<When> {
        self.date(Envelope::RECEIVED)
    }

    /// Returns the envelopes that are related to this one and answer what it asks.
    pub fn answers(self) -> impl Iterator<Item = Self> {
        let others = self.related_envelopes().map(|(_, other)| other);
        others.filter(move |other| other.acknowledge.is_some_and(|it| it.answers(&self)))
    }

    /// Returns each relationship of this envelope, in either direction, with its other end.
    pub(in crate::modules) fn related_envelopes(
        self,
    ) -> impl Iterator<Item = (Entry<'m, EnvelopeRelationship>, Self)> {
        self.model.linking::<EnvelopeRelationship>(self.instance()).map(move |it| {
            let other = if it.relating == self.link() { it.related } else { it.relating };
            (it, self.model.follow(other))
        })
    }

    fn date(self, role: &str) -> Option<When> {
        let mut all = self.model.assigned::<DateAssignment>(self.instance());
        all.find(|it| it.role == role).map(|it| it.assigned_date)
    }
}

impl<'m> Entry<'m, RequirementViewDefinition> {
    /// Returns the requirement of which this is a view.
    pub fn requirement(self) -> Entry<'m, Requirement> {
        self.model.follow(self.model[self.defined_version].of_product)
    }

    /// Returns the assignments that say what has to meet this requirement.
    pub fn assignments(self) -> impl Iterator<Item = Entry<'m, RequirementAssignment>> {
        self.model.linking(self.instance())
    }

    /// Returns the objects that say where this requirement comes from.
    pub fn sources(self) -> impl Iterator<Item = Entry<'m, RequirementSource>> {
        self.model.linking(self.instance())
    }

    /// Returns the objects that say what meets this requirement.
    pub fn satisfactions(self) -> impl Iterator<Item = Entry<'m, RequirementSatisfiedBy>> {
        self.model.linking(self.instance())
    }
}

impl<'m> Entry<'m, Approval> {
    /// Returns who gave this approval, each with the date of signing.
    pub fn approvers(self) -> impl Iterator<Item = Entry<'m, ApprovingPersonOrganization>> {
        self.model.linking(self.instance())
    }
}

impl<'m> Entry<'m, SecurityClassificationAssignment> {
    /// Returns the assignments of organizations and persons to this assignment or to its
    /// classification.
    pub fn parties(self) -> impl Iterator<Item = Entry<'m, PartyAssignment>> {
        self.with_classification()
    }

    /// Returns the assignments of dates to this assignment or to its classification.
    pub fn dates(self) -> impl Iterator<Item = Entry<'m, DateAssignment>> {
        self.with_classification()
    }

    /// Returns the objects that are assigned to this assignment or to its classification, each
    /// once.
    fn with_classification<T: Object>(self) -> impl Iterator<Item = Entry<'m, T>> {
        let both =
            self.model.assigned(self.instance()).chain(self.model.assigned(self.classification));
        let mut seen = HashSet::default();
        both.filter(move |it: &Entry<'m, T>| seen.insert(it.instance()))
    }
}

impl<'m> Entry<'m, ClassOfProduct> {
    /// Returns each class of connection that has this class at one end, with the class at its other
    /// end.
    pub fn connections(
        self,
    ) -> impl Iterator<Item = (Entry<'m, ClassOfConnectionOfProduct>, Self)> {
        self.model.linking::<ClassOfConnectionOfProduct>(self.instance()).map(move |it| {
            let is_relating = it.relating_version == self.link();
            let other = if is_relating { it.related_version } else { it.relating_version };
            (it, self.model.follow(other))
        })
    }
}
