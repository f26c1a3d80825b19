//! Languages and translations.

use super::Ref;
use crate::Id;

objects! {
    /// A human language.
    Language = "Language" {
        /// Its code in ISO 639, such as `de`.
        language_code: One String,
    } with {
        /// The code in ISO 3166 of the country whose variant is meant.
        country_code: Optional String,
    }

    /// Says in what language an attribute is written.
    LanguageIndication = "Language_indication" {
        /// What has the attribute.
        considered_instance: One Id,
        /// The name of the attribute.
        considered_attribute: One String,
        /// The language.
        used_language: One Ref<Language>,
    }

    /// Gives the text of an attribute in another language.
    AttributeTranslationAssignment = "Attribute_translation_assignment" {
        /// What has the attribute.
        considered_instance: One Id,
        /// The name of the attribute.
        considered_attribute: One String,
        /// The language.
        translation_language: One Ref<Language>,
        /// The text in that language.
        translation_text: One String,
    }
}
