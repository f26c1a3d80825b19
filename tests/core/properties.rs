//! All ways of reading agree, and what is written reads back.

use part21::read::Engine;
use part21::{Id, Mode, OwnedValue, ReadOptions};
use proptest::prelude::*;

use crate::generate::{damaged, damaged_data, odd_file, seeded, sound_data};
use crate::laws::{self, file};

/// The bytes of the largest block.
const BLOCK: usize = 512;

fn any_data() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![1 => sound_data(), 4 => damaged_data()]
}

/// Data with some of its letters in lower case. The first records use up the warnings that are
/// listed, so that the fast path reads the others.
fn mixed_case_data() -> impl Strategy<Value = Vec<u8>> {
    let is_lowered = prop::collection::vec(prop::bool::weighted(0.3), 1..40);
    (any_data(), is_lowered).prop_map(|(mut data, is_lowered)| {
        for (byte, _) in data.iter_mut().zip(is_lowered.iter().cycle()).filter(|(_, it)| **it) {
            byte.make_ascii_lowercase();
        }
        [&b"#987654=a();#987655=A(.b.);#987656=A(1.e1);"[..], &data].concat()
    })
}

fn any_mode() -> impl Strategy<Value = Mode> {
    prop_oneof![4 => Just(Mode::Recover), 1 => Just(Mode::Tolerant), 1 => Just(Mode::Strict)]
}

fn shifted(data: &[u8], blanks: usize) -> Vec<u8> {
    file([&vec![b' '; blanks], data].concat())
}

