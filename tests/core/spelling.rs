//! A file means the same however it is spelled, wrapped or encoded.

use part21::{Code, Document, Mode, ReadOptions};

use crate::laws::{self, file};
use crate::{SAMPLE, codes, fault, recovered, values};

fn lower_case_outside_strings(text: &str) -> String {
    let pieces = text.split('\'').enumerate();
    let pieces = pieces
        .map(|(index, piece)| if index % 2 == 0 { piece.to_lowercase() } else { piece.to_owned() });
    pieces.collect::<Vec<_>>().join("'")
}

/// Breaks `text` into lines of `width` bytes, with no regard for its tokens.
fn wrapped(text: &[u8], width: usize) -> Vec<u8> {
    let unbroken: Vec<u8> = text.iter().copied().filter(|&byte| byte != b'\n').collect();
    unbroken.chunks(width).collect::<Vec<_>>().join(&b"\r\n"[..])
}

#[test]
fn the_sample_reads_the_same_however_it_was_saved() {
    let text = std::fs::read_to_string(SAMPLE).unwrap();
    let marked = format!("\u{FEFF}{text}");
    let forms: [(Vec<u8>, &[Code]); 10] = [
        (text.replace('\n', "\r\n").into(), &[]),
        (text.replace('\n', "\r").into(), &[]),
        (marked.clone().into(), &[Code::BYTE_ORDER_MARK]),
        (marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), &[Code::WIDE_ENCODING]),
        (marked.encode_utf16().flat_map(u16::to_be_bytes).collect(), &[Code::WIDE_ENCODING]),
        (text.encode_utf16().flat_map(u16::to_le_bytes).collect(), &[Code::WIDE_ENCODING]),
        (
            marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
            &[Code::WIDE_ENCODING],
        ),
        (lower_case_outside_strings(&text).into(), &[Code::LOWER_CASE]),
        (wrapped(text.as_bytes(), 72), &[]),
        (wrapped(text.as_bytes(), 1), &[]),
    ];
    let original = Document::parse(&text).unwrap();
    assert!(original.len() > 500 && original.diagnostics().is_empty());
    for (number, (bytes, warnings)) in forms.iter().enumerate() {
        let doc = Document::parse(bytes).unwrap();
        assert_eq!(
            (values(&doc), doc.header()),
            (values(&original), original.header()),
            "form {number}"
        );
        let mut found = codes(&doc);
        found.dedup();
        assert_eq!(found, *warnings, "form {number}");
        laws::streaming_equals_loading(bytes, Mode::Tolerant, 1000);
    }
}

#[test]
fn a_line_break_may_fall_anywhere() {
    let data =
        r#"#10=!A('a''\S\'\X2\00F6\X0\ö',-1.5E+3,/*c*/.B.,"15",#ORIGIN,@1,-1.#INF,\N\L(.5));"#;
    assert_eq!(values(&recovered(wrapped(data.as_bytes(), 1))), values(&recovered(data)));
    assert_eq!(recovered(data).len(), 1);
}

