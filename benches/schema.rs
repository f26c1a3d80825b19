//! Times loading schemas and checking files against them.
//!
//! `PART21_SCHEMAS` lists EXPRESS files, and `PART21_FILES` the exchange file to check against
//! each, in the same order. Without them a small schema and a generated file are measured.
#![allow(missing_docs)]

#[path = "support/harness.rs"]
mod harness;
#[path = "support/inputs.rs"]
mod inputs;

use criterion::{BatchSize, SamplingMode, Throughput};
use part21::express::{Population, RuleOptions, Schema};
use part21::{Document, ReadOptions, Value};

/// The schema of the file that `inputs::generated` makes.
const EDGES: &str = "SCHEMA edges;
    TYPE length_measure = REAL; END_TYPE;
    TYPE measure = SELECT (length_measure); END_TYPE;
    TYPE word = ENUMERATION OF (milli, metre); END_TYPE;
    ENTITY item; name : STRING; END_ENTITY;
    ENTITY cartesian_point SUBTYPE OF (item); at : LIST [1:3] OF length_measure;
    WHERE used : SIZEOF(USEDIN(SELF, '')) > 0; END_ENTITY;
    ENTITY vertex_point SUBTYPE OF (item); at : cartesian_point; END_ENTITY;
    ENTITY polyline SUBTYPE OF (item); points : LIST [2:?] OF cartesian_point; END_ENTITY;
    ENTITY edge_curve SUBTYPE OF (item); a, b : vertex_point; c : polyline; d : BOOLEAN; END_ENTITY;
    ENTITY descriptive_representation_item SUBTYPE OF (item); text : STRING; END_ENTITY;
    ENTITY value_representation_item SUBTYPE OF (item); amount : measure; END_ENTITY;
    ENTITY named_unit; size : INTEGER; END_ENTITY;
    ENTITY length_unit SUBTYPE OF (named_unit); END_ENTITY;
    ENTITY si_unit SUBTYPE OF (named_unit); prefix, name : word;
    DERIVE SELF\\named_unit.size : INTEGER := 1; END_ENTITY;
    END_SCHEMA;";

fn schema_texts() -> Vec<Vec<u8>> {
    match std::env::var_os("PART21_SCHEMAS") {
        Some(paths) => std::env::split_paths(&paths).map(|it| std::fs::read(it).unwrap()).collect(),
        None => vec![EDGES.into()],
    }
}

fn main() {
    let mut criterion = harness::criterion();
    for ((name, bytes), text) in inputs::inputs().into_iter().zip(schema_texts()) {
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function("load the schema", |b| b.iter(|| Schema::parse(&text).unwrap()));

        group.bench_function("compile its rules", |b| {
            let load = || Schema::parse(&text).unwrap();
            b.iter_batched_ref(load, |schema| schema.compile().len(), BatchSize::PerIteration);
        });

        let schema = Schema::parse(&text).unwrap();
        let load = || Document::parse(&bytes).unwrap();
        let entity = schema.entity(load().keyword_counts()[0].0).unwrap();
        let attribute = entity.parameters().last().unwrap();
        group.throughput(Throughput::Bytes(bytes.len() as u64));
        group.bench_function("load the file", |b| b.iter(load));
        group.bench_function("load the file, all cores", |b| {
            b.iter(|| ReadOptions::new().threads(0).parse(&bytes).unwrap());
        });
        // Each run gets a fresh document, so it pays for building the lookup tables.
        let mut measure = |name, job: &dyn Fn(&Population<'_>) -> usize| {
            let run = |document: &mut Document<'_>| job(&Population::new(document, &schema));
            group.bench_function(name, |b| b.iter_batched_ref(load, run, BatchSize::PerIteration));
        };
        measure("check", &|population| population.check().len());
        measure("check, all cores", &|population| population.par_check().len());
        let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let with_rules = |population: &Population<'_>| {
            population.check_rules(&RuleOptions::new()).unwrap().diagnostics().len()
        };
        measure("check with rules", &|population| one_thread.install(|| with_rules(population)));
        measure("check with rules, all cores", &with_rules);
        measure("read an attribute of the commonest entity", &|population| {
            let values = population.instances_of(entity).map(|it| it.get::<Value>(attribute));
            values.filter(Result::is_ok).count()
        });
    }
    criterion.final_summary();
}
