//! The lines that the text report prints beneath an item, and those for its management data.

use std::io::{self, Write};

use part21::Id;
use part21::diagnostic::printable;
use part21::modules::*;

use super::Report;

/// The lines about one item, each a label for the margin and a text.
#[derive(Default)]
pub(super) struct Facts(Vec<(&'static str, String)>);

impl Facts {
    /// Adds a line with this label for each of the texts.
    pub(super) fn add(&mut self, label: &'static str, texts: impl IntoIterator<Item = String>) {
        self.0.extend(texts.into_iter().map(|text| (label, text)));
    }

    /// Prints the lines whose text is not empty.
    pub(super) fn print(&self, out: &mut impl Write) -> io::Result<()> {
        for (label, text) in self.0.iter().filter(|(_, text)| !text.is_empty()) {
            let width = if label.is_empty() { 0 } else { 14 };
            writeln!(out, "  {label:width$}{}", printable(text))?;
        }
        Ok(())
    }
}

/// Joins the pieces that are present and not empty, as in `approved, release to the depot`.
pub(super) fn phrase<const N: usize>(pieces: [Option<&str>; N]) -> String {
    pieces.into_iter().flatten().filter(|it| !it.is_empty()).collect::<Vec<_>>().join(", ")
}

impl Report<'_> {
    /// Adds a line for each approval, date, person and so on that is assigned to `item`.
    pub(super) fn add_management(&self, facts: &mut Facts, item: Id) {
        let model = &self.model;
        let party = |it: Entry<'_, PartyAssignment>| {
            phrase([Some(&self.name(it.assigned_entity)), Some(&it.role)])
        };
        let date = |it: Entry<'_, DateAssignment>| {
            phrase([Some(&it.assigned_date.to_string()), Some(&it.role)])
        };
        facts.add("party", model.assigned(item).map(party));
        facts.add("date", model.assigned(item).map(date));
        for approval in model.approvals_of(item) {
            let given = approval.actual_date.map(|it| it.to_string());
            let planned = approval.planned_date.map(|it| format!("planned for {it}"));
            let status = self.name(approval);
            facts.add(
                "approval",
                [phrase([
                    Some(&status),
                    Some(&approval.purpose),
                    given.as_deref(),
                    planned.as_deref(),
                ])],
            );
            facts.add(
                "  by",
                approval.approvers().map(|it| {
                    let signed = it.approval_date.map(|it| it.to_string());
                    phrase([
                        Some(&self.name(it.person_organization)),
                        it.role.as_deref(),
                        signed.as_deref(),
                    ])
                }),
            );
        }
        for it in model.classifications_of(item) {
            let why = model[it.classification].description.as_deref();
            facts.add("classified", [phrase([Some(&self.name(it.classification)), why])]);
            facts.add("  by", it.parties().map(party));
            facts.add("  on", it.dates().map(date));
        }
        self.add_assigned(facts, item, "identifier", |it: &IdentificationAssignment| {
            phrase([Some(&it.identifier), Some(&it.role)])
        });
        self.add_assigned(facts, item, "alias", |it: &AliasIdentification| it.identifier.clone());
        self.add_assigned(facts, item, "certified", |it: &CertificationAssignment| {
            phrase([Some(&self.name(it.assigned_certification)), Some(&it.role)])
        });
        self.add_assigned(facts, item, "contract", |it: &ContractAssignment| {
            self.name(it.assigned_contract)
        });
        self.add_assigned(facts, item, "project", |it: &ProjectAssignment| {
            phrase([Some(&self.name(it.assigned_project)), Some(&it.role)])
        });
        self.add_assigned(facts, item, "state", |it: &AppliedStateAssignment| {
            phrase([Some(&self.name(it.described_state)), Some(&it.role.name)])
        });
        self.add_assigned(facts, item, "property", |it: &AssignedProperty| {
            phrase([Some(&it.name), it.description.as_deref()])
        });
        self.add_assigned(facts, item, "language", |it: &LanguageIndication| {
            format!("{} is in {}", it.considered_attribute, model[it.used_language].language_code)
        });
        self.add_assigned(facts, item, "translation", |it: &AttributeTranslationAssignment| {
            let language = &model[it.translation_language].language_code;
            format!("{} in {language}: {}", it.considered_attribute, it.translation_text)
        });
    }

    /// Adds a line for each object of type `T` that is assigned to `item`.
    fn add_assigned<T: Object>(
        &self,
        facts: &mut Facts,
        item: Id,
        label: &'static str,
        text: impl Fn(&T) -> String,
    ) {
        facts.add(label, self.model.assigned::<T>(item).map(|it| text(&it)));
    }
}
