//! How much a few bytes look like a name when they are read in some encoding.
//!
//! Each character beyond ASCII gets a weight, and the score is their mean. In a single-byte
//! encoding the weight depends on the word that the character is in, and in a double-byte encoding
//! on how common the character is.

use encoding_rs::{BIG5, EUC_JP, EUC_KR, GB18030, GBK, SHIFT_JIS};

use crate::syntax::text::encoding::Table;

/// The weight of a kana, or of a character in [`FAMILIAR_HAN`] or [`FAMILIAR_HANGUL`].
const FAMILIAR: u32 = 100;
/// The weight of a letter in a word that some language could have.
pub(super) const IN_A_PLAUSIBLE_WORD: u32 = 70;
/// The weight of a character that its encoding counts among the frequent ones.
pub(super) const LIKELY: u32 = 40;
/// The weight of any other character.
const RARE: u32 = 10;

/// The signs of Windows-1252 that engineers type next to numbers.
pub(super) const SYMBOLS: &str = "\u{A0}©®°±²³µ½×Ø";

/// Han characters that are frequent in the names of parts, features and building elements, in
/// their simplified forms and then in the traditional and Japanese ones that differ.
const FAMILIAR_HAN: &str = "\
    一二三四五六七八九十上下左右前后内外中大小长短高低宽厚新旧主副正反单双全半无有未知不的和\
    零件部组装配体图纸型模实例名称号默认文本材料产品设计标准项目工程结构基础参考平面曲线点边\
    凸台拉伸切除旋转圆角倒孔槽阵列镜像扫描放样抽壳筋草分割合并删移动复制输入导出缩特征形状方\
    螺母栓钉丝纹垫圈片销键轴承齿轮弹簧皮带链板盖座架支底顶侧箱机电器泵阀管法兰接头连杆套环筒\
    柱梁墙门窗楼层梯屋房间地天花栏桩混凝土钢铁铝铜锈塑胶橡木玻璃金属色白黑红蓝绿黄灰总成车身\
    手柄把块滑轨定位固夹具压紧密封油水气风扇马达开关插端子针脚芯容阻感灯路传减速缸活塞臂盘节\
    度量重力用通心口尺寸公司系统类元素数据表自对称空调安加热冷保护防罩卡扣按钮屏幕显示光制造\
    後內長寬舊單雙無組裝體圖紙實稱號認產設計標準項結構礎參線點邊轉圓陣鏡掃殼動複輸導縮徵狀\
    釘絲紋墊銷鍵軸齒輪彈帶鏈蓋頂側機電閥頭連桿環樑牆門樓層間鋼鐵鋁銅膠屬紅綠總車塊軌夾壓風\
    馬達開關針腳燈傳減盤節類據對熱護填擠長図歯鉄面取押回転壁床扉本治";

/// The Hangul syllables that make up most of Korean text, and those of technical loan words.
const FAMILIAR_HANGUL: &str = "\
    가각간강개객거건검게격결경계고곡곽공과관교구국그극금급기길나날내너널넷노높는능니다단닫달\
    대더덕데덮도돌동두둥드들등디딩떼라락랙랜램러런럼레렉렛력렬로록롤료루류를름리린립링마막맞매\
    머먼메멤면명모목몸못무문물미밀바박반받발방배버번범베벽변보복본볼봉부분붕브블비빔사삭산상\
    새색생샤서선설성세센셈셔션소속손솔송쇄수쉬스슬시식신실심아안알암압앞액양어업없에엔여역연\
    열오와왼외요용우운원위유으은을음의이인일임입자작잔잡장재저적전절점접정제조좌주중즈지직진\
    질징차착창천철체초총최추축출측층치침카캡커컨컷케켓코콘쿠크큰클키타탄탈터테토톱통트틀티파\
    판패퍼펌페편평포폭폴표품풀프플피핀필하한할함합항해핸행허형호홀홈화확회후휠힌";

/// How plausible `bytes` are in this encoding, from 1 to 100. It is 0 if they are not valid in it.
pub(super) fn score(bytes: &[u8], table: Table) -> u32 {
    let Some(text) = table.decode_without_bom_handling_and_without_replacement(bytes) else {
        return 0;
    };
    let mut total = 0;
    let mut count = 0;
    for word in words(&text) {
        let word_weight = table.is_single_byte().then(|| word_weight(word));
        for character in word.chars().filter(|character| !character.is_ascii()) {
            total += word_weight.unwrap_or_else(|| double_byte_weight(character, table));
            count += 1;
        }
    }
    let mean = total.checked_div(count).unwrap_or(0);
    // Any two letters of an alphabet may happen to be one familiar character, so a lone character
    // must not beat a plausible word.
    if count == 1 && !table.is_single_byte() { mean.min(IN_A_PLAUSIBLE_WORD - 1) } else { mean }
}

/// Splits at the ASCII characters that are no letters.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| character.is_ascii() && !character.is_ascii_alphabetic())
}

/// The weight of each character of a word in a single-byte encoding.
fn word_weight(word: &str) -> u32 {
    let word = word.trim_matches(|sign| SYMBOLS.contains(sign) || "«»„“”‘’–—…·№€¿¡".contains(sign));
    let is_latin = |letter: char| script(letter) == Some(Script::Latin);
    let is_plausible = if word.chars().all(is_latin) {
        let has_inner_capital =
            word.chars().skip(1).any(|letter| letter.is_uppercase() && !letter.is_ascii());
        let has_lower_case = word.chars().any(|letter| letter.is_lowercase() && letter != 'ß');
        // A word in the Latin alphabet has accents on only some of its letters.
        let letters = word.chars().count();
        let unaccented = word.bytes().filter(u8::is_ascii).count();
        (3 * unaccented >= letters || letters == 1) && !(has_inner_capital && has_lower_case)
    } else {
        let has_regular_case =
            !word.chars().skip(1).any(char::is_uppercase) || !word.chars().any(char::is_lowercase);
        word.chars().all(|letter| letter.is_alphabetic() && !is_latin(letter))
            && has_regular_case
            && follows_spelling_rules(word)
    };
    if is_plausible { IN_A_PLAUSIBLE_WORD } else { RARE }
}

