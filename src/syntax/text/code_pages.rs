//! The characters that `\S\` reaches in ISO 8859 parts 1 to 9.

// The characters from 0xA0 to 0xFE of the parts that follow no pattern. U+FFFD marks a code that
// is unassigned.
const PART_2: &str = "\u{A0}Ą˘Ł¤ĽŚ§¨ŠŞŤŹ\u{AD}ŽŻ°ą˛ł´ľśˇ¸šşťź˝žżŔÁÂĂÄĹĆÇČÉĘËĚÍÎĎĐŃŇÓÔŐÖ×ŘŮÚŰÜÝŢßŕáâăäĺćçčéęëěíîďđńňóôőö÷řůúűüýţ";
const PART_3: &str = "\u{A0}Ħ˘£¤\u{FFFD}Ĥ§¨İŞĞĴ\u{AD}\u{FFFD}Ż°ħ²³´µĥ·¸ışğĵ½\u{FFFD}żÀÁÂ\u{FFFD}ÄĊĈÇÈÉÊËÌÍÎÏ\u{FFFD}ÑÒÓÔĠÖ×ĜÙÚÛÜŬŜßàáâ\u{FFFD}äċĉçèéêëìíîï\u{FFFD}ñòóôġö÷ĝùúûüŭŝ";
const PART_4: &str = "\u{A0}ĄĸŖ¤ĨĻ§¨ŠĒĢŦ\u{AD}Ž¯°ą˛ŗ´ĩļˇ¸šēģŧŊžŋĀÁÂÃÄÅÆĮČÉĘËĖÍÎĪĐŅŌĶÔÕÖ×ØŲÚÛÜŨŪßāáâãäåæįčéęëėíîīđņōķôõö÷øųúûüũū";
const PART_7: &str = "\u{A0}‘’£€₯¦§¨©ͺ«¬\u{AD}\u{FFFD}―°±²³΄΅Ά·ΈΉΊ»Ό½ΎΏΐΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡ\u{FFFD}ΣΤΥΦΧΨΩΪΫάέήίΰαβγδεζηθικλμνξοπρςστυφχψωϊϋόύώ";

/// The character with this `code` (0xA0 to 0xFE) in ISO 8859 `part`, unless it is unassigned.
pub(super) fn character(part: u8, code: u8) -> Option<char> {
    // The other parts keep the order of a Unicode block, with a few exceptions.
    let shifted = |by: u32| char::from_u32(u32::from(code) + by);
    let listed = |table: &str| {
        let character = table.chars().nth(usize::from(code.checked_sub(0xA0)?));
        character.filter(|&character| character != char::REPLACEMENT_CHARACTER)
    };
    match (part, code) {
        (2, _) => listed(PART_2),
        (3, _) => listed(PART_3),
        (4, _) => listed(PART_4),
        (7, _) => listed(PART_7),
        (5, 0xF0) => Some('№'),
        (5, 0xFD) => Some('§'),
        (5 | 6 | 8, 0xA0 | 0xAD) | (6, 0xA4) => shifted(0),
        (5, _) => shifted(0x360),
        (6, 0xAC | 0xBB | 0xBF | 0xC1..=0xDA | 0xE0..=0xF2) => shifted(0x560),
        (8, 0xAA) => Some('×'),
        (8, 0xBA) => Some('÷'),
        (8, 0xA2..=0xBE) => shifted(0),
        (8, 0xDF) => Some('\u{2017}'),
        (8, 0xE0..=0xFA) => shifted(0x4F0),
        (8, 0xFD | 0xFE) => shifted(0x1F11),
        (6 | 8, _) => None,
        (9, 0xD0) => Some('Ğ'),
        (9, 0xDD) => Some('İ'),
        (9, 0xDE) => Some('Ş'),
        (9, 0xF0) => Some('ğ'),
        (9, 0xFD) => Some('ı'),
        (9, 0xFE) => Some('ş'),
        _ => shifted(0),
    }
}

#[cfg(all(test, feature = "encodings"))]
mod tests {
    #[test]
    fn the_tables_agree_with_the_encoding_standard() {
        for part in 1..=9 {
            let label = format!("iso-8859-{part}");
            let encoding = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
            for code in 0xA0..=0xFE {
                let byte = [code];
                let text = encoding.decode_without_bom_handling_and_without_replacement(&byte);
                let expected = text.and_then(|text| text.chars().next());
                assert_eq!(super::character(part, code), expected, "{label} {code:X}");
            }
        }
    }
}
