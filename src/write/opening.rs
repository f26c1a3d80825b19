//! Writing what stands before the first DATA section: the header, anchors and references.

use foldhash::HashSet;

use super::encoder::Encoder;
use crate::diagnostic::{Code, Diagnostic, quoted};
use crate::syntax::spelling::{NameKind, is_user_defined, user_defined};
use crate::syntax::{
    Anchor, ExternalName, ExternalReference, Header, HeaderEntity, Level, Outline, OwnedValue,
    REQUIRED_HEADER_ENTITIES,
};

/// Writes the file from its first line up to its first DATA section.
pub(super) fn write_opening(encoder: &mut Encoder, outline: &Outline) -> Result<(), Diagnostic> {
    encoder.push("ISO-10303-21;\n");
    write_header(encoder, outline.header())?;
    if !outline.anchors().is_empty() {
        write_anchors(encoder, outline.anchors())?;
    }
    if !outline.references().is_empty() {
        write_references(encoder, outline.references())?;
    }
    Ok(())
}

/// Writes a conforming HEADER section, and warns wherever that differs from `header`.
pub(super) fn write_header(encoder: &mut Encoder, header: &Header) -> Result<(), Diagnostic> {
    encoder.push("HEADER;\n");
    warn_of_adjustments(encoder, header);
    let others = header.other_entities().iter().map(|entity| conforming_entity(encoder, entity));
    let mut others: Vec<_> = others.collect::<Result<_, _>>()?;
    let belongs_last = |entity: &HeaderEntity| is_user_defined(entity.keyword());
    if !others.is_sorted_by_key(belongs_last) {
        others.sort_by_key(belongs_last);
        encoder.warn(Code::OUTLINE_ADJUSTED, "user-defined header entities are moved to the end");
    }
    for entity in header.required_entities().iter().chain(&others) {
        write_header_entity(encoder, entity)?;
        encoder.push(";\n");
    }
    encoder.push("ENDSEC;\n");
    Ok(())
}

/// Warns of each way in which the three required entities will differ from what `header` holds.
fn warn_of_adjustments(encoder: &mut Encoder, header: &Header) {
    let schemas = header.distinct_schemas();
    if schemas.is_empty() {
        encoder.warn(Code::KEPT_IRREGULAR, "the header names no schema");
    }
    if header.schemas().len() > schemas.len().max(1) {
        encoder.warn(Code::OUTLINE_ADJUSTED, "blank and repeated schema names are left out");
    }
    let lists = [header.description(), header.authors(), header.organizations(), header.schemas()];
    if header.origin.is_read() && lists.iter().any(|list| list.is_empty()) {
        encoder.warn(Code::OUTLINE_ADJUSTED, "what the header lacks is written as blank");
    }
}

/// Checks one of the [other entities](Header::other_entities) of a header. One that is unknown to
/// the standard, has the wrong parameters or repeats a required one becomes user-defined.
pub(super) fn conforming_entity(
    encoder: &mut Encoder,
    entity: &HeaderEntity,
) -> Result<HeaderEntity, Diagnostic> {
    let keyword = encoder.checked_name(entity.keyword(), NameKind::Keyword)?;
    let entity = HeaderEntity::new(&keyword, entity.params());
    if entity.fault().is_none() && !REQUIRED_HEADER_ENTITIES.contains(&entity.keyword()) {
        return Ok(entity);
    }
    let marked = user_defined(&keyword);
    let message =
        format!("the header entity {keyword} does not conform, and is written as {marked}");
    encoder.warn(Code::OUTLINE_ADJUSTED, &message);
    Ok(HeaderEntity::new(marked, entity.params()))
}

/// Writes the keyword and the parameters, but no semicolon.
pub(super) fn write_header_entity(
    encoder: &mut Encoder,
    entity: &HeaderEntity,
) -> Result<(), Diagnostic> {
    encoder.push(entity.keyword());
    encoder.parameter_list(entity.params())
}

fn write_anchors(encoder: &mut Encoder, anchors: &[Anchor]) -> Result<(), Diagnostic> {
    encoder.push("ANCHOR;\n");
    let mut names = HashSet::default();
    for anchor in anchors {
        if !names.insert(anchor.name()) {
            let message = format!("two anchors are named {}", quoted(anchor.name()));
            return Err(Diagnostic::new(Code::DUPLICATE_ANCHOR, message));
        }
        write_anchor(encoder, anchor)?;
    }
    encoder.push("ENDSEC;\n");
    Ok(())
}

fn write_anchor(encoder: &mut Encoder, anchor: &Anchor) -> Result<(), Diagnostic> {
    if let Some(fault) = anchor.name_fault() {
        encoder.warn_of_irregular(&format!("an anchor whose name {fault}"));
    }
    encoder.uri(anchor.name())?;
    encoder.push("=");
    encoder.anchor_item(anchor.item())?;
    for (name, item) in anchor.tags() {
        // Unlike other names, that of a tag keeps its case.
        encoder.checked_name(name, NameKind::Tag)?;
        encoder.push(format!("{{{name}:"));
        encoder.anchor_item(item)?;
        encoder.push("}");
    }
    encoder.push(";\n");
    Ok(())
}

fn write_references(
    encoder: &mut Encoder,
    references: &[ExternalReference],
) -> Result<(), Diagnostic> {
    encoder.push("REFERENCE;\n");
    for reference in references {
        let name = match reference.name() {
            ExternalName::Entity(id) => OwnedValue::Reference(id),
            ExternalName::Value(number) => OwnedValue::ValueReference(number),
        };
        encoder.parameter(&name, 0)?;
        encoder.push("=");
        encoder.uri(reference.uri())?;
        encoder.push(";\n");
    }
    encoder.push("ENDSEC;\n");
    Ok(())
}

/// Makes `header` declare a level that allows `needed`, and warns if that changes a header that
/// was read from a file.
pub(super) fn raise_level(encoder: &mut Encoder, header: &mut Header, needed: Level) {
    let old = header.implementation_level().to_owned();
    let new = needed.declaration_in_place_of(&old);
    if new != old && header.origin.is_read() {
        let message = format!("the implementation level {} becomes `{new}`", quoted(&old));
        encoder.warnings_mut().push(Diagnostic::new(Code::OUTLINE_ADJUSTED, message));
    }
    header.set_implementation_level(new);
}

/// Refuses `what` if it needs more than the `declared` level of a header that is written already.
#[inline(always)]
pub(super) fn require_level(declared: Level, needed: Level, what: &str) -> Result<(), Diagnostic> {
    if needed <= declared {
        return Ok(());
    }
    let message = format!("{what} needs implementation level {}", needed.as_str());
    Err(Diagnostic::new(Code::LEVEL_TOO_LOW, message)
        .with_hint("set the level in the header before writing"))
}
