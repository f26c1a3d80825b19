mod facts;
mod json;
mod text;

use std::io::Write;
use std::path::PathBuf;

use part21::modules::{Envelope, Kind, Message, Model, Source};
use part21::{Document, Id, Instance, Value};

use crate::support::{self, Outcome, ReadArgs, Status, diagnostics};

/// List messages and envelopes, requirements, classes of connection, or management data
#[derive(clap::Args)]
#[command(after_help = "Examples:
  p21 report messages dispatch.stp
  p21 report requirements --json --schema ap210.exp board.stp")]
pub(crate) struct Args {
    /// What to report on
    topic: Topic,
    /// The exchange file to read, or `-` for standard input
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Topic {
    /// Messages, their envelopes, and which of those await an answer
    Messages,
    /// What each requirement is assigned to, its sources, and whether it is satisfied
    Requirements,
    /// What may connect to each class of product
    Connections,
    /// Approvals, dates, persons, classifications and the like, by item
    Management,
}

impl Topic {
    /// Returns the kinds of object that a report on this topic lists.
    fn kinds(self) -> Vec<Kind> {
        use Kind::*;
        match self {
            Self::Messages => vec![Message, MessageRelationship, Envelope, EnvelopeRelationship],
            Self::Requirements => vec![
                Requirement,
                RequirementVersion,
                RequirementViewDefinition,
                RequirementAssignment,
                RequirementSource,
                RequirementSatisfiedBy,
            ],
            Self::Connections => vec![ClassOfProduct, ClassOfConnectionOfProduct],
            Self::Management => {
                let others =
                    [Self::Messages, Self::Requirements, Self::Connections].map(Self::kinds);
                // Management data is everything else, except for products and their properties.
                // CAD files have those by the thousand, as shapes and validation properties.
                let products =
                    [Part, PartVersion, PartViewDefinition, Product, Class, AssignedProperty];
                let is_other =
                    |kind: &Kind| others.iter().flatten().chain(&products).any(|it| it == kind);
                Kind::ALL.iter().copied().filter(|kind| !is_other(kind)).collect()
            }
        }
    }
}

/// The objects to report, and their document, which describes the instances that are not objects of
/// a module.
struct Report<'a> {
    model: Model,
    document: &'a Document<'a>,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let document = args.read.load(&args.file)?;
    let schema = args.read.schema_of(&document)?;
    let source = Source::new(&document).schema(schema.as_ref());
    let mut model = source.read(&args.topic.kinds());
    let has_mail =
        model.all::<Message>().next().is_some() || model.all::<Envelope>().next().is_some();
    if args.topic == Topic::Messages && has_mail {
        // Senders, recipients and dates are management data. It is read only if there is mail, so
        // that its faults are not reported for a file that has no messages.
        let kinds =
            [Topic::Messages.kinds(), Topic::Management.kinds(), vec![Kind::AssignedProperty]];
        model = source.read(&kinds.concat());
    }
    diagnostics::print(Some(&args.file), model.diagnostics());

    let report = Report { model, document: &document };
    let mut out = support::stdout();
    if args.json {
        support::json::line(&mut out, &report.as_json(args.topic))?;
    } else {
        report.print(&mut out, args.topic)?;
    }
    out.flush()?;
    Ok(Status::of(document.diagnostics()).max(Status::of(report.model.diagnostics())))
}

impl Report<'_> {
    /// Returns the ARM entity of an object, or the keywords of any other instance.
    fn type_of(&self, id: Id) -> String {
        if let Some(object) = self.model.object(id) {
            return object.kind().to_string();
        }
        let parts = self.document.get(id).into_iter().flat_map(Instance::parts);
        let names = self.document.short_names();
        parts.map(|part| names.long(part.keyword())).collect::<Vec<_>>().join("+")
    }

    /// Returns the label of an object, or the first non-empty string of any other instance.
    fn label(&self, id: Id) -> Option<String> {
        if self.model.object(id).is_some() {
            return self.model.label(id);
        }
        let params = self.document.get(id)?.parts().flat_map(|part| part.params());
        let mut texts = params.filter_map(|value| match value {
            Value::String(text) => Some(text.decode().into_owned()),
            _ => None,
        });
        texts.find(|text| !text.is_empty())
    }

    /// Names an item, as in `PUMP-3/B (#101)`. Its type is added unless it is an object with a label.
    fn name(&self, id: impl Into<Id>) -> String {
        let id = id.into();
        match self.label(id).filter(|label| !label.is_empty()) {
            Some(label) if self.model.object(id).is_some() => format!("{label} ({id})"),
            _ => self.typed_name(id),
        }
    }

    /// Names an item with its type, as in `Part_version PUMP-3/B (#101)`.
    fn typed_name(&self, id: Id) -> String {
        let words = [self.type_of(id), self.label(id).unwrap_or_default(), format!("({id})")];
        words.into_iter().filter(|it| !it.is_empty()).collect::<Vec<_>>().join(" ")
    }
}