fn any_value() -> impl Strategy<Value = OwnedValue> {
    let simple = prop_oneof![
        any::<Option<i64>>().prop_map(OwnedValue::from),
        any::<f64>().prop_map(OwnedValue::from),
        prop::collection::vec(any::<char>(), 0..8).prop_map(|text| String::from_iter(text).into()),
        r"['\\XS02ö\n🔧]{0,9}".prop_map(OwnedValue::from),
        any::<Vec<bool>>().prop_map(OwnedValue::Binary),
        "[A-Z_][A-Z0-9]{0,3}".prop_map(OwnedValue::enumeration),
        "[#@][A-Z]{1,3}".prop_map(OwnedValue::Constant),
        (1..=u64::MAX).prop_map(|id| Id::new(id).into()),
    ];
    simple.prop_recursive(4, 12, 3, |inner| {
        let typed = inner.clone().prop_map(|value| OwnedValue::typed("LABEL", value));
        prop_oneof![prop::collection::vec(inner, 0..4).prop_map(OwnedValue::List), typed]
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn sound_data_passes_strict_mode(data in sound_data()) {
        let text = String::from_utf8(file(data))?.replacen("'2;1'", "'4;3'", 1);
        ReadOptions::new().mode(Mode::Strict).engine(Engine::Careful).parse(&text)?;
    }

    #[test]
    fn nothing_panics(data in any_data()) {
        laws::nothing_panics(&file(data));
    }

    #[test]
    fn fast_paths_equal_the_careful_parser(data in any_data(), mode in any_mode(), blanks in 0..BLOCK) {
        laws::fast_paths_equal_the_careful_parser(&shifted(&data, blanks), mode);
    }

    #[test]
    fn mixed_case_obeys_the_laws(data in mixed_case_data(), blanks in 0..BLOCK, chunk in 1..900_usize) {
        let bytes = shifted(&data, blanks);
        laws::fast_paths_equal_the_careful_parser(&bytes, Mode::Recover);
        laws::streaming_equals_loading(&bytes, Mode::Recover, chunk);
        laws::threads_equal_one(&bytes, Mode::Recover, 3);
        laws::what_is_written_reads_back(&bytes);
    }

    #[test]
    fn streaming_equals_loading(data in any_data(), mode in any_mode(), chunk in prop_oneof![1..8_usize, 8..900_usize]) {
        laws::streaming_equals_loading(&file(data), mode, chunk);
    }

    #[test]
    fn any_number_of_threads_equals_one(data in any_data(), mode in any_mode(), threads in 2..9_usize) {
        laws::threads_equal_one(&file(data), mode, threads);
    }

    #[test]
    fn what_is_written_reads_back(data in any_data()) {
        laws::what_is_written_reads_back(&file(data));
    }

    #[test]
    fn odd_headers_and_sections_obey_the_laws(bytes in prop_oneof![odd_file(), damaged(odd_file())], chunk in 1..300_usize) {
        laws::what_is_written_reads_back(&bytes);
        laws::streaming_equals_loading(&bytes, Mode::Recover, chunk);
        laws::threads_equal_one(&bytes, Mode::Recover, 3);
    }

    #[test]
    fn normalizing_keeps_every_word_of_the_outline_unless_asked_to_recover(bytes in odd_file()) {
        let doc = ReadOptions::new().mode(Mode::Recover).parse(&bytes)?;
        let is_stray = doc.diagnostics().has(part21::Code::STRAY_TEXT);
        if let Ok((copy, warnings)) = crate::normalized(&doc, Default::default()) && !is_stray {
            let text = String::from_utf8_lossy(&bytes);
            let words = (1..).map(|number| format!("w{number}_")).take_while(|it| text.contains(it));
            // A word that stands for the level is replaced, with a warning.
            let lost: Vec<_> = words.filter(|word| !copy.contains(word)).collect();
            let is_level = |word: &String| doc.header().implementation_level().contains(word);
            let is_reported = warnings.contains(&part21::Code::OUTLINE_ADJUSTED);
            prop_assert!(lost.iter().all(|word| is_level(word) && is_reported), "{lost:?} of {text}");
        }
    }

    #[test]
    fn new_values_read_back(params in prop::collection::vec(any_value(), 0..5)) {
        laws::new_values_read_back(&params);
    }
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn fast_paths_agree_at_every_alignment(sound in sound_data(), damaged in damaged_data()) {
        for blanks in 0..BLOCK {
            laws::fast_paths_equal_the_careful_parser(&shifted(&sound, blanks), Mode::Recover);
            laws::fast_paths_equal_the_careful_parser(&shifted(&damaged, blanks), Mode::Recover);
        }
    }
}

/// Random damage seldom hits each rule of the fast path, so this tries all small changes.
#[test]
fn fast_paths_agree_on_every_change_of_one_byte() {
    let records = [
        "#1=A(-1.5E-07,#2,.T.,$,'x''y',());",
        "#1 = (A(*) B(C(1),D((2,3))));",
        r"#1=A(/*c*/'\X2\00F6\X0\\S\v',(((((7))))));",
    ];
    for record in records.map(str::as_bytes) {
        for (at, removed) in (0..record.len()).flat_map(|at| [(at, 0), (at, 1)]) {
            for byte in b"'\\(),;=#/*\n\t .E0-$a\x7F".chunks(1).chain([&b""[..]]) {
                let data = [&record[..at], byte, &record[at + removed..], b"\n#3=B();"].concat();
                laws::fast_paths_equal_the_careful_parser(&file(data), Mode::Recover);
            }
        }
    }
}

/// A scan steps over most of a long record, and must still see each byte that matters in it.
#[test]
fn scans_miss_nothing_in_long_records() {
    let numbers = |count: usize| "1,".repeat(count);
    for trap in ["';',", "/*;*/", "/*/;*/", "'\\S\\';',", "'\\S\\\n';',", "'=',", "2);#2=A("] {
        for before in (1500..1760).step_by(3) {
            let [head, tail] = [numbers(before), numbers(1500)];
            let inside = format!("'{tail};',/*{tail};*/");
            let bytes = file(format!("#1=A({head}{trap}{tail}{inside}3);#3=B();"));
            let ids = |engine| -> Vec<_> {
                let scan = ReadOptions::new().engine(engine).scan(&bytes).unwrap();
                scan.iter().map(|frame| (frame.id(), frame.offset())).collect()
            };
            let expected = ids(Engine::Careful);
            assert!(Engine::available().all(|engine| ids(engine) == expected), "{trap} {before}");
        }
    }
    let run_on = file(format!("#1=A({0}2)#2=A({0}3);", numbers(3000)));
    let careful = ReadOptions::new().engine(Engine::Careful).scan(&run_on).map(|it| it.len()).ok();
    assert_eq!(part21::document::Scan::new(&run_on).map(|it| it.len()).ok(), careful);
}

#[test]
fn runs_of_lower_case_are_read_across_batches() {
    let records = (1..3000_u32).map(|id| match id % 7 < id / 400 {
        true => format!("#{id} = Point('Keep',/* it */(1.5e{},.t.),label(#{id}));\n", id % 120),
        false => format!("#{id}=POINT('keep',{id}.);\n"),
    });
    let bytes = file(records.collect::<String>());
    laws::fast_paths_equal_the_careful_parser(&bytes, Mode::Tolerant);
    laws::streaming_equals_loading(&bytes, Mode::Tolerant, 50_000);
    laws::threads_equal_one(&bytes, Mode::Tolerant, 3);
}

#[test]
fn every_case_obeys_every_law() {
    let cases = std::fs::read_dir("tests/data/cases").unwrap().map(|entry| entry.unwrap().path());
    let cases: Vec<_> =
        cases.filter(|path| path.extension().is_some_and(|it| it == "p21")).collect();
    assert!(cases.len() > 40);
    for bytes in cases.iter().map(|path| std::fs::read(path).unwrap()) {
        laws::nothing_panics(&bytes);
        laws::fast_paths_equal_the_careful_parser(&bytes, Mode::Recover);
        laws::threads_equal_one(&bytes, Mode::Recover, 3);
        laws::what_is_written_reads_back(&bytes);
        (1..40).for_each(|chunk| laws::streaming_equals_loading(&bytes, Mode::Recover, chunk));
    }
}
