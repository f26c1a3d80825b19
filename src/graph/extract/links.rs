//! The anchors and external references that an extract needs.

use foldhash::HashSet;

use crate::diagnostic::{Code, Diagnostic, Diagnostics, quoted};
use crate::document::Document;
use crate::graph::undefined::{self, undefined_names};
use crate::syntax::{Anchor, ExternalName, Outline, OwnLinks, OwnTarget, OwnedValue};

/// The entries of the REFERENCE and ANCHOR sections that the kept instances depend on.
#[derive(Clone, Default)]
pub(super) struct Links<'a> {
    /// The names that the REFERENCE section must go on defining.
    references: HashSet<ExternalName>,
    /// The anchors through which the file refers to itself.
    anchors: HashSet<&'a str>,
}

/// Something that an instance or an anchor leads to.
enum Target<'a> {
    Name(ExternalName),
    Uri(&'a str),
}

impl<'a> Links<'a> {
    /// Finds the links of the instances that are kept. A URI such as `<#nut>` leads back into the
    /// file, and then what it names is kept too.
    pub(super) fn follow(document: &'a Document<'a>, is_kept: &mut [bool]) -> Self {
        let mut links = Self::default();
        let uris = undefined::uris(document);
        if uris.is_empty() {
            return links;
        }
        let own = OwnLinks::new(document.outline());
        let kept = document.instances().filter(|instance| is_kept[instance.index()]);
        let mut pending: Vec<_> = kept.flat_map(undefined_names).map(Target::Name).collect();
        while let Some(target) = pending.pop() {
            match target {
                Target::Name(name) if uris.contains_key(&name) => {
                    if links.references.insert(name) {
                        pending.push(Target::Uri(uris[&name]));
                    }
                }
                Target::Name(ExternalName::Entity(id)) => {
                    if let Some(instance) = document.get(id)
                        && !std::mem::replace(&mut is_kept[instance.index()], true)
                    {
                        let entities = instance.references().map(ExternalName::Entity);
                        pending
                            .extend(entities.chain(instance.value_references()).map(Target::Name));
                    }
                }
                Target::Name(ExternalName::Value(_)) => {}
                Target::Uri(uri) => match own.target(uri) {
                    Some(OwnTarget::Instance(id)) => {
                        pending.push(Target::Name(ExternalName::Entity(id)))
                    }
                    Some(OwnTarget::Anchor(anchor)) if links.anchors.insert(anchor.name()) => {
                        pending.extend(targets(anchor));
                    }
                    _ => {}
                },
            }
        }
        links
    }

    /// Whether the extract's REFERENCE section defines this name.
    pub(super) fn has(&self, name: &ExternalName) -> bool {
        self.references.contains(name)
    }

    /// Returns the extract's outline. It has these links, and the anchors that name only what is
    /// kept. An anchor that names both what is kept and what is not is dropped with a warning.
    pub(super) fn outline(
        &self,
        document: &Document<'_>,
        is_kept: &[bool],
        warnings: &mut Diagnostics,
    ) -> Outline {
        // A URI counts neither for nor against an anchor.
        let is_taken = |target: Target<'_>| match target {
            Target::Name(name @ ExternalName::Entity(id)) => {
                Some(document.index_of(id).map_or_else(|| self.has(&name), |index| is_kept[index]))
            }
            Target::Name(name) => Some(self.has(&name)),
            Target::Uri(_) => None,
        };
        let mut outline = document.outline().clone();
        outline.references.retain(|reference| self.has(&reference.name()));
        outline.anchors.retain(|anchor| {
            let verdicts: Vec<_> = targets(anchor).into_iter().filter_map(is_taken).collect();
            let names_kept = verdicts.contains(&true);
            let names_other = verdicts.contains(&false);
            let is_needed = self.anchors.contains(anchor.name());
            if names_kept && names_other && !is_needed {
                let name = quoted(anchor.name());
                let message =
                    format!("the anchor {name} also names what is not taken, and is dropped");
                warnings.push(Diagnostic::new(Code::OUTLINE_ADJUSTED, message));
            }
            is_needed || (names_kept && !names_other)
        });
        outline
    }
}

/// Returns all that an anchor and its tags refer to.
fn targets(anchor: &Anchor) -> Vec<Target<'_>> {
    let mut targets = Vec::new();
    for item in anchor.items() {
        item.walk(&mut |value| match value {
            OwnedValue::Reference(id) => targets.push(Target::Name(ExternalName::Entity(*id))),
            OwnedValue::ValueReference(number) => {
                targets.push(Target::Name(ExternalName::Value(*number)))
            }
            OwnedValue::Resource(uri) => targets.push(Target::Uri(uri)),
            _ => {}
        });
    }
    targets
}
