//! Generates random objects of every kind, and assigns them only to what the published schemas
//! allow.

use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use part21::modules::*;
use part21::{Document, Id, NameForm};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// Writes random objects into a new file, and keeps a copy of each.
pub(crate) struct Generator {
    random: TestRng,
    builder: Builder<'static>,
    protocol: Protocol,
    pub(crate) written: Vec<(Id, AnyObject)>,
}

/// Sets each of the listed fields of an object, or leaves it out, at random.
macro_rules! perhaps {
    ($this:ident, $object:expr, $($field:ident = $value:expr),+) => {{
        let mut object = $object;
        $(if $this.flip() { object = object.$field($value); })+
        object
    }};
}

/// Adds an object with some of the listed fields. It is a macro so that its arguments can use the
/// generator too.
macro_rules! add {
    ($this:ident, $object:expr $(, $field:ident = $value:expr)*) => {{
        let object = $object;
        $(let object = perhaps!($this, object, $field = $value);)*
        $this.add(object)
    }};
}

impl Generator {
    pub(crate) fn new(protocol: Protocol, seed: [u8; 32]) -> Self {
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed);
        Self { random, builder: Builder::new(protocol).unwrap(), protocol, written: Vec::new() }
    }

    pub(crate) fn finish(mut self, names: NameForm) -> (Document<'static>, Vec<(Id, AnyObject)>) {
        self.builder.editor().set_names(names);
        (crate::finished(self.builder), self.written)
    }

    /// Writes objects of all the kinds that AP239 declares, and with `any_schema` also of the
    /// others.
    pub(crate) fn everything(&mut self, any_schema: bool) {
        let parties = self.parties();
        let [part, version, view] = self.part();
        let (message, envelope) = self.mail(&parties, any_schema.then_some(view));
        let message = message.into();
        self.requirements([version, view], any_schema);
        let mut texts = self.approvals(&parties, [message, envelope, version]);
        texts.extend(self.management(&parties, [message, envelope, part, version], any_schema));
        let predicted = self.flip();
        let state =
            add!(self, State::new(self.text()).predicted(predicted), description = self.word());
        for item in [message, part] {
            let role = perhaps!(self, StateRole::new(self.text()), description = self.text());
            add!(self, AppliedStateAssignment::new(state, role, item));
        }
        for item in [envelope, envelope, view] {
            add!(
                self,
                AssignedProperty::new(self.text(), item),
                id = self.word(),
                description = self.text()
            );
        }
        let language = add!(self, Language::new(self.text()), country_code = self.text());
        for item in texts {
            let attribute = self.pick(&["role", "kind", "purpose"]);
            if self.flip() {
                add!(self, LanguageIndication::new(item, attribute, language));
            }
            if self.flip() {
                add!(
                    self,
                    AttributeTranslationAssignment::new(item, attribute, language, self.text())
                );
            }
        }
        if any_schema {
            self.connections();
        }
    }

    /// Returns an organization, a person in it, and another organization.
    fn parties(&mut self) -> Vec<Party> {
        let [one, other] =
            [(); 2].map(|()| add!(self, Organization::new(self.text()), id = self.text()));
        let person =
            Person::new(self.text()).middle_names(self.texts()).prefix_titles(self.texts());
        let person = add!(self, person.suffix_titles(self.texts()), first_name = self.text());
        let member = add!(self, PersonInOrganization::new(person, one, self.text()));
        vec![one.into(), member.into(), other.into()]
    }

    /// Returns the ids of a new part, of its version, and of a view of that.
    pub(crate) fn part(&mut self) -> [Id; 3] {
        let part = add!(self, Part::new(self.text(), self.text()), description = self.text());
        let version = add!(self, PartVersion::new(self.text(), part), description = self.text());
        let view = PartViewDefinition::new(self.text(), version, self.context("first"));
        let view =
            add!(self, view, name = self.text(), additional_contexts = [self.context("second")]);
        [part.into(), version.into(), view.into()]
    }

    fn context(&mut self, stage: &str) -> ViewDefinitionContext {
        perhaps!(self, ViewDefinitionContext::new(self.text(), stage), description = self.word())
    }

    /// Writes messages and envelopes, and returns one of each. The messages may carry `referenced`.
    fn mail(&mut self, parties: &[Party], referenced: Option<Id>) -> (Ref<Message>, Id) {
        let [old, new] = ["old", "new"].map(|id| {
            let mut contents = Vec::<Content>::new();
            for number in 0..self.below(4) {
                let item = ContentItem::new(format!("{number}{}", self.text()), self.text());
                contents.push(perhaps!(self, item, access_comment = self.word()).into());
                if let Some(instance) = referenced
                    && self.flip()
                {
                    contents.push(ReferencedContentItem::new(instance).into());
                }
            }
            let message =
                Message::new(format!("{id}{}", self.text()), self.text()).contains(contents);
            add!(self, message, purpose = self.text(), defined_by = self.subset(parties))
        });
        add!(self, MessageRelationship::new(old, new, self.text()));
        use Acknowledge::*;
        let answer =
            self.pick(&[AcknowledgeArrival, DeliveryFailure, AcknowledgeRead, ContentsCorrupt]);
        let asking =
            self.add(Envelope::new("asking").wrapping(old).acknowledge(answer.request().unwrap()));
        let answer = self.add(Envelope::new("answer").acknowledge(answer));
        add!(self, EnvelopeRelationship::new(asking, answer), relation_type = self.word());
        (new, add!(self, Envelope::new(self.text()).wrapping(new)).into())
    }

    pub(crate) fn requirements(&mut self, items: [Id; 2], with_satisfaction: bool) {
        let requirement =
            add!(self, Requirement::new(self.text(), self.text()), description = self.text());
        let version = add!(
            self,
            RequirementVersion::new(self.text(), requirement),
            description = self.text()
        );
        let view = add!(
            self,
            RequirementViewDefinition::new(self.text(), version, self.context("first")),
            name = self.text(),
            additional_characterization = self.word(),
            additional_contexts = [self.context("second"), self.context("third")]
        );
        for item in items {
            add!(self, RequirementSource::new(self.text(), view, item), description = self.text());
            let assigned = add!(
                self,
                RequirementAssignment::new(self.text(), view, item),
                description = self.text()
            );
            if with_satisfaction {
                let satisfaction = RequirementSatisfiedBy::new(self.text(), view, item);
                add!(self, satisfaction, description = self.text(), related_assignment = assigned);
            }
        }
    }

    pub(crate) fn connections(&mut self) {
        let [one, other] = [(); 2].map(|()| {
            let product =
                add!(self, Product::new(self.text(), self.text()), description = self.text());
            let class =
                ClassOfProduct::new(self.text(), self.text(), product).version_id(self.text());
            add!(self, class, description = self.text(), version_description = self.text())
        });
        add!(self, Class::new(self.text(), self.text()), description = self.text());
        add!(
            self,
            ClassOfConnectionOfProduct::new(self.text(), self.text(), one, other),
            description = self.text(),
            relation_type = self.word(),
            relationship_description = self.text()
        );
    }

    /// Writes approvals of the items, and returns the objects that have texts to translate.
    fn approvals(&mut self, parties: &[Party], items: [Id; 3]) -> Vec<Id> {
        let status = add!(self, ApprovalStatus::new(self.text()));
        let [one, other] = [(); 2].map(|()| {
            add!(
                self,
                Approval::new(status, self.text()),
                planned_date = self.when(),
                actual_date = self.when()
            )
        });
        for &party in parties {
            add!(
                self,
                ApprovingPersonOrganization::new(one, party),
                approval_date = self.when(),
                role = self.word()
            );
        }
        add!(self, ApprovalAssignment::new(one, self.subset(&items)), role = self.word());
        add!(self, AliasIdentification::new(self.text(), [status]), description = self.text());
        let link = add!(
            self,
            ApprovalRelationship::new(one, other, self.text()),
            description = self.text()
        );
        vec![status.into(), one.into(), link.into()]
    }

    /// Writes the other management data, and returns the objects that have texts to translate.
    fn management(&mut self, parties: &[Party], items: [Id; 4], any_schema: bool) -> Vec<Id> {
        let [message, envelope, part, version] = items;
        let &[Party::Organization(one), member, Party::Organization(other)] = parties else {
            panic!()
        };
        let link = add!(
            self,
            OrganizationRelationship::new(one, other, self.text()),
            description = self.text()
        );
        let [secret, _] = [(); 2].map(|()| {
            add!(self, SecurityClassification::new(self.text()), description = self.word())
        });
        let classified = add!(
            self,
            SecurityClassificationAssignment::new(secret, self.subset(&[message, version]))
        )
        .into();
        let certification =
            add!(self, Certification::new(self.text(), self.text()), description = self.word());
        add!(self, CertificationAssignment::new(certification, self.text(), [version]));
        let [contract, amendment] =
            [(); 2].map(|()| add!(self, Contract::new(self.text(), self.text(), self.text())));
        add!(self, ContractAssignment::new(contract, self.subset(&[message, version])));
        if any_schema {
            add!(self, ContractRelationship::new(contract, amendment));
        }
        let certification = Id::from(certification);
        let contract = Id::from(contract);
        let status = add!(self, ApprovalStatus::new(self.text()));
        let approval = add!(self, Approval::new(status, self.text()));
        add!(self, ApprovalAssignment::new(approval, [certification, contract]));

        let mut texts = vec![link.into(), member.into(), certification, contract];
        for _ in 0..3 {
            let named = [contract, one.into(), secret.into()];
            add!(
                self,
                AliasIdentification::new(self.text(), self.subset(&named)),
                description = self.text()
            );
            let identification =
                IdentificationAssignment::new(self.text(), self.text(), self.subset(&named));
            let identification = add!(self, identification, description = self.text()).into();
            let items = self.subset(&[envelope, contract, identification, classified]);
            let party =
                add!(self, PartyAssignment::new(self.pick(parties), self.text(), items)).into();
            let items =
                self.subset(&[message, envelope, certification, contract, party, classified]);
            texts.extend([
                identification,
                add!(self, DateAssignment::new(self.when(), self.text(), items)).into(),
            ]);
        }
        texts.extend(self.projects([one, other], part));
        texts
    }

    fn projects(&mut self, organizations: [Ref<Organization>; 2], item: Id) -> [Id; 3] {
        let event = add!(self, Event::new(self.text(), self.text()), description = self.text());
        let [one, other] = [(); 2].map(|()| {
            let plans = [DateOrEvent::from(self.when()), event.into()];
            let mut project = Project::new(self.text(), self.text());
            if self.protocol.form() == Form::Mim || self.flip() {
                project = project.responsible_organizations(self.subset(&organizations));
            }
            add!(
                self,
                project,
                description = self.text(),
                planned_start_date = self.pick(&plans),
                planned_end_date = self.pick(&plans),
                actual_start_date = self.when(),
                actual_end_date = self.when()
            )
        });
        add!(self, DateAssignment::new(self.when(), self.text(), [one]));
        let link = add!(
            self,
            ProjectRelationship::new(one, other, self.text()),
            description = self.text()
        );
        [
            one.into(),
            link.into(),
            add!(self, ProjectAssignment::new(one, self.text(), [item])).into(),
        ]
    }

    fn add<T: Object + Clone>(&mut self, object: T) -> Ref<T> {
        let link = self.builder.add(object.clone()).unwrap();
        self.written.push((link.into(), object.into()));
        link
    }

    fn below(&mut self, limit: usize) -> usize {
        self.random.next_u32() as usize % limit
    }

    fn flip(&mut self) -> bool {
        self.below(2) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Returns at least one of the choices, in random order.
    fn subset<T: Copy>(&mut self, choices: &[T]) -> Vec<T> {
        let mut left = choices.to_vec();
        (0..=self.below(choices.len())).map(|_| left.remove(self.below(left.len()))).collect()
    }

    /// Returns one of a few texts, so that roles are often shared. It is never blank, because the
    /// MIM cannot always tell a blank text from an absent one.
    fn word(&mut self) -> String {
        self.pick(&["a", "b", "it's", "Größe \\ 図面 🙂", " #1=($,*);\n"]).to_owned()
    }

    /// Returns a text that may be blank.
    fn text(&mut self) -> String {
        if self.below(5) == 0 { String::new() } else { self.word() }
    }

    fn texts(&mut self) -> Vec<String> {
        (0..self.below(3)).map(|_| self.text()).collect()
    }

    fn when(&mut self) -> When {
        let year = 1582 + self.below(900) as i16;
        let date = Date::new(year, 1 + self.below(12) as i8, 1 + self.below(28) as i8).unwrap();
        if self.flip() {
            return date.into();
        }
        let [hour, minute, second] = [24, 60, 60].map(|limit| self.below(limit) as i8);
        let nanos = [0, self.below(1_000_000_000) as i32];
        let time = Time::new(hour, minute, second, self.pick(&nanos)).unwrap();
        let minutes = self.pick(&[0, 120, -210, 345, -1439]);
        When::DateTime(date.to_datetime(time), Offset::from_seconds(60 * minutes).unwrap())
    }
}
