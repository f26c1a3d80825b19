use std::io::{self, Write};
use std::path::{Path, PathBuf};

use part21::diagnostic::printable;
use part21::graph::{Change, Diff, DiffOptions, Difference, ParameterChange, Readable};
use part21::{Instance, Value};

use crate::support::json::{self, InstanceEncoder};
use crate::support::{self, Failure, Outcome, ReadArgs, Status};

/// Compare two files by content, whatever the numbering, order and spelling
#[derive(clap::Args)]
#[command(after_help = "Exit status: 0 if the content is the same, 1 if it differs.

Examples:
  p21 diff gearbox-a.stp gearbox-b.stp
  p21 diff --tolerance 1e-9 --header before.ifc after.ifc
  p21 diff --json a.stp b.stp | jq '.changed | length'")]
pub(crate) struct Args {
    /// The file to compare from
    old: PathBuf,
    /// The file to compare to
    new: PathBuf,
    /// Count reals as equal if they are at most this far apart
    #[arg(long, value_name = "X", default_value_t = 0.0, allow_negative_numbers = true)]
    tolerance: f64,
    /// Compare the header too
    #[arg(long)]
    header: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    if args.old == Path::new("-") && args.new == Path::new("-") {
        return Err(Failure::Usage("only one of the files can be standard input".to_owned()));
    }
    let old = args.read.load(&args.old)?;
    let new = args.read.load(&args.new)?;
    let options = DiffOptions::new().tolerance(args.tolerance).header(args.header);
    let diff = args.read.on_threads(|| options.diff(&old, &new))?.map_err(Failure::BadOption)?;
    let mut out = support::stdout();
    if args.json {
        print_json(&mut out, &diff)?;
    } else {
        print(&mut out, &diff)?;
    }
    out.flush()?;
    let is_same = diff.is_empty() && old.is_complete() && new.is_complete();
    Ok(if is_same { Status::Done } else { Status::Faulty })
}

fn print(out: &mut impl Write, diff: &Diff<'_>) -> io::Result<()> {
    for difference in diff.differences() {
        match difference {
            Difference::Added(instance) => writeln!(out, "+ {}", Readable::from(*instance))?,
            Difference::Removed(instance) => writeln!(out, "- {}", Readable::from(*instance))?,
            Difference::Changed(change) => print_change(out, change)?,
            Difference::Header(keyword) => writeln!(out, "~ header {}", printable(keyword))?,
            Difference::Anchor(name) => writeln!(out, "~ anchor <{}>", printable(name))?,
            Difference::ExternalReference(uri) => {
                writeln!(out, "~ reference <{}>", printable(uri))?;
            }
            other => writeln!(out, "~ {other:?}")?,
        }
    }
    if !diff.is_empty() {
        writeln!(out, "{}", support::counted(diff.differences().len(), "difference"))?;
    }
    Ok(())
}

fn print_change(out: &mut impl Write, change: &Change<'_>) -> io::Result<()> {
    let (before, after) = (change.before(), change.after());
    let Some(parameters) = change.parameters() else {
        return writeln!(out, "~ {}\n    -> {}", Readable::from(before), Readable::from(after));
    };
    let text = |value: Option<Value<'_>>| {
        value.map_or_else(|| "nothing".to_owned(), |value| Readable::from(value).to_string())
    };
    for part in parameters.chunk_by(is_same_part) {
        writeln!(out, "~ {} -> {} {}", before.id(), after.id(), printable(part[0].keyword()))?;
        for parameter in part {
            let (before, after) = (text(parameter.before()), text(parameter.after()));
            writeln!(out, "    parameter {}: {before} -> {after}", parameter.index())?;
        }
    }
    Ok(())
}

fn print_json(out: &mut impl Write, diff: &Diff<'_>) -> io::Result<()> {
    let mut added = Vec::new();
    let mut removed = Vec::new();
    let mut changed = Vec::new();
    let mut header = Vec::new();
    let mut anchors = Vec::new();
    let mut references = Vec::new();
    for difference in diff.differences() {
        match difference {
            Difference::Added(instance) => added.push(*instance),
            Difference::Removed(instance) => removed.push(*instance),
            Difference::Changed(change) => changed.push(change),
            Difference::Header(keyword) => header.push(keyword),
            Difference::Anchor(name) => anchors.push(name),
            Difference::ExternalReference(uri) => references.push(uri),
            _ => {}
        }
    }
    write_list(out, "{\"added\":", added, instance_json)?;
    write_list(out, ",\"removed\":", removed, instance_json)?;
    write_list(out, ",\"changed\":", changed, change_json)?;
    for (key, names) in [("header", header), ("anchors", anchors), ("references", references)] {
        write_list(out, &format!(",\"{key}\":"), names, json::write)?;
    }
    out.write_all(b"}\n")
}

/// Writes `prefix` and then the items as a JSON list. They are written one by one rather than built
/// as a JSON value, because every instance of a file may be among them.
fn write_list<W: Write, T>(
    out: &mut W,
    prefix: &str,
    items: Vec<T>,
    write: impl Fn(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    write!(out, "{prefix}[")?;
    for (position, item) in items.into_iter().enumerate() {
        if position > 0 {
            out.write_all(b",")?;
        }
        write(out, item)?;
    }
    out.write_all(b"]")
}

fn instance_json(out: &mut impl Write, instance: Instance<'_>) -> io::Result<()> {
    InstanceEncoder::new(None).instance(out, instance.record())
}

fn change_json(out: &mut impl Write, change: &Change<'_>) -> io::Result<()> {
    out.write_all(b"{\"before\":")?;
    instance_json(out, change.before())?;
    out.write_all(b",\"after\":")?;
    instance_json(out, change.after())?;
    out.write_all(b",\"parameters\":")?;
    let parts = change.parameters().map(|parameters| {
        let parts = parameters.chunk_by(is_same_part).map(|part| {
            let indexes: Vec<_> = part.iter().map(|parameter| parameter.index()).collect();
            serde_json::json!({"type": part[0].keyword(), "indexes": indexes})
        });
        parts.collect::<Vec<_>>()
    });
    json::write(out, &parts)?;
    out.write_all(b"}")
}

fn is_same_part(a: &ParameterChange<'_>, b: &ParameterChange<'_>) -> bool {
    a.keyword() == b.keyword()
}
