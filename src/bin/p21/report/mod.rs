mod facts;
mod json;
mod text;

use std::io::Write;
use std::path::PathBuf;

use part21::modules::{Envelope, Kind, Message, Model, Source};
use part21::{Document, Id, Instance, Value};

use crate::support::{self, Outcome, ReadArgs, Status, findings};

/// List messages and envelopes, requirements, classes of connection, or management data
#[derive(clap::Args)]
#[command(after_help = "Examples:
  p21 report messages dispatch.stp
  p21 report requirements --json --schema ap210.exp board.stp")]
pub(crate) struct Args {
    topic: Topic,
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
                // CAD files have these by the thousand, as shapes and validation properties.
                let products =
                    [Part, PartVersion, PartViewDefinition, Product, Class, AssignedProperty];
                let is_other =
                    |kind: &Kind| others.iter().flatten().chain(&products).any(|it| it == kind);
                Kind::ALL.iter().copied().filter(|kind| !is_other(kind)).collect()
            }
        }
    }
}

/// The objects to report, and the document for the items that are no objects.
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
        // Only now are the faults of the management data of any concern.
        let kinds =
            [Topic::Messages.kinds(), Topic::Management.kinds(), vec![Kind::AssignedProperty]];
        model = source.read(&kinds.concat());
    }
    findings::print(Some(&args.file), model.diagnostics());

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
    /// The ARM entity of an object, or the keywords of another instance.
    fn type_of(&self, id: Id) -> String {
        if let Some(object) = self.model.object(id) {
            return object.kind().to_string();
        }
        let parts = self.document.get(id).into_iter().flat_map(Instance::parts);
        let names = self.document.short_names();
        parts.map(|part| names.long(part.keyword())).collect::<Vec<_>>().join("+")
    }

    /// The label of an object, or the first text of another instance.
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

    /// As in `PUMP-3/B (#101)`, with the type where the label alone says too little.
    fn name(&self, id: impl Into<Id>) -> String {
        let id = id.into();
        match self.label(id).filter(|label| !label.is_empty()) {
            Some(label) if self.model.object(id).is_some() => format!("{label} ({id})"),
            _ => self.typed_name(id),
        }
    }

    /// As in `Part_version PUMP-3/B (#101)`.
    fn typed_name(&self, id: Id) -> String {
        let words = [self.type_of(id), self.label(id).unwrap_or_default(), format!("({id})")];
        words.into_iter().filter(|it| !it.is_empty()).collect::<Vec<_>>().join(" ")
    }
}
