//! Property tests that what is written reads back equal. Set `PROPTEST_CASES` to run more cases.

use std::collections::HashMap;

use part21::modules::{AnyObject, Form, Kind, Model, Protocol, Source};
use part21::{Code, Document, Id, NameForm};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

use crate::clean_model;
use crate::generate::Generator;

/// Writes random objects of every kind, and returns the file and the objects.
fn written(
    protocol: Protocol,
    seed: [u8; 32],
    names: NameForm,
) -> (Document<'static>, Vec<(Id, AnyObject)>) {
    let mut generator = Generator::new(protocol, seed);
    generator.everything(true);
    generator.finish(names)
}

/// Returns the objects with each id replaced by the position of its object, so that files with
/// different ids can be compared.
fn unnumbered(model: &Model) -> Vec<(Kind, Value)> {
    fn replace(value: &mut Value, positions: &HashMap<u64, usize>) {
        match value {
            Value::Number(id) => *value = positions[&id.as_u64().unwrap()].into(),
            Value::Array(members) => members.iter_mut().for_each(|it| replace(it, positions)),
            Value::Object(fields) => fields.values_mut().for_each(|it| replace(it, positions)),
            _ => {}
        }
    }
    let positions =
        model.objects().zip(0..).map(|((id, _), position)| (id.get(), position)).collect();
    let spell = |(_, object): (Id, &AnyObject)| {
        let mut value = serde_json::to_value(object).unwrap();
        replace(&mut value, &positions);
        (object.kind(), value)
    };
    model.objects().map(spell).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1270),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::with_cases(8)
    })]

    #[test]
    fn every_object_reads_back_equal(seed: [u8; 32]) {
        for protocol in [Protocol::Ap239Arm, Protocol::Ap239Mim] {
            for names in [NameForm::Long, NameForm::Short] {
                let (document, objects) = written(protocol, seed, names);
                let model = clean_model(&document);
                for (read, (id, object)) in model.objects().zip(&objects) {
                    prop_assert_eq!(read, (*id, object));
                }
                prop_assert_eq!(model.objects().len(), objects.len());
                prop_assert_eq!(Source::new(&document).check().to_vec(), []);
            }
        }
    }

    #[test]
    fn conversion_keeps_every_object(seed: [u8; 32]) {
        let (mut document, _) = written(Protocol::Ap239Mim, seed, NameForm::Short);
        let expected = unnumbered(&clean_model(&document));
        for form in [Form::Arm, Form::Mim] {
            let conversion = Source::new(&document).convert(form)?;
            let losses = conversion.diagnostics().iter().find(|it| it.code() != Code::UNDECLARED_OBJECT);
            prop_assert_eq!(losses, None);
            document = Document::from_vec(conversion.finish()?.to_vec()?)?;
            prop_assert_eq!(Source::new(&document).form(), Some(form));
            prop_assert_eq!(&unnumbered(&clean_model(&document)), &expected);
        }
    }
}

#[test]
fn the_generator_makes_every_kind_and_short_names() {
    let (document, objects) = written(Protocol::Ap239Mim, [7; 32], NameForm::Short);
    for &kind in Kind::ALL {
        assert!(objects.iter().any(|(_, object)| object.kind() == kind), "{kind}");
    }
    let keywords = document.keyword_counts();
    assert_eq!(keywords.iter().find(|(keyword, _)| keyword.len() > 6), None);
}
