//! Random DATA sections, sound and damaged.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(21), failure_persistence: None, ..Config::default() }
}

fn gap() -> impl Strategy<Value = String> {
    let gaps = [" ", "\n", "\r\n  ", "/**/", "/* a;(# */", "/* it's */", "/*/*/", "\t"];
    prop_oneof![24 => Just(""), 6 => select(gaps.to_vec())].prop_map(str::to_owned).boxed()
}

fn string() -> impl Strategy<Value = String> {
    let pieces = [
        "a",
        "Bolt M8",
        "''",
        r"\\",
        ";",
        "/*",
        "*/",
        "#9=B();",
        "(",
        ",",
        "\n",
        r"\S\'",
        r"\S\v",
        r"\PE\",
        r"\X\F6",
        r"\X2\00C403A9\X0\",
        r"\X4\0001F527\X0\",
        r"\N\",
        "0123456789012345678901234567890123456789",
    ];
    prop::collection::vec(select(pieces.to_vec()), 0..5)
        .prop_map(|pieces| format!("'{}'", pieces.concat()))
}

fn list(member: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    let members =
        prop::collection::vec((gap(), member, gap()).prop_map(|(a, b, c)| a + &b + &c), 0..5);
    members.prop_map(|members| format!("({})", members.join(",")))
}

fn value() -> BoxedStrategy<String> {
    let text = |pattern| prop::string::string_regex(pattern).unwrap();
    let simple = prop_oneof![
        4 => text(r"[$*]|\.[A-Z_][A-Z0-9_]{0,12}\.|#0?[1-9][0-9]{0,5}"),
        4 => text(r"[+-]?[0-9]{1,4}(\.[0-9]{0,22}(E[+-]?0?[0-9]{1,2})?)?"),
        3 => string(),
        1 => text(r#"-?[0-9]{9,18}|"0[0-9A-F]{0,3}"|@[1-9]|#ORIGIN|1\.E[+-]?[12][0-9][0-9]"#),
    ];
    let nested = simple.prop_recursive(8, 24, 3, |inner| {
        let typed =
            (gap(), inner.clone()).prop_map(|(gap, value)| format!("LABEL{gap}({value}{gap})"));
        prop_oneof![2 => list(inner), 1 => typed]
    });
    nested.boxed()
}

/// Conforming instances, numbered from 1.
pub(crate) fn sound_data() -> impl Strategy<Value = Vec<u8>> {
    let keyword = prop_oneof![8 => "[A-Z_][A-Z0-9_]{0,9}", 1 => "!?[A-Z]{30,60}"];
    let record = (keyword, gap(), list(value())).prop_map(|(a, b, c)| a + &b + &c).boxed();
    let parts = prop::collection::vec(record.clone(), 1..4)
        .prop_map(|parts| format!("({})", parts.join(" ")));
    let instance = (gap(), prop_oneof![5 => record, 1 => parts], gap());
    prop::collection::vec(instance, 1..14).prop_map(|instances| {
        let numbered = instances.iter().zip(1..);
        numbered
            .flat_map(|((a, body, b), id)| format!("{a}#{id}{b}={a}{body}{b};\n").into_bytes())
            .collect()
    })
}

pub(crate) fn damaged_data() -> impl Strategy<Value = Vec<u8>> {
    damaged(sound_data())
}

/// Whole files with odd headers and sections. Each string there is a different word: `w1`, `w2`...
pub(crate) fn odd_file() -> impl Strategy<Value = Vec<u8>> {
    let odd = [
        "'w'",
        "('w')",
        "('w','w')",
        "(('w'))",
        "L('w')",
        "$",
        "()",
        "''",
        "7",
        "1.E999",
        "'w's'",
        "w",
        "#1",
    ];
    let entity = |keyword: &'static str, usual: &'static [&'static str]| {
        let param =
            |&usual: &&'static str| prop_oneof![30 => Just(usual), 1 => select(odd.to_vec())];
        let surplus = prop::option::weighted(0.05, select(odd.to_vec()));
        (usual.iter().map(param).collect::<Vec<_>>(), surplus).prop_map(
            move |(mut params, surplus)| {
                params.extend(surplus);
                format!("{keyword}({});\n", params.join(","))
            },
        )
    };
    let sometimes = |chance, text: BoxedStrategy<String>| {
        prop::option::weighted(chance, text).prop_map(Option::unwrap_or_default).boxed()
    };
    let fixed = |text: &str| Just(text.to_owned()).boxed();
    let section = || entity("DATA", &["'w'", "('S')"]).boxed();
    let pieces = vec![
        sometimes(0.95, fixed("ISO-10303-21;\n")),
        fixed("HEADER;\n"),
        sometimes(0.95, entity("FILE_DESCRIPTION", &["('w')", "'4;3'"]).boxed()),
        sometimes(
            0.95,
            entity("FILE_NAME", &["'w'", "'w'", "('w')", "('w')", "'w'", "'w'", "'w'"]).boxed(),
        ),
        sometimes(0.95, entity("FILE_SCHEMA", &["('S','w')"]).boxed()),
        sometimes(0.2, entity("SECTION_LANGUAGE", &["$", "'w'"]).boxed()),
        sometimes(0.2, entity("!NOTE", &["'w'"]).boxed()),
        sometimes(0.05, entity("FILE_NAME", &["'w'"]).boxed()),
        sometimes(0.95, fixed("ENDSEC;\n")),
        sometimes(0.2, fixed("ANCHOR;<a>=#1{tag:'w'};ENDSEC;\n")),
        sometimes(0.2, fixed("REFERENCE;#99=<#a>;ENDSEC;\n")),
        sometimes(0.3, (section(), fixed("ENDSEC;\n")).prop_map(|(a, b)| a + &b).boxed()),
        prop_oneof![section(), fixed("DATA;")].boxed(),
    ];
    (pieces, sound_data()).prop_map(|(pieces, data)| {
        let opening = pieces.concat();
        let mut words = opening.split('w');
        let first = words.next().unwrap_or_default().to_owned();
        let numbered =
            words.zip(1..).fold(first, |text, (rest, number)| format!("{text}w{number}_{rest}"));
        [numbered.as_bytes(), &data, crate::laws::CLOSING.as_bytes()].concat()
    })
}

/// The same bytes with a few inserted, replaced or removed.
pub(crate) fn damaged(bytes: impl Strategy<Value = Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let pieces: &[&[u8]] = &[
        b"\t",
        b"\x1B",
        b"\xCD\xBC\xD6\xBD",
        b"E-999",
        b"",
        b"'",
        b"\\",
        b"(",
        b")",
        b",",
        b";",
        b"=",
        b"#",
        b"/",
        b"*",
        b"/*",
        b"*/",
        b"\n",
        b" ",
        b".",
        b"E",
        b"e",
        b"0",
        b"-",
        b"$",
        b"\"",
        b"\x7F",
        b"\xFC",
        b"\x95\\",
        b"\xC3\xB6",
        b"#1=",
        b"ENDSEC;",
        b"&SCOPE",
        b"ENDSCOPE",
        b"99999999999999999999",
        b"E999",
        b"\\X2\\D800",
    ];
    let edits = prop::collection::vec((any::<Index>(), 0..2_usize, select(pieces)), 1..4);
    (bytes, edits).prop_map(|(mut data, edits)| {
        for (place, removed, piece) in edits {
            let at = place.index(data.len());
            data.splice(at..at + removed, piece.iter().copied());
        }
        data
    })
}
