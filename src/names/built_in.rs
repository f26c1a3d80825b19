//! The short names that ISO 10303 registers for mechanical CAD and for the application modules.

use std::borrow::Cow;

/// The two names of an entity.
pub(super) struct Pair {
    pub(super) long: &'static str,
    pub(super) short: Cow<'static, str>,
    /// Whether the short name is read but never written; `built_in.txt` says why.
    pub(super) stays_long: bool,
}

/// The entries of `built_in.txt`, each of which is `LONG` or `LONG=SHORT`, perhaps with a star.
pub(super) fn pairs() -> impl Iterator<Item = Pair> {
    let lines = include_str!("built_in.txt").lines().filter(|line| !line.starts_with('#'));
    lines.flat_map(str::split_ascii_whitespace).map(|entry| {
        let stays_long = entry.ends_with('*');
        let names = entry.trim_end_matches('*');
        match names.split_once('=') {
            Some((long, short)) => Pair { long, short: short.into(), stays_long },
            None => Pair { long: names, short: by_rule(names).into(), stays_long },
        }
    })
}

/// No short name has more characters.
pub(crate) const LONGEST_SHORT_NAME: usize = 6;

/// The short form of an upper-case name, by the rule that 96% of the registered ones follow.
///
/// One word that is short enough stays. Up to three words share the six characters evenly, and
/// each loses the vowels after its first letter: `CARTESIAN_POINT` gives `CRT` and `PNT`. Four or
/// more words give their initials.
pub(crate) fn by_rule(long: &str) -> String {
    let words = long.split('_').filter(|word| !word.is_empty());
    let letters_per_word = match words.clone().count() {
        0 | 1 if long.len() <= LONGEST_SHORT_NAME => return long.to_owned(),
        count @ 1..=3 => LONGEST_SHORT_NAME / count,
        _ => 1,
    };
    let kept = words.flat_map(|word| {
        let is_kept = |&(at, letter): &(usize, char)| at == 0 || !is_vowel(letter);
        word.char_indices().filter(is_kept).map(|(_, letter)| letter).take(letters_per_word)
    });
    kept.take(LONGEST_SHORT_NAME).collect()
}

pub(super) fn is_vowel(letter: char) -> bool {
    matches!(letter, 'A' | 'E' | 'I' | 'O' | 'U')
}

/// How the names start of those STEP schemas that have neither `MIM` nor a number such as `AP214`
/// in their name.
const PROTOCOLS: [&str; 19] = [
    "ASSOCIATIVE_DRAUGHTING",
    "AUTOMOTIVE_DESIGN",
    "CCD",
    "CONFIGURATION_CONTROL",
    "CONFIG_CONTROL",
    "ELECTRONIC_ASSEMBLY_INTERCONNECT",
    "ELECTROTECHNICAL_DESIGN",
    "EXPLICIT_DRAUGHTING",
    "FEATURE_BASED_PROCESS_PLANNING",
    "GEOMETRIC_VALIDATION_PROPERTIES",
    "INTEGRATED_CNC_SCHEMA",
    "MODEL_BASED_INTEGRATED_MANUFACTURING_SCHEMA",
    "PDM_SCHEMA",
    "PLANT_SPATIAL_CONFIGURATION",
    "SHAPE_APPEARANCE",
    "SHIP_ARRANGEMENT_SCHEMA",
    "SHIP_MOULDED_FORM_SCHEMA",
    "SHIP_STRUCTURES_SCHEMA",
    "STRUCTURAL_ANALYSIS_DESIGN",
];

/// Whether the schema with this name is built on STEP's integrated resources, so that the built-in
/// short names apply. ARM schemas are not: they reuse the long names for other entities, and have
/// no short ones.
pub(crate) fn applies_to(schema: &str) -> bool {
    let schema = schema.to_ascii_uppercase();
    let words = || schema.split(|character: char| !character.is_ascii_alphanumeric());
    let is_protocol_number =
        |word: &str| matches!(word.as_bytes(), [b'A', b'P', b'2', b'0'..=b'9', b'0'..=b'9', ..]);
    let is_known = PROTOCOLS.iter().any(|protocol| schema.starts_with(protocol));
    let is_step = is_known || words().any(|word| word == "MIM" || is_protocol_number(word));
    is_step && !words().any(|word| word == "ARM")
}
