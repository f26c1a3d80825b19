//! Any bytes give a schema or a diagnostic with a line, and any schema can describe itself, check
//! any instances and evaluate its rules on them. The input is EXPRESS, optionally followed by a
//! line `DATA;` and instances.
#![no_main]

use std::hint::black_box;

use part21::express::{Catalog, DeclarationKind, Population, RuleOptions, Schema};
use part21::{Document, Error, Mode, OwnedValue, ReadOptions, Value};
use part21_fuzz::laws;

const SEPARATOR: &[u8] = b"\nDATA;";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let separator = bytes.windows(SEPARATOR.len()).position(|window| window == SEPARATOR);
    let (text, instances) = bytes.split_at(separator.unwrap_or(bytes.len()));
    let catalog = match Catalog::parse(text) {
        Ok(catalog) => catalog,
        Err(error) => return assert_has_a_line(&error),
    };
    let file = laws::file(instances.strip_prefix(SEPARATOR).unwrap_or_default());
    for schema in catalog.schemas() {
        match schema {
            Ok(schema) => {
                describe(&schema);
                if let Ok(document) = ReadOptions::new().mode(Mode::Recover).parse(&file) {
                    check_and_read(&schema, &document);
                }
            }
            Err(error) => assert_has_a_line(&error),
        }
    }
});

fn assert_has_a_line(error: &Error) {
    assert!(error.diagnostic().unwrap().line().is_some(), "{error}");
}

fn describe(schema: &Schema) {
    assert!(schema.compile().iter().all(|fault| fault.line().is_some()));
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

fn check_and_read(schema: &Schema, document: &Document<'_>) {
    let population = Population::new(document, schema);
    assert!(population.check().iter().all(|found| found.instance().and(found.line()).is_some()));
    let options = RuleOptions::new().steps(2000).memory(1 << 22);
    let report = population.check_rules(&options).unwrap();
    assert!(
        report
            .diagnostics()
            .iter()
            .all(|found| found.instance().is_some() == found.line().is_some())
    );
    // Reading a derived attribute has the default limits, which an endless loop takes long to hit.
    let is_quick = report.counts().iter().all(|it| it.not_evaluated() == 0)
        && schema.declarations().all(|it| it.kind() != DeclarationKind::Function);
    for object in document.instances().filter_map(|instance| population.get(instance)) {
        for attribute in object.entities().flat_map(|entity| entity.attributes()) {
            black_box(object.get::<Value>(attribute).is_ok());
            if is_quick {
                black_box(object.evaluate::<OwnedValue>(attribute).is_ok());
            }
            black_box(object.inverse(attribute.name()).map(Iterator::count).ok());
        }
    }
}