#[test]
fn irregular_values_keep_their_meaning() {
    let rows: [(&[u8], &str, Code); 32] = [
        (b"1E-05.", "Real(1e-5)", Code::IRREGULAR_REAL),
        (b"-2.5E+20.", "Real(-2.5e20)", Code::IRREGULAR_REAL),
        (b"0.5.", "Real(0.5)", Code::IRREGULAR_REAL),
        (b"inf.", "Real(inf)", Code::NON_FINITE_REAL),
        (b"-Infinity.", "Real(-inf)", Code::NON_FINITE_REAL),
        (b"nan.", "Real(NaN)", Code::NON_FINITE_REAL),
        (b"-1.#IND.", "Real(NaN)", Code::NON_FINITE_REAL),
        (b"-1.#IND00E+000", "Real(NaN)", Code::NON_FINITE_REAL),
        (b"-1.#INF00e+000", "Real(-inf)", Code::NON_FINITE_REAL),
        (b"'\\X2\\00\tE4\\X0\\\\X\\F\t6'", r#"String("äö")"#, Code::RAW_TAB),
        (b"1.E-400", "Real(0.0)", Code::REAL_UNDERFLOW),
        (br#""2FF""#, "Binary(0b111111)", Code::BINARY_PADDING),
        (b"'W\t1'", r#"String("W\t1")"#, Code::RAW_TAB),
        (b"'a\r\n\t\tb\t\n c'", r#"String("ab\t c")"#, Code::RAW_TAB),
        (b"'a\x1Bb\x7F'", r#"String("ab")"#, Code::IGNORED_CONTROL),
        (b"1\t2", "Integer(12)", Code::IGNORED_CONTROL),
        (b"1.e5", "Real(100000.0)", Code::LOWER_CASE),
        (b"+.5E1", "Real(5.0)", Code::IRREGULAR_REAL),
        (b"NaN", "Real(NaN)", Code::NON_FINITE_REAL),
        (b"-nan(ind)", "Real(NaN)", Code::NON_FINITE_REAL),
        (b"-inf", "Real(-inf)", Code::NON_FINITE_REAL),
        (b"1.#QNAN0", "Real(NaN)", Code::NON_FINITE_REAL),
        (b"1.E999", "Real(inf)", Code::NON_FINITE_REAL),
        (b".2D.", r#"Enumeration("2D")"#, Code::IRREGULAR_NAME),
        (br#""0af""#, "Binary(0b10101111)", Code::LOWER_CASE),
        (br"'\X2\00f6\X0\'", r#"String("ö")"#, Code::LOWER_CASE),
        (br"'\X2\0F6\X0\'", r#"String("\\X2\\0F6\\X0\\")"#, Code::BROKEN_ESCAPE),
        (br"'\X4\00110000\X0\'", r#"String("\\X4\\00110000\\X0\\")"#, Code::BROKEN_ESCAPE),
        (br"'\PC\\S\%'", r#"String("\\S\\%")"#, Code::BROKEN_ESCAPE),
        (br"'1\2'", r#"String("1\\2")"#, Code::STRAY_BACKSLASH),
        (b"'15 mm \xD8'", r#"String("15 mm Ø")"#, Code::LEGACY_ENCODING),
        (
            b"'\xC4\xE5\xF2\xE0\xEB\xFC \xEA\xEE\xF0\xEF\xF3\xF1\xE0'",
            r#"String("Деталь корпуса")"#,
            Code::LEGACY_ENCODING,
        ),
    ];
    for (written, meaning, code) in rows {
        let data = [b"#1=A(", written, b");"].concat();
        let doc = recovered(&data);
        assert_eq!((values(&doc), codes(&doc)), (vec![format!("#1 = [A[{meaning}]]")], vec![code]));
        laws::what_is_written_reads_back(&file(&data));
        assert_eq!(fault(ReadOptions::new().mode(Mode::Strict).parse(&file(data))).code(), code);
    }
}

#[test]
fn tabs_that_indent_a_wrapped_line_draw_no_warning() {
    let doc = recovered("#1=A('long\n\tname\r\n \t, too',1\n\t2);");
    assert_eq!(
        (doc.instance(1).unwrap().get::<String>(0).unwrap(), codes(&doc)),
        ("longname , too".into(), vec![])
    );
}

#[test]
fn two_reals_without_their_comma_are_not_one_with_a_point_appended() {
    for data in ["#1=A(1.\n2.);", "#1=A(1.\t2.);", "#1=A(1.2.3);"] {
        assert_eq!(codes(&recovered(data)), [Code::UNEXPECTED_TOKEN], "{data}");
    }
}

#[test]
fn a_path_keeps_folders_that_look_like_escapes() {
    let rows = [
        (r"D:\Projects\F\part.stp", r"D:\Projects\F\part.stp", false),
        (r"C:\N\new\a\F\", r"C:\N\new\a\F\", false),
        (r"C:\Work\PA\x.stp", r"C:\Work\PA\x.stp", false),
        (r"C:\dir\\X2\00E4\X0\", r"C:\dir\ä", true),
        (r"C:\\X\E4\\X2\00F6\X0\\file", r"C:\ä\ö\file", true),
        (r"C:\dir\\S\d", r"C:\dir\ä", true),
        (r"C:\dir\a\PE\\S\6", r"C:\dir\aЖ", true),
        (r"\\srv\cad\S\nut.stp", r"\\srv\cadîut.stp", true),
        (r"\\server\share\N\x", r"\\server\share\N\x", true),
    ];
    for (written, meaning, is_doubtful) in rows {
        let doc = recovered(format!("#1=A('{written}');"));
        assert_eq!(doc.instance(1).unwrap().get::<String>(0).unwrap(), meaning);
        assert!(doc.diagnostics().has(Code::STRAY_BACKSLASH), "{written}");
        assert_eq!(doc.diagnostics().has(Code::DOUBTFUL_ESCAPE), is_doubtful, "{written}");
    }
}

#[test]
fn a_lone_name_is_enough_to_guess_its_encoding() {
    let rows = [
        ("windows-1251", "Гайка Болт Корпус Деталь1 Сборка шайба Крышка вал ВТУЛКА Стена"),
        ("gbk", "零件1 装配体 螺母 底板 支架 齿轮 图纸 未知 平台 轴承座"),
        ("big5", "組合件 螺絲 零件1"),
        ("shift_jis", "ボルト 部品1 歯車"),
        ("euc-kr", "볼트 부품1 조립품 너트"),
        ("windows-1252", "Tür Größe Écrou Ø12 90° Peça"),
        ("windows-1253", "Βίδα άξονας"),
        ("utf-8", "Größe öä Гайка да Ø12° µΩ Δø 零件 בורג e\u{301}crou"),
    ];
    for (label, names) in rows {
        let encoding = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
        for name in names.split(' ') {
            let bytes = file([b"#1=A('", &*encoding.encode(name).0, b"');"].concat());
            let doc = Document::parse(&bytes).unwrap();
            assert_eq!(doc.instance(1).unwrap().get::<String>(0).unwrap(), name, "{label}");
            laws::streaming_equals_loading(&bytes, Mode::Tolerant, 5);
        }
    }
}

#[test]
fn a_weak_guess_shows_another_reading_with_a_flag_that_gives_it() {
    for written in [&b"\xC3\xE0\xE9\xEA\xE0"[..], b"\xC1\xE3\xBC\xFE", b"\xCD\xBC\xD6\xBD"] {
        let bytes = file([b"#1=A('", written, b"');"].concat());
        let doc = Document::parse(&bytes).unwrap();
        let message = doc.diagnostics()[0].message();
        let quotes: Vec<_> = message.split('`').skip(1).step_by(2).collect();
        let [_, theirs, flag] = quotes[..] else { panic!("{message}") };
        let named = ReadOptions::new().encoding(flag["--encoding ".len()..].parse().unwrap());
        assert!(message.contains("weak guess"));
        assert_eq!(
            named.parse(&bytes).unwrap().instance(1).unwrap().get::<String>(0).unwrap(),
            theirs
        );
    }
}

#[test]
fn a_file_of_edition_3_is_utf8_however_odd() {
    let text = String::from_utf8(file("#1=A('ͼֽ');")).unwrap().replace("(''),'2;1'", "('ͼֽ'),'4;1'");
    let doc = ReadOptions::new().mode(Mode::Strict).parse(&text).unwrap();
    assert_eq!(doc.header().description(), ["ͼֽ"]);
    assert_eq!(doc.instance(1).unwrap().get::<String>(0).unwrap(), "ͼֽ");
    laws::streaming_equals_loading(text.as_bytes(), Mode::Strict, 5);
}

#[test]
fn gbk_that_is_utf8_by_chance_is_read_as_gbk() {
    let bytes = file(
        b"#1=A('\xCE\xB4\xD6\xAA');\n#2=A('\xC8\xCE\xBA\xCE','\xCD\xB9\xCC\xA8-\xC0\xAD\xC9\xEC');",
    );
    for options in [ReadOptions::new(), ReadOptions::new().encoding("gbk".parse().unwrap())] {
        let doc = options.parse(&bytes).unwrap();
        assert_eq!(doc.instance(1).unwrap().get::<String>(0).unwrap(), "未知");
        assert_eq!(doc.encoding().map(|encoding| encoding.name()), Some("GBK"));
    }
    laws::streaming_equals_loading(&bytes, Mode::Tolerant, 7);
}

#[test]
fn a_late_legacy_string_does_not_change_earlier_utf8() {
    let filler = format!("/*{}*/", " ".repeat(1 << 20));
    let bytes =
        file(["#1=A('öä');".as_bytes(), filler.as_bytes(), b"#2=A('\xC8\xCE\xBA\xCE');"].concat());
    assert_eq!(
        Document::parse(&bytes).unwrap().instance(1).unwrap().get::<String>(0).unwrap(),
        "öä"
    );
    laws::streaming_equals_loading(&bytes, Mode::Tolerant, 1 << 16);
    laws::threads_equal_one(&bytes, Mode::Tolerant, 2);
}

#[test]
fn bytes_without_meaning_are_reported() {
    let options = ReadOptions::new().encoding("shift_jis".parse().unwrap());
    let doc = options.parse_vec(file(b"#1=A('\x83\x5C');#2=A('\x83');")).unwrap();
    assert_eq!(codes(&doc), [Code::LEGACY_ENCODING, Code::UNDECODABLE_BYTES]);
    assert_eq!(fault("utf-16".parse::<part21::Encoding>()).code(), Code::UNKNOWN_ENCODING);
}
