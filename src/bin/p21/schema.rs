use std::io::{self, Write};
use std::path::PathBuf;

use part21::diagnostic::printable;
use part21::express::{Attribute, Catalog, DeclarationKind, DefinedType, Entity, Schema};
use serde_json::{Value, json};

use crate::support::{self, Failure, Outcome, Status, diagnostics};

/// Describe an EXPRESS schema, or one of its entities or types
#[derive(clap::Args)]
#[command(after_help = "Examples:
  p21 schema ap242.exp
  p21 schema ifc4.exp IfcWall
  p21 schema modules/ --name Envelope_mim approval_item")]
pub(crate) struct Args {
    /// An EXPRESS file, or a folder of them
    path: PathBuf,
    /// An entity or a type to describe
    entity: Option<String>,
    /// Describe only the schema with this name [default: all]
    #[arg(long, value_name = "SCHEMA")]
    name: Option<String>,
    /// Also compile its rules and functions, and warn of each fault in them
    #[arg(long)]
    rules: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// The kinds of declaration that are counted, each with its key in the JSON.
const COUNTS: [(&str, DeclarationKind); 8] = [
    ("entities", DeclarationKind::Entity),
    ("types", DeclarationKind::Type),
    ("subtype_constraints", DeclarationKind::SubtypeConstraint),
    ("constants", DeclarationKind::Constant),
    ("functions", DeclarationKind::Function),
    ("procedures", DeclarationKind::Procedure),
    ("rules", DeclarationKind::Rule),
    ("where_rules", DeclarationKind::WhereRule),
];

pub(crate) fn run(args: &Args) -> Outcome {
    let catalog = Catalog::open(&args.path)?;
    let (mut schemas, status) = resolve(&catalog, args.name.as_deref())?;
    if args.rules {
        let mut printed = Default::default();
        schemas.iter().for_each(|schema| diagnostics::print_once(schema.compile(), &mut printed));
    }
    let item = args.entity.as_deref();
    if let Some(item) = item {
        schemas = schemas_for(item, schemas)?;
    }
    let mut out = support::stdout();
    if args.json {
        let schemas: Vec<_> = schemas.iter().map(|schema| as_json(schema, item)).collect();
        support::json::line(&mut out, &json!({ "schemas": schemas }))?;
    } else {
        for (index, schema) in schemas.iter().enumerate() {
            if index > 0 {
                writeln!(out)?;
            }
            print(&mut out, schema, item)?;
        }
    }
    out.flush()?;
    Ok(status)
}

/// Returns the schemas that resolve without an error. Every warning and error is printed once.
fn resolve(catalog: &Catalog, name: Option<&str>) -> Result<(Vec<Schema>, Status), Failure> {
    let outcomes = match name {
        Some(name) => vec![catalog.schema(name)],
        None => catalog.schemas().collect(),
    };
    let mut schemas = Vec::new();
    let mut status = Status::Done;
    let mut found = catalog.warnings().to_vec();
    for outcome in outcomes {
        match outcome {
            Ok(schema) => {
                found.extend(schema.warnings().iter().cloned());
                schemas.push(schema);
            }
            Err(error) => {
                found.push(error.diagnostic().cloned().ok_or(error)?);
                status = Status::Faulty;
            }
        }
    }
    diagnostics::print_once(&found, &mut Default::default());
    Ok((schemas, status))
}

/// Keeps the schemas that declare the entity or type `item`. If none does, keeps those that take it
/// from another schema.
fn schemas_for(item: &str, mut schemas: Vec<Schema>) -> Result<Vec<Schema>, Failure> {
    if schemas.is_empty() {
        return Ok(schemas);
    }
    schemas.retain(|schema| declared_in(schema, item).is_some());
    if schemas.is_empty() {
        return Err(Failure::Refused(format!("there is no entity or type `{item}`")));
    }
    let declares = |schema: &Schema| declared_in(schema, item) == Some(schema.name());
    if schemas.iter().any(declares) {
        schemas.retain(declares);
    }
    Ok(schemas)
}

/// Returns the name of the schema that declares the entity or type `item`, if `schema` knows it.
fn declared_in<'s>(schema: &'s Schema, item: &str) -> Option<&'s str> {
    match schema.entity(item) {
        Ok(entity) => Some(entity.declared_in()),
        Err(_) => schema.defined_type(item).map(DefinedType::declared_in),
    }
}

fn counts(schema: &Schema) -> impl Iterator<Item = (&'static str, usize)> {
    let count = |kind| schema.declarations().filter(|found| found.kind() == kind).count();
    COUNTS.into_iter().map(move |(key, kind)| (key, count(kind)))
}

fn names<'s>(entities: impl Iterator<Item = Entity<'s>>) -> Vec<&'s str> {
    entities.map(Entity::name).collect()
}

