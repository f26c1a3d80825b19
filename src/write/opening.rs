//! What stands before the first DATA section: the header, anchors and references.

use foldhash::HashSet;

use super::encode::{Encoder, Position};
use crate::diagnostic::{Code, Diagnostic, quoted};
use crate::syntax::{
    Anchor, ExternalName, Header, HeaderEntity, Level, Outline, REQUIRED_HEADER_ENTITIES,
};

impl Encoder {
    pub(super) fn opening(&mut self, outline: &Outline) -> Result<(), Diagnostic> {
        self.push("ISO-10303-21;\n");
        self.header(outline.header())?;
        if !outline.anchors().is_empty() {
            self.push("ANCHOR;\n");
            let mut names = HashSet::default();
            for anchor in outline.anchors() {
                if !names.insert(anchor.name()) {
                    let message = format!("two anchors are named {}", quoted(anchor.name()));
                    return Err(Diagnostic::new(Code::DUPLICATE_ANCHOR, message));
                }
                self.anchor(anchor)?;
            }
            self.push("ENDSEC;\n");
        }
        if !outline.references().is_empty() {
            self.push("REFERENCE;\n");
            for reference in outline.references() {
                let name = match reference.name() {
                    ExternalName::Entity(id) => id.into(),
                    ExternalName::Value(number) => {
                        crate::syntax::OwnedValue::ValueReference(number)
                    }
                };
                self.value(&name, Position::Parameter, 0)?;
                self.push("=");
                self.uri(reference.uri())?;
                self.push(";\n");
            }
            self.push("ENDSEC;\n");
        }
        Ok(())
    }

    pub(super) fn header(&mut self, header: &Header) -> Result<(), Diagnostic> {
        self.push("HEADER;\n");
        self.warn_of_adjustments(header);
        let others = header.other_entities().iter().map(|entity| self.conforming(entity));
        let mut others: Vec<_> = others.collect::<Result<_, _>>()?;
        let is_user_defined = |entity: &HeaderEntity| entity.keyword().starts_with('!');
        if !others.is_sorted_by_key(is_user_defined) {
            others.sort_by_key(is_user_defined);
            self.warn(Code::OUTLINE_ADJUSTED, "user-defined header entities are moved to the end");
        }
        for entity in header.required_entities().iter().chain(&others) {
            self.header_entity(entity)?;
            self.push("\n");
        }
        self.push("ENDSEC;\n");
        Ok(())
    }

    /// Tells how the required entities differ from what `header` holds.
    fn warn_of_adjustments(&mut self, header: &Header) {
        let schemas = header.distinct_schemas();
        if schemas.is_empty() {
            self.warn(Code::KEPT_IRREGULAR, "the header names no schema");
        }
        if header.schemas().len() > schemas.len().max(1) {
            self.warn(Code::OUTLINE_ADJUSTED, "blank and repeated schema names are left out");
        }
        let lists =
            [header.description(), header.authors(), header.organizations(), header.schemas()];
        if header.origin.is_read() && lists.iter().any(|list| list.is_empty()) {
            self.warn(Code::OUTLINE_ADJUSTED, "what the header lacks is written as blank");
        }
    }

    /// Makes `header` declare a level that allows `needed`.
    pub(super) fn raise_level(&mut self, header: &mut Header, needed: Level) {
        let old = header.implementation_level().to_owned();
        let new = needed.declare(&old);
        if new != old && header.origin.is_read() {
            let message = format!("the implementation level {} becomes `{new}`", quoted(&old));
            self.warnings.push(Diagnostic::new(Code::OUTLINE_ADJUSTED, message));
        }
        header.set_implementation_level(new);
    }

    /// An entity that the standard does not know in this form is kept as a user-defined one.
    pub(super) fn conforming(&mut self, entity: &HeaderEntity) -> Result<HeaderEntity, Diagnostic> {
        let mut entity = HeaderEntity::new(self.keyword(entity.keyword())?, entity.params());
        if entity.fault().is_some() || REQUIRED_HEADER_ENTITIES.contains(&entity.keyword()) {
            let message = format!(
                "the header entity {0} does not conform, and is written as !{0}",
                entity.keyword()
            );
            self.warn(Code::OUTLINE_ADJUSTED, &message);
            entity.keyword.insert(0, '!');
        }
        Ok(entity)
    }

    pub(super) fn header_entity(&mut self, entity: &HeaderEntity) -> Result<(), Diagnostic> {
        self.push(entity.keyword());
        self.list(entity.params(), Position::Parameter, 0)?;
        self.push(";");
        Ok(())
    }

    fn anchor(&mut self, anchor: &Anchor) -> Result<(), Diagnostic> {
        if let Some(fault) = anchor.name_fault() {
            self.kept_irregular(&format!("an anchor whose name {fault}"));
        }
        self.uri(anchor.name())?;
        self.push("=");
        self.value(anchor.item(), Position::AnchorItem, 0)?;
        for (name, item) in anchor.tags() {
            self.checked_name(name, &[], "tag name")?;
            self.push(format!("{{{name}:"));
            self.value(item, Position::AnchorItem, 0)?;
            self.push("}");
        }
        self.push(";\n");
        Ok(())
    }
}
