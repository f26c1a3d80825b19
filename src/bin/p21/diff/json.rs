//! The differences as JSON.

use std::io::{self, Write};

use part21::Instance;
use part21::express::Attribute;
use part21::graph::{Change, Diff, Difference, Owners};

use super::names::OwnerNames;
use crate::support::json::{self, InstanceEncoder};

pub(super) fn print(
    out: &mut impl Write,
    diff: &Diff<'_>,
    names: OwnerNames<'_>,
) -> io::Result<()> {
    let mut added = Vec::new();
    let mut removed = Vec::new();
    let mut changed = Vec::new();
    let mut header = Vec::new();
    let mut anchors = Vec::new();
    let mut references = Vec::new();
    for difference in diff.differences() {
        match difference {
            Difference::Added(instance) => added.push((difference, *instance)),
            Difference::Removed(instance) => removed.push((difference, *instance)),
            Difference::Changed(change) => changed.push((difference, change)),
            Difference::Header(keyword) => header.push(keyword),
            Difference::Anchor(name) => anchors.push(name),
            Difference::ExternalReference(uri) => references.push(uri),
            _ => {}
        }
    }
    for (prefix, instances) in [("{\"added\":", added), (",\"removed\":", removed)] {
        write_list(out, prefix, instances, |out, (difference, instance)| {
            let mut object = Vec::new();
            instance_json(&mut object, instance)?;
            out.write_all(object.strip_suffix(b"}").unwrap_or(&object))?;
            end_with_owners(out, &diff.owners(difference), names)
        })?;
    }
    write_list(out, ",\"changed\":", changed, |out, (difference, change)| {
        start_change(out, change)?;
        end_with_owners(out, &diff.owners(difference), names)
    })?;
    for (key, entries) in [("header", header), ("anchors", anchors), ("references", references)] {
        write_list(out, &format!(",\"{key}\":"), entries, json::write)?;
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

/// Writes the object for a change, but for its closing brace.
fn start_change(out: &mut impl Write, change: &Change<'_>) -> io::Result<()> {
    out.write_all(b"{\"before\":")?;
    instance_json(out, change.before())?;
    out.write_all(b",\"after\":")?;
    instance_json(out, change.after())?;
    out.write_all(b",\"parameters\":")?;
    let parts = change.parameters().map(|parameters| {
        let parts = parameters.chunk_by(|a, b| a.keyword() == b.keyword()).map(|part| {
            let indexes: Vec<_> = part.iter().map(|parameter| parameter.index()).collect();
            let mut object = serde_json::json!({"type": part[0].keyword(), "indexes": indexes});
            let names: Vec<_> = part.iter().map(|it| it.attribute().map(Attribute::name)).collect();
            if names.iter().any(Option::is_some) {
                object["attributes"] = names.into();
            }
            object
        });
        parts.collect::<Vec<_>>()
    });
    json::write(out, &parts)
}

/// Writes the last keys of the object for a difference, and closes it.
fn end_with_owners(
    out: &mut impl Write,
    owners: &Owners<'_>,
    names: OwnerNames<'_>,
) -> io::Result<()> {
    let write = |out: &mut _, owner| json::write(out, &names.json(owner));
    write_list(out, ",\"owners\":", owners.iter().collect(), write)?;
    out.write_all(if owners.is_complete() { b"}" } else { b",\"more_owners\":true}" })
}