/// Returns the attributes that have no parameter in a file: the derived and the inverse ones. One
/// that is derived only in a subtype keeps its parameter, which is written as `*`.
fn attributes_not_in_file(entity: Entity<'_>) -> impl Iterator<Item = Attribute<'_>> {
    entity.attributes().filter(|attribute| {
        let original = attribute.original();
        original.is_derived() || original.inverse_of().is_some()
    })
}

fn as_json(schema: &Schema, item: Option<&str>) -> Value {
    let file = schema.file().map(|file| file.to_string_lossy());
    let mut object = json!({ "name": schema.name(), "file": file });
    for (key, count) in counts(schema) {
        object[key] = count.into();
    }
    if let Some(entity) = item.and_then(|item| schema.entity(item).ok()) {
        let rules = entity.where_rules().map(|it| json!({ "label": it.name(), "text": it.text() }));
        object["entity"] = json!({
            "name": entity.name(),
            "declared_in": entity.declared_in(),
            "abstract": entity.is_abstract(),
            "supertypes": names(entity.supertypes()),
            "ancestors": names(entity.ancestors()),
            "subtypes": names(entity.subtypes()),
            "parameters": entity.parameters().map(attribute_as_json).collect::<Vec<_>>(),
            "other_attributes": attributes_not_in_file(entity).map(attribute_as_json).collect::<Vec<_>>(),
            "where_rules": rules.collect::<Vec<_>>(),
        });
    } else if let Some(defined) = item.and_then(|item| schema.defined_type(item)) {
        object["type"] = json!({
            "name": defined.name(),
            "declared_in": defined.declared_in(),
            "domain": defined.domain(),
            "choices": defined.choices().collect::<Vec<_>>(),
        });
    }
    object
}

fn attribute_as_json(attribute: Attribute<'_>) -> Value {
    json!({
        "name": attribute.name(),
        "entity": attribute.original().entity().name(),
        "domain": attribute.domain(),
        "optional": attribute.is_optional(),
        "derived": attribute.is_derived(),
        "inverse_of": attribute.inverse_of().map(|through| through.to_string()),
    })
}

fn print(out: &mut impl Write, schema: &Schema, item: Option<&str>) -> io::Result<()> {
    let file = schema.file().map(diagnostics::file_name).unwrap_or_default();
    writeln!(out, "SCHEMA {} in {file}", schema.name())?;
    if let Some(entity) = item.and_then(|item| schema.entity(item).ok()) {
        return print_entity(out, entity);
    }
    if let Some(defined) = item.and_then(|item| schema.defined_type(item)) {
        writeln!(out, "TYPE {defined} = {}", defined.domain())?;
        return defined.choices().try_for_each(|choice| writeln!(out, "  {choice}"));
    }
    for (key, count) in counts(schema).filter(|&(_, count)| count > 0) {
        writeln!(out, "{count:>8}  {}", key.replace('_', " "))?;
    }
    let interfaced = schema.entities().filter(|entity| entity.declared_in() != schema.name());
    match interfaced.count() {
        0 => Ok(()),
        count => writeln!(out, "{count:>8}  entities from other schemas"),
    }
}

fn print_entity(out: &mut impl Write, entity: Entity<'_>) -> io::Result<()> {
    writeln!(out, "ENTITY {entity}{}", if entity.is_abstract() { " ABSTRACT" } else { "" })?;
    let relatives =
        [("supertypes", names(entity.ancestors())), ("subtypes", names(entity.subtypes()))];
    for (label, names) in relatives.iter().filter(|(_, names)| !names.is_empty()) {
        writeln!(out, "{label}: {}", names.join(", "))?;
    }
    let qualified = |it: Attribute<'_>| format!("{}.{}", it.original().entity(), it.name());
    let width = entity.attributes().map(|it| qualified(it).len()).max().unwrap_or(0).min(60);
    let row = |attribute: Attribute<'_>| {
        let name = qualified(attribute);
        let domain = attribute.domain();
        match attribute.inverse_of() {
            Some(through) => format!("{name:width$}  INVERSE {domain} FOR {through}"),
            None if attribute.is_derived() => format!("{name:width$}  DERIVE {domain}"),
            None if attribute.is_optional() => format!("{name:width$}  OPTIONAL {domain}"),
            None => format!("{name:width$}  {domain}"),
        }
    };
    let parameters = entity.parameters().enumerate().map(|(index, parameter)| {
        let remark = if parameter.is_derived() { ", written as *" } else { "" };
        format!("{index:>4}  {}{remark}", row(parameter))
    });
    print_section(out, "parameters, in file order", parameters)?;
    print_section(
        out,
        "not in the file",
        attributes_not_in_file(entity).map(|it| format!("      {}", row(it))),
    )?;
    let rules = entity.where_rules().map(|rule| {
        let text = rule.text().split_whitespace().collect::<Vec<_>>().join(" ");
        let label = rule.name().map_or_else(String::new, |label| format!("{label}: "));
        format!("      {label}{}", printable(&text))
    });
    print_section(out, "WHERE rules", rules)
}

/// Prints a title and its rows, or nothing if there are no rows.
fn print_section(
    out: &mut impl Write,
    title: &str,
    rows: impl Iterator<Item = String>,
) -> io::Result<()> {
    let mut rows = rows.peekable();
    if rows.peek().is_some() {
        writeln!(out, "{title}:")?;
    }
    rows.try_for_each(|row| writeln!(out, "{row}"))
}
