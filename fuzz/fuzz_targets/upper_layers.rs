//! The graph algorithms and the modules take any file, and what they write reads back.
#![no_main]

use std::hint::black_box;

use part21::graph::{Assembly, Diff, Direction, Extract, Neighbourhood};
use part21::modules::{Form, Model, Source};
use part21::product::{IfcModel, Units};
use part21::write::NormalizeOptions;
use part21::{Document, Mode};
use part21_fuzz::{Input, laws};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = Input::new(bytes);
    let Ok(doc) = laws::options(Mode::Recover).parse(&input.file) else { return };
    // The file is always read with recovery, so the mode is free to choose the layer.
    if input.mode == Mode::Recover { modules(&doc) } else { graph(&doc, input.number) }
});

fn graph(doc: &Document<'_>, choice: usize) {
    products(doc);

    let mut text = Vec::new();
    doc.normalize(&mut text, NormalizeOptions::new().renumber(true).keep_recovered(true)).unwrap();
    let copy = Document::parse(&text).unwrap();
    // Renumbering keeps the content only if every reference leads to an instance of this file.
    let is_self_contained =
        doc.check_references().is_empty() && doc.outline().references().is_empty();
    assert!(Diff::new(doc, &copy).is_empty() || !is_self_contained);

    let Some(centre) = doc.instances().nth(choice * doc.len() / 32) else { return };
    let around = Neighbourhood::new(centre, Direction::Both, 3);
    let pictures = around.to_dot() + &around.to_mermaid();
    assert!(!pictures.contains(|it: char| it.is_control() && it != '\n'));

    let mut text = Vec::new();
    if Extract::new(doc, [centre]).and_then(|extract| extract.write_to(&mut text)).is_ok() {
        let extracted = Document::parse(&text).unwrap();
        assert!(extracted.get(centre).is_some());
        assert!(extracted.check_references().is_empty() || !is_self_contained);
    }
}

fn products(doc: &Document<'_>) {
    const MOST: usize = 200;
    black_box(Units::of_document(doc));
    if let Ok(assembly) = Assembly::new(doc) {
        black_box(assembly.tree().count());
        let occurrences = assembly.occurrences();
        assert_eq!(
            occurrences.total().min(MOST as u128),
            occurrences.clone().take(MOST).count() as u128
        );
        for occurrence in occurrences.take(MOST) {
            assert!(occurrence.colours().as_flattened().iter().all(|it| (0.0..=1.0).contains(it)));
            let placements = occurrence.bodies().take(MOST).filter_map(|body| body.placement());
            assert!(placements.flat_map(|it| it.matrix().concat()).all(f64::is_finite));
        }
    }
    let Ok(model) = IfcModel::new(doc) else { return };
    for element in model.elements() {
        black_box((element.container(), element.materials(), element.property_sets()));
        black_box(element.placement().ok());
    }
}

fn modules(doc: &Document<'_>) {
    let model = Model::read(doc);
    for (id, _) in model.objects() {
        black_box(model.label(id));
    }
    black_box(model.awaiting_answer().count());
    black_box(model.unsatisfied_requirements().count());
    Source::new(doc).check();
    for form in [Form::Arm, Form::Mim] {
        let converted = Source::new(doc).convert(form);
        if let Ok(text) = converted.and_then(|converted| converted.finish_lossy().to_vec()) {
            assert!(Document::parse(&text).unwrap().check_references().is_empty());
        }
    }
}
