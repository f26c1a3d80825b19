//! What a file's header says about the edition of its schema, and which names mean one schema.

use crate::Header;

/// The edition of an application protocol that a header declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Edition {
    protocol: u16,
    /// 0 stands for a draft.
    number: u8,
}

impl Edition {
    /// Reads an identifier such as `AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }`, whose numbers name a
    /// part of ISO 10303 and then its version.
    fn of(identifier: &str) -> Option<Self> {
        let (name, numbers) = identifier.split_once('{').unwrap_or((identifier, ""));
        let mut numbers = numbers
            .trim_end_matches(['}', ' '])
            .split_whitespace()
            .skip_while(|&it| it != "10303")
            .skip(1);
        let (protocol, number) = match (numbers.next(), numbers.next()) {
            (Some("214"), Some("-1" | "0")) => (214, 0),
            (Some("214"), Some(version)) => (214, version.parse().ok()?),
            // The versions of AP242's module do not count its editions.
            (Some("442"), Some("1")) => (242, 1),
            (Some("442"), Some("3")) => (242, 2),
            _ if name.trim().eq_ignore_ascii_case("CONFIG_CONTROL_DESIGN") => (203, 1),
            _ => return None,
        };
        Some(Self { protocol, number })
    }

    pub(super) fn declared_in(header: &Header) -> Option<Self> {
        header.schemas().iter().find_map(|identifier| Self::of(identifier))
    }

    /// Returns whether this edition stores an attribute that later ones derive. `entity` is the one
    /// that makes it derived in those.
    pub(super) fn stores(self, entity: &str, attribute: &str) -> bool {
        matches!((self.protocol, self.number), (214, 0..=2) | (203, 1))
            && entity.eq_ignore_ascii_case("conversion_based_unit")
            && attribute.eq_ignore_ascii_case("dimensions")
    }
}

impl std::fmt::Display for Edition {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.number {
            0 => write!(f, "a draft of AP{}", self.protocol),
            number => write!(f, "edition {number} of AP{}", self.protocol),
        }
    }
}

/// The protocols whose schemas do not start with their number, or have had several names.
const OTHER_NAMES: [(&str, &str); 3] = [
    ("AP214", "AUTOMOTIVE_DESIGN"),
    ("AP203", "CONFIG_CONTROL_DESIGN"),
    ("AP203", "CONFIGURATION_CONTROL_3D_DESIGN_ED2"),
];

/// Returns whether the name in a header evidently means a schema that is not called exactly so.
pub(super) fn evidently_means(given: &str, schema: &str) -> bool {
    let [given, schema] = [given, schema].map(stem);
    let protocol = |name: &str| match OTHER_NAMES.iter().find(|(_, other)| stem(other) == name) {
        Some((protocol, _)) => (*protocol).to_owned(),
        None => name.split('_').next().unwrap_or_default().to_owned(),
    };
    let is_protocol = |it: &str| it.strip_prefix("AP").is_some_and(|it| it.parse::<u16>().is_ok());
    // A protocol's data is in the MIM form, unless its name says otherwise.
    let is_arm = |name: &str| name.split('_').any(|word| word == "ARM");
    let own = protocol(&given);
    (given == schema && !given.is_empty())
        || (is_protocol(&own) && own == protocol(&schema) && is_arm(&given) == is_arm(&schema))
}

/// Returns a name in upper case, without punctuation and without the words at its end that only
/// tell a form, a conformance class or a revision.
fn stem(name: &str) -> String {
    let name = name.to_ascii_uppercase();
    let mut words: Vec<_> =
        name.split(|it: char| !it.is_ascii_alphanumeric()).filter(|it| !it.is_empty()).collect();
    if let Some(build) = words.iter().position(|&word| word == "DEV") {
        words.truncate(build);
    }
    let is_suffix = |word: &str| {
        ["LF", "MIM", "CC", "ADD", "TC", "RC", "FINAL"]
            .contains(&word.trim_end_matches(|it: char| it.is_ascii_digit()))
    };
    while words.len() > 1 && words.last().is_some_and(|word| is_suffix(word)) {
        words.pop();
    }
    words.join("_")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_only_in_their_trimmings_mean_one_schema() {
        const AP242: &str = "Ap242_managed_model_based_3d_engineering_mim_LF";
        for (given, schema) in [
            ("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF.", AP242),
            ("AP242", AP242),
            ("AUTOMOTIVE_DESIGN_CC2", "automotive_design"),
            ("AP214", "AUTOMOTIVE_DESIGN"),
            ("CONFIGURATION_CONTROL_3D_DESIGN_ED2_MIM_LF", "AP203_CONFIGURATION_CONTROLLED_MIM_LF"),
            ("IFC4X3", "IFC4X3_ADD2"),
            ("IFC4X3_RC4", "IFC4X3_DEV_923b0514"),
            ("IFC4_ADD2_TC1", "IFC4"),
        ] {
            assert!(evidently_means(given, schema), "{given}");
        }
        for (given, schema) in [
            ("IFC2X3", "IFC4"),
            ("IFC4X3", "IFC4"),
            ("AP210_ARM", "AP210_X_MIM_LF"),
            ("AP209", AP242),
            ("GROUP_ARM", "GROUP_MIM"),
            (".", "_"),
        ] {
            assert!(!evidently_means(given, schema), "{given}");
        }
    }
}
