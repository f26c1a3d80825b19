//! The differences as JSON.

use std::io::{self, Write};

use part21::Instance;
use part21::express::Attribute;
use part21::graph::{Change, Diff, Difference};

use crate::support::json::{self, InstanceEncoder};

pub(super) fn print(out: &mut impl Write, diff: &Diff<'_>) -> io::Result<()> {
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
    json::write(out, &parts)?;
    out.write_all(b"}")
}
