//! Tests of EXPRESS schemas: loading them, using them on documents, and checking files against
//! them.

mod attributes;
mod bad_schemas;
mod checking;
#[cfg(feature = "cli")]
mod command;
mod declarations;
mod editing;
mod expressions;
mod inference;
mod interfaces;
mod published;
mod rules;

use std::fs;

use part21::express::{Entity, Schema};
use tempfile::TempDir;

const WORKSHOP: &str = include_str!("../data/schemas/workshop.exp");

fn workshop() -> Schema {
    Schema::parse(WORKSHOP).unwrap()
}

/// Wraps some instances in a file whose header names the workshop schema.
fn exchange_file(data: &str) -> String {
    format!(
        "ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1');
         FILE_NAME('','',(''),(''),'','',''); FILE_SCHEMA(('WORKSHOP')); ENDSEC;
         DATA;\n{data}\nENDSEC; END-ISO-10303-21;"
    )
}

/// Makes a temporary folder with files of these names and texts.
fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// Parses a schema that consists of these declarations, which start on line 2.
fn schema_of(declarations: &str) -> part21::Result<Schema> {
    Schema::parse(format!("SCHEMA s;\n{declarations}\nEND_SCHEMA;"))
}

fn parameter_names(entity: Entity<'_>) -> Vec<&str> {
    entity.parameters().map(|parameter| parameter.name()).collect()
}

/// Returns the choices of a type. They are sorted, since their order is not promised.
fn choices<'s>(schema: &'s Schema, name: &str) -> Vec<&'s str> {
    let mut choices: Vec<_> = schema.defined_type(name).unwrap().choices().collect();
    choices.sort_unstable();
    choices
}
