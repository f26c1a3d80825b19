//! The questions that people ask.

use foldhash::HashSet;

use super::{Entry, Model};
use crate::Id;
use crate::modules::objects::*;

impl Model {
    /// The envelopes that ask for an answer and have none that fits.
    pub fn awaiting_answer(&self) -> impl Iterator<Item = Entry<'_, Envelope>> {
        let asks = |it: &Entry<'_, Envelope>| it.acknowledge.is_some() && !it.is_answer();
        self.all().filter(asks).filter(|it| it.answers().next().is_none())
    }

    /// The requirements that nothing is said to satisfy.
    pub fn unsatisfied_requirements(
        &self,
    ) -> impl Iterator<Item = Entry<'_, RequirementViewDefinition>> {
        self.all::<RequirementViewDefinition>().filter(|it| it.satisfactions().next().is_none())
    }

    /// The assignments that are still open. A [`RequirementSatisfiedBy`] settles the assignment
    /// that it names, or if it names none, those of the same requirement to the same item.
    pub fn unsatisfied_assignments(
        &self,
    ) -> impl Iterator<Item = Entry<'_, RequirementAssignment>> {
        let unnamed =
            self.all::<RequirementSatisfiedBy>().filter(|it| it.related_assignment.is_none());
        let met: HashSet<_> =
            unnamed.map(|it| (it.satisfied_requirement, it.satisfied_by)).collect();
        self.all::<RequirementAssignment>().filter(move |&it| {
            !met.contains(&(it.assigned_requirement, it.assigned_to))
                && self.linking::<RequirementSatisfiedBy>(it).next().is_none()
        })
    }

    /// The approvals of any instance. Their [`approvers`](Entry::approvers) tell who and when.
    pub fn approvals_of(&self, item: impl Into<Id>) -> impl Iterator<Item = Entry<'_, Approval>> {
        self.assigned::<ApprovalAssignment>(item).map(|it| self.follow(it.assigned_approval))
    }

    /// The security classifications of any instance. Their [`parties`](Entry::parties) and
    /// [`dates`](Entry::dates) tell who and when.
    pub fn classifications_of(
        &self,
        item: impl Into<Id>,
    ) -> impl Iterator<Item = Entry<'_, SecurityClassificationAssignment>> {
        self.assigned(item)
    }
}

impl<'m> Entry<'m, Message> {
    /// The older messages that it replaces.
    pub fn replaces(self) -> impl Iterator<Item = Self> {
        let own = self.replacements().filter(move |it| it.related == self.link());
        own.map(|it| it.model.follow(it.relating))
    }

    /// The newer messages that replace it.
    pub fn replaced_by(self) -> impl Iterator<Item = Self> {
        let own = self.replacements().filter(move |it| it.relating == self.link());
        own.map(|it| it.model.follow(it.related))
    }

    /// The envelopes that wrap it.
    pub fn envelopes(self) -> impl Iterator<Item = Entry<'m, Envelope>> {
        self.model.linking(self.instance())
    }

    fn replacements(self) -> impl Iterator<Item = Entry<'m, MessageRelationship>> {
        let all = self.model.linking::<MessageRelationship>(self.instance());
        all.filter(|it| it.relation_type == MessageRelationship::REPLACES)
    }
}

impl<'m> Entry<'m, Envelope> {
    /// The message that it wraps.
    pub fn message(self) -> Option<Entry<'m, Message>> {
        self.wrapping.map(|message| self.model.follow(message))
    }

    /// Those that it is addressed to.
    pub fn recipients(self) -> impl Iterator<Item = Party> {
        let all = self.model.assigned::<PartyAssignment>(self.instance());
        all.filter(|it| it.role == Envelope::RECIPIENT).map(|it| it.assigned_entity)
    }

    /// When it was sent.
    pub fn sent(self) -> Option<When> {
        self.date(Envelope::SENT)
    }

    /// When it arrived.
    pub fn received(self) -> Option<When> {
        self.date(Envelope::RECEIVED)
    }

    /// The envelopes that are linked to it and answer what it asks.
    pub fn answers(self) -> impl Iterator<Item = Self> {
        let others = self.neighbours().map(|(_, other)| other);
        others.filter(move |other| other.acknowledge.is_some_and(|it| it.answers(&self)))
    }

    /// The envelopes that are linked to it, in either direction.
    pub(in crate::modules) fn neighbours(
        self,
    ) -> impl Iterator<Item = (Entry<'m, EnvelopeRelationship>, Self)> {
        self.model.linking::<EnvelopeRelationship>(self.instance()).map(move |it| {
            (
                it,
                self.model.follow(if it.relating == self.link() {
                    it.related
                } else {
                    it.relating
                }),
            )
        })
    }

    fn date(self, role: &str) -> Option<When> {
        let mut all = self.model.assigned::<DateAssignment>(self.instance());
        all.find(|it| it.role == role).map(|it| it.assigned_date)
    }
}

impl<'m> Entry<'m, RequirementViewDefinition> {
    /// The requirement that it is a view of.
    pub fn requirement(self) -> Entry<'m, Requirement> {
        self.model.follow(self.model[self.defined_version].of_product)
    }

    /// What it is assigned to.
    pub fn assignments(self) -> impl Iterator<Item = Entry<'m, RequirementAssignment>> {
        self.model.linking(self.instance())
    }

    /// Where it comes from.
    pub fn sources(self) -> impl Iterator<Item = Entry<'m, RequirementSource>> {
        self.model.linking(self.instance())
    }

    /// What satisfies it.
    pub fn satisfactions(self) -> impl Iterator<Item = Entry<'m, RequirementSatisfiedBy>> {
        self.model.linking(self.instance())
    }
}

impl<'m> Entry<'m, Approval> {
    /// Who gave it, each with the date of signing.
    pub fn approvers(self) -> impl Iterator<Item = Entry<'m, ApprovingPersonOrganization>> {
        self.model.linking(self.instance())
    }
}

impl<'m> Entry<'m, SecurityClassificationAssignment> {
    /// Who is named for this assignment or for its classification.
    pub fn parties(self) -> impl Iterator<Item = Entry<'m, PartyAssignment>> {
        self.with_classification()
    }

    /// The dates of this assignment and of its classification.
    pub fn dates(self) -> impl Iterator<Item = Entry<'m, DateAssignment>> {
        self.with_classification()
    }

    fn with_classification<T: Object>(self) -> impl Iterator<Item = Entry<'m, T>> {
        let both =
            self.model.assigned(self.instance()).chain(self.model.assigned(self.classification));
        let mut seen = HashSet::default();
        both.filter(move |it: &Entry<'m, T>| seen.insert(it.instance()))
    }
}

impl<'m> Entry<'m, ClassOfProduct> {
    /// What may connect to it: each class of connection, with the class at its other end.
    pub fn connections(
        self,
    ) -> impl Iterator<Item = (Entry<'m, ClassOfConnectionOfProduct>, Self)> {
        self.model.linking::<ClassOfConnectionOfProduct>(self.instance()).map(move |it| {
            let ends = (it.relating_version, it.related_version);
            (it, self.model.follow(if ends.0 == self.link() { ends.1 } else { ends.0 }))
        })
    }
}
