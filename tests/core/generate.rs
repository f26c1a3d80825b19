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

/// Sound data with a few bytes inserted, replaced or removed.
pub(crate) fn damaged_data() -> impl Strategy<Value = Vec<u8>> {
    let pieces: &[&[u8]] = &[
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
    (sound_data(), edits).prop_map(|(mut data, edits)| {
        for (place, removed, piece) in edits {
            let at = place.index(data.len());
            data.splice(at..at + removed, piece.iter().copied());
        }
        data
    })
}
