//! Languages and translations.

use super::Ref;
use crate::Id;

objects! {
    /// A human language.
    Language = "Language" {
        /// The language's code in ISO 639, such as `de`.
        language_code: One String,
    } with {
        /// The ISO 3166 code of the country whose variant of the language is meant.
        country_code: Optional String,
    }

    /// Says in what language an attribute is written.
    LanguageIndication = "Language_indication" {
        /// The instance that has the attribute.
        considered_instance: One Id,
        /// The name of the attribute.
        considered_attribute: One String,
        /// The language in which the attribute is written.
        used_language: One Ref<Language>,
    }

    /// Gives the text of an attribute in another language.
    AttributeTranslationAssignment = "Attribute_translation_assignment" {
        /// The instance that has the attribute.
        considered_instance: One Id,
        /// The name of the attribute.
        considered_attribute: One String,
        /// The language of the translation.
        translation_language: One Ref<Language>,
        /// The translated text.
        translation_text: One String,
    }
}
