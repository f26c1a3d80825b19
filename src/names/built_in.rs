//! The short names that ISO 10303 registers for the entities that this crate names.

pub(super) fn pairs() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("built_in.csv").lines().filter_map(|line| line.split_once(','))
}

/// The schemas of application protocols that are older than the naming rule for modules.
const PROTOCOLS: [&str; 16] = [
    "ASSOCIATIVE_DRAUGHTING",
    "AUTOMOTIVE_DESIGN",
    "CCD",
    "CONFIGURATION_CONTROL",
    "CONFIG_CONTROL_DESIGN",
    "ELECTRONIC_ASSEMBLY_INTERCONNECT",
    "ELECTROTECHNICAL_DESIGN",
    "EXPLICIT_DRAUGHTING",
    "FEATURE_BASED_PROCESS_PLANNING",
    "INTEGRATED_CNC_SCHEMA",
    "PDM_SCHEMA",
    "PLANT_SPATIAL_CONFIGURATION",
    "SHIP_ARRANGEMENT_SCHEMA",
    "SHIP_MOULDED_FORM_SCHEMA",
    "SHIP_STRUCTURES_SCHEMA",
    "STRUCTURAL_ANALYSIS_DESIGN",
];

/// Whether a schema is built on the integrated resources. ARM schemas reuse their long names for
/// other entities, and have no short ones.
pub(crate) fn applies_to(schema: &str) -> bool {
    let schema = schema.to_ascii_uppercase();
    let words = || schema.split(|character: char| !character.is_ascii_alphanumeric());
    let is_protocol_number =
        |word: &str| matches!(word.as_bytes(), [b'A', b'P', b'2', b'0'..=b'9', b'0'..=b'9', ..]);
    let is_known = PROTOCOLS.iter().any(|protocol| schema.starts_with(protocol));
    let is_step = is_known || words().any(|word| word == "MIM" || is_protocol_number(word));
    is_step && !words().any(|word| word == "ARM")
}
