//! Checks that need the whole file: dangling references, and short names that no table knows.

use foldhash::{HashMap, HashSet};

use super::{Document, Instance};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Id, Span, quoted};
use crate::names::Census;
use crate::syntax::ExternalName;
use crate::syntax::lexer::Lexeme;
use crate::syntax::mentions::may_hold_value_name;
use crate::syntax::number::checked_digits;

impl Document<'_> {
    /// Finds the references, of instances and of anchors, to names that the file does not define.
    pub fn check_references(&self) -> Diagnostics {
        let mut found = Diagnostics::new(self.limits());
        let external: HashSet<_> = self.outline().references().iter().map(|it| it.name()).collect();
        let is_undefined =
            |id| self.index_of(id).is_none() && !external.contains(&ExternalName::Entity(id));
        for anchor in self.outline().anchors() {
            for id in anchor.references().into_iter().filter(|&id| is_undefined(id)) {
                let message = format!(
                    "the anchor {} refers to {id}, which is not defined",
                    quoted(anchor.name())
                );
                found.push(Diagnostic::new(Code::DANGLING_REFERENCE, message));
            }
        }
        let may_have_values = may_hold_value_name(self.as_bytes());
        let mut undefined = Vec::new();
        for instance in self {
            undefined.extend(
                instance.references().filter(|&id| is_undefined(id)).map(ExternalName::Entity),
            );
            if may_have_values {
                undefined
                    .extend(instance.value_references().filter(|name| !external.contains(name)));
            }
            // The places are looked for only if a diagnostic is listed, and then once for all.
            let mut spans = None;
            for name in undefined.drain(..) {
                found.report(Code::DANGLING_REFERENCE, || {
                    let span =
                        spans.get_or_insert_with(|| name_spans(instance)).get(&name).copied();
                    self.dangling(name, span.unwrap_or_else(|| instance.span()))
                        .about(instance.id())
                });
            }
        }
        found
    }

    /// A warning if the file clearly uses short names that no table knows. It is one of the
    /// [`diagnostics`](Self::diagnostics).
    pub fn check_short_names(&self) -> Option<Diagnostic> {
        self.diagnostics().iter().find(|it| it.code() == Code::UNKNOWN_SHORT_NAMES).cloned()
    }

    pub(super) fn find_unknown_short_names(&self) -> Option<Diagnostic> {
        let names = self.short_names();
        if !Census::is_needed(names, self.keywords().iter().map(|(_, keyword)| keyword)) {
            return None;
        }
        // The table of keywords will not do for the count. It lacks those of complex instances, and
        // has those of records that were skipped.
        let mut census = Census::new();
        for record in self.instances().map(Instance::record) {
            census.note(record.body());
        }
        census.warning(names)
    }

    fn dangling(&self, name: ExternalName, span: Span) -> Diagnostic {
        let fault = not_defined(name).at(span);
        let lost = "it may be among the records that could not be read";
        self.locate(if self.is_complete() { fault } else { fault.with_hint(lost) })
    }

    /// The URI that the REFERENCE section binds `id` to.
    pub(crate) fn external_uri(&self, id: Id) -> Option<&str> {
        let mut references = self.outline().references().iter();
        references.find(|it| it.name() == ExternalName::Entity(id)).map(|it| it.uri())
    }
}

impl Instance<'_> {
    /// Reports that the instance refers to a name that is defined nowhere.
    pub(crate) fn report_undefined(self, name: ExternalName, found: &mut Diagnostics) {
        found.report(Code::DANGLING_REFERENCE, || self.locate(not_defined(name)));
    }
}

fn not_defined(name: ExternalName) -> Diagnostic {
    Diagnostic::new(Code::DANGLING_REFERENCE, format!("{name} is not defined"))
}

/// Where each name first stands among the parameters.
fn name_spans(instance: Instance<'_>) -> HashMap<ExternalName, Span> {
    let mut spans = HashMap::default();
    for (token, _) in instance.source().tokens() {
        let number = || checked_digits(&instance.document().as_bytes()[token.range()]).unwrap_or(0);
        let name = match token.lexeme {
            Lexeme::EntityName => ExternalName::Entity(Id::new(number())),
            Lexeme::ValueName => ExternalName::Value(number()),
            _ => continue,
        };
        spans.entry(name).or_insert(token.range().into());
    }
    spans
}
