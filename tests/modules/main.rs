//! Tests of the application modules: reading, writing, rules, conversion and `p21 report`.

mod command;
mod conversion;
mod editing;
mod faults;
mod generate;
mod published;
mod reading;
mod round_trip;

use part21::modules::{Builder, Entry, Model, Object, Protocol};
use part21::{Code, Diagnostics, Document};

/// A valid MIM file with messages, envelopes, management data and requirements.
const DISPATCH: &str = "tests/data/dispatch.stp";

/// Wraps some instances in a file whose header names this schema.
fn text_with_schema(schema: &str, data: &str) -> String {
    format!(
        "ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1');
         FILE_NAME('','',(''),(''),'','',''); FILE_SCHEMA(('{schema}')); ENDSEC;
         DATA;\n{data}\nENDSEC; END-ISO-10303-21;"
    )
}

fn document_with_schema(schema: &str, data: &str) -> Document<'static> {
    Document::from_vec(text_with_schema(schema, data).into_bytes()).unwrap()
}

/// Makes a MIM file in which #1 is an application context and #2 a product context.
fn mim_document(data: &str) -> Document<'static> {
    let contexts = "#1=APPLICATION_CONTEXT(''); #2=PRODUCT_CONTEXT('',#1,'');";
    document_with_schema(Protocol::Ap239Mim.schema_name(), &format!("{contexts}\n{data}"))
}

fn arm_document(data: &str) -> Document<'static> {
    document_with_schema(Protocol::Ap239Arm.schema_name(), data)
}

fn sample(name: &str) -> Document<'static> {
    Document::open(format!("tests/data/modules/{name}")).unwrap()
}

/// Saves what a builder has written, and loads it as a document.
fn finished(builder: Builder<'_>) -> Document<'static> {
    Document::from_vec(builder.finish().unwrap().to_vec().unwrap()).unwrap()
}

/// Reads the model of a file, and asserts that this gives no diagnostic.
#[track_caller]
fn clean_model(document: &Document<'_>) -> Model {
    let model = Model::read(document);
    assert_eq!(model.diagnostics().first(), None);
    model
}

/// Returns the object of a type, and asserts that there is exactly one.
#[track_caller]
fn only<T: Object>(model: &Model) -> Entry<'_, T> {
    assert_eq!(model.all::<T>().count(), 1);
    model.all().next().unwrap()
}

/// Returns the code of each diagnostic with the id of its instance, or 0 if it has none.
fn codes_and_instances(diagnostics: &Diagnostics) -> Vec<(Code, u64)> {
    diagnostics.iter().map(|it| (it.code(), it.instance().map_or(0, u64::from))).collect()
}

fn ids(ids: impl IntoIterator<Item = impl Into<part21::Id>>) -> Vec<u64> {
    ids.into_iter().map(|id| id.into().get()).collect()
}
