//! The application modules: reading, writing, rules, conversion and `p21 report`.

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

const DISPATCH: &str = "tests/data/dispatch.stp";

fn text_in(schema: &str, data: &str) -> String {
    format!(
        "ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1');
         FILE_NAME('','',(''),(''),'','',''); FILE_SCHEMA(('{schema}')); ENDSEC;
         DATA;\n{data}\nENDSEC; END-ISO-10303-21;"
    )
}

fn file_in(schema: &str, data: &str) -> Document<'static> {
    Document::from_vec(text_in(schema, data).into_bytes()).unwrap()
}

/// A MIM file in which #1 is an application context and #2 a product context.
fn mim(data: &str) -> Document<'static> {
    let contexts = "#1=APPLICATION_CONTEXT(''); #2=PRODUCT_CONTEXT('',#1,'');";
    file_in(Protocol::Ap239Mim.schema_name(), &format!("{contexts}\n{data}"))
}

fn arm(data: &str) -> Document<'static> {
    file_in(Protocol::Ap239Arm.schema_name(), data)
}

fn sample(name: &str) -> Document<'static> {
    Document::open(format!("tests/data/modules/{name}")).unwrap()
}

fn finished(builder: Builder<'_>) -> Document<'static> {
    Document::from_vec(builder.finish().unwrap().to_vec().unwrap()).unwrap()
}

/// The model of a file that has nothing wrong with it.
#[track_caller]
fn sound(document: &Document<'_>) -> Model {
    let model = Model::read(document);
    assert_eq!(model.diagnostics().first(), None);
    model
}

#[track_caller]
fn only<T: Object>(model: &Model) -> Entry<'_, T> {
    assert_eq!(model.all::<T>().count(), 1);
    model.all().next().unwrap()
}

/// The code and the instance of each finding.
fn findings(found: &Diagnostics) -> Vec<(Code, u64)> {
    found.iter().map(|it| (it.code(), it.instance().map_or(0, u64::from))).collect()
}

fn numbers(ids: impl IntoIterator<Item = impl Into<part21::Id>>) -> Vec<u64> {
    ids.into_iter().map(|id| id.into().get()).collect()
}