/// Checks a few rules of Greek, Hebrew and Cyrillic spelling, whose code pages use the same bytes.
fn follows_spelling_rules(word: &str) -> bool {
    let count = |letters: &str| word.chars().filter(|&letter| letters.contains(letter)).count();
    // Greek and Hebrew have forms of letters that stand only at the end of a word.
    let has_early_final = word.chars().rev().skip(1).any(|letter| "ςךםןףץ".contains(letter));
    // A Greek word in lower case marks exactly one stress, unless it is very short.
    let has_one_stress =
        || count("άέήίόύώΐΰΆΈΉΊΌΎΏ") == 1 || !word.chars().skip(3).any(char::is_lowercase);
    let lower = word.to_lowercase();
    match word.chars().next().and_then(script) {
        Some(Script::Greek) => !has_early_final && has_one_stress() && count("ΐΰ") == 0,
        Some(Script::Cyrillic) => {
            let is_vowel = |letter| "аеёиоуыъэюяіїє".contains(letter);
            // Only Serbian and Macedonian have these letters.
            let is_rare = |letter| "ђѓѕљњћќџ".contains(letter);
            let has_short_i_after_consonant = lower
                .split('й')
                .rev()
                .skip(1)
                .any(|before| !before.is_empty() && !before.ends_with(is_vowel));
            lower.contains(is_vowel)
                && !lower.starts_with(['ь', 'ы'])
                && !has_short_i_after_consonant
                && !lower.contains(is_rare)
        }
        _ => !has_early_final,
    }
}

/// The weight of a character in a double-byte encoding.
fn double_byte_weight(character: char, table: Table) -> u32 {
    let mut utf8 = [0; 4];
    let code = match *table.encode(character.encode_utf8(&mut utf8)).0 {
        [lead, trail] => u16::from_be_bytes([lead, trail]),
        _ => return RARE,
    };
    // Each of these standards has its frequent characters in a first level of their own.
    let is_of_first_level = match code {
        0xB0A1..=0xD7F9 if table == GBK || table == GB18030 => code & 0xFF >= 0xA1,
        0xB0A1..=0xC8FE if table == EUC_KR => code & 0xFF >= 0xA1,
        0xB0A1..=0xCFD3 if table == EUC_JP => true,
        0xA440..=0xC67E if table == BIG5 => true,
        0x889F..=0x9872 => table == SHIFT_JIS,
        _ => false,
    };
    let is_kana = table == SHIFT_JIS && matches!(character, 'ぁ'..='ー');
    let is_familiar = FAMILIAR_HAN.contains(character) || FAMILIAR_HANGUL.contains(character);
    match is_of_first_level {
        _ if is_kana => FAMILIAR,
        true if is_familiar => FAMILIAR,
        // Far fewer syllables than Han characters are in use, so another one is more of a surprise.
        true if table == EUC_KR => LIKELY / 2,
        true => LIKELY,
        false => RARE,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Script {
    /// Signs that go with any alphabet.
    Common,
    Latin,
    Greek,
    Cyrillic,
    Armenian,
    Hebrew,
    Arabic,
}

/// The script of a character below U+0800, or `None` if living languages hardly use it.
fn script(character: char) -> Option<Script> {
    Some(match character {
        'A'..='Z' | 'a'..='z' => Script::Latin,
        '\0'..='\x7F' | '\u{A0}'..='¿' | '×' | '÷' | 'ʹ'..='˝' => Script::Common,
        'À'..='ſ' | 'Ə' | 'ə' | 'ƒ' | 'Ơ' | 'ơ' | 'Ư' | 'ư' | 'Ǎ'..='ǜ' | 'Ș'..='ț' => {
            Script::Latin
        }
        'Ά'..='ώ' | 'ϑ' | 'ϕ' | 'ϴ' | 'ϵ' => Script::Greek,
        'Ѐ'..='џ' | 'Ґ'..='ӹ' => Script::Cyrillic,
        'Ա'..='և' => Script::Armenian,
        'א'..='״' => Script::Hebrew,
        '،'..='ہ' | 'ی' | '۰'..='۹' => Script::Arabic,
        _ => return None,
    })
}

/// Whether `text` looks like a double-byte encoding that was misread as UTF-8: no character takes
/// more than two bytes, and some word mixes scripts or has a character that nobody uses.
pub(super) fn is_unlikely_utf8(text: &str) -> bool {
    text.chars().all(|character| character.len_utf8() <= 2) && words(text).any(is_unlikely_word)
}

fn is_unlikely_word(word: &str) -> bool {
    let mut word_script = None;
    for (offset, character) in word.char_indices() {
        // Decomposed text has an accent after a letter.
        let is_accent = offset > 0 && matches!(character, '\u{300}'..='\u{36F}');
        if character.is_ascii() || is_accent {
            continue;
        }
        let own_script = match script(character) {
            None => return true,
            Some(Script::Common) => continue,
            // Greek letters serve as signs in Latin words.
            Some(Script::Greek) => Script::Latin,
            Some(other) => other,
        };
        if *word_script.get_or_insert(own_script) != own_script {
            return true;
        }
    }
    false
}
