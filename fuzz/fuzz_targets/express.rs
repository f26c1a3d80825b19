//! Any bytes give a schema or a diagnostic with a line, and any schema can describe itself and
//! check any instances. The instances follow a line `DATA;`.
#![no_main]

use std::hint::black_box;

use part21::express::{Catalog, Population, Schema};
use part21::{Document, Error, Mode, ReadOptions, Value};
use part21_fuzz::laws;

const MARK: &[u8] = b"\nDATA;";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mark = bytes.windows(MARK.len()).position(|window| window == MARK);
    let (text, instances) = bytes.split_at(mark.unwrap_or(bytes.len()));
    let catalog = match Catalog::parse(text) {
        Ok(catalog) => catalog,
        Err(error) => return has_a_line(&error),
    };
    let file = laws::file(instances.strip_prefix(MARK).unwrap_or_default());
    for schema in catalog.schemas() {
        match schema {
            Ok(schema) => {
                describe(&schema);
                if let Ok(document) = ReadOptions::new().mode(Mode::Recover).parse(&file) {
                    apply(&schema, &document);
                }
            }
            Err(error) => has_a_line(&error),
        }
    }
});

fn has_a_line(error: &Error) {
    assert!(error.diagnostic().unwrap().line().is_some(), "{error}");
}

fn describe(schema: &Schema) {
    for declaration in schema.declarations() {
        assert!(!declaration.text().is_empty());
    }
    for defined in schema.defined_types() {
        black_box((defined.domain(), defined.choices().count()));
    }
    for entity in schema.entities() {
        assert!(entity.ancestors().all(|above| entity.is_a(above) && !above.is_a(entity)));
        for attribute in entity.attributes() {
            assert!(entity.is_a(attribute.entity()));
            black_box(attribute.domain());
        }
    }
}

fn apply(schema: &Schema, document: &Document<'_>) {
    let population = Population::new(document, schema);
    assert!(population.check().iter().all(|found| found.instance().and(found.line()).is_some()));
    for object in document.instances().filter_map(|instance| population.get(instance)) {
        for attribute in object.entities().flat_map(|entity| entity.attributes()) {
            black_box(object.get::<Value>(attribute).is_ok());
            black_box(object.inverse(attribute.name()).map(Iterator::count).ok());
        }
    }
}
