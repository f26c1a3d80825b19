//! Lossless editing.

use part21::syntax::HeaderEntity;
use part21::{Code, Document, Editor, Header, Id, OwnedValue, params};

use crate::laws::{CLOSING, file};
use crate::sections::EDITION_3;
use crate::{data_of, fault, recovered};

/// Edits a file with these instances, and returns the instances of the result as text.
fn edited(
    data: &str,
    edit: impl FnOnce(&mut Editor<'_>) -> part21::Result<()>,
) -> part21::Result<String> {
    let doc = recovered(data);
    let mut editor = doc.edit();
    edit(&mut editor)?;
    Ok(data_of(&editor.to_vec()?).to_owned())
}

#[test]
fn only_the_edited_bytes_change() {
    let data = "#1 = a ( 1.50 , /*c*/ L('x,y') , (1,\n2) ) ;\n  #2=(B(1) C(2,3));\n  #3=D();\n#4=E();#5=F();";
    let text = edited(data, |editor| {
        editor.set(1, 1, "ü")?;
        editor.set_in_part(2, "c", 1, [4.0])?;
        editor.remove(3)?;
        editor.remove(4)?;
        editor.replace(5, "G", params![Id::new(1)])?;
        let added = editor.add("H", params![0])?;
        editor.set(added, 0, 7)
    });
    let expected = "#1 = a ( 1.50 , /*c*/ '\\X2\\00FC\\X0\\' , (1,\n2) ) ;\n  #2=(B(1) C(2,(4.)));\n#5=G(#1);\n#6=H(7);";
    assert_eq!(text.unwrap(), expected);
}

#[test]
fn new_ids_are_above_all_that_were_ever_mentioned() {
    let add = |editor: &mut Editor<'_>| {
        editor.remove(7)?;
        editor.add("N", [])?;
        Ok(())
    };
    assert_eq!(edited("#7=A();", add).unwrap(), "#8=N();");
    assert!(edited("#7=A();#1=B(#2\n0,'#99');", add).unwrap().ends_with("#21=N();"));
    assert_eq!(fault(edited("#7=A();#18446744073709551615=B();", add)).code(), Code::UNWRITABLE);
}

#[test]
fn removing_checks_the_users_as_earlier_edits_left_them() {
    let data = "#1=A();#2=B(#1,#3);#3=C(#1,#2);";
    let found = fault(edited(data, |editor| editor.remove(1)));
    assert_eq!(
        (found.code(), found.message()),
        (Code::STILL_IN_USE, "it is still referred to by #2, #3")
    );
    assert_eq!(edited(data, |editor| editor.remove_all([2, 3])).unwrap(), "#1=A();");
    assert_eq!(edited(data, |editor| editor.force_remove(1)).unwrap(), "#2=B(#1,#3);#3=C(#1,#2);");
    let found = fault(edited(data, |editor| {
        editor.set(2, 0, OwnedValue::Unset)?;
        editor.replace(3, "C", [])?;
        editor.add("D", params![Id::new(1)])?;
        editor.remove(1)
    }));
    assert_eq!(found.message(), "it is still referred to by #4");
    assert!(
        fault(Document::parse(EDITION_3).unwrap().edit().remove(1))
            .message()
            .contains("anchor `nut`")
    );
}

#[test]
fn unsound_edits_are_refused() {
    let refusal =
        |data, edit: fn(&mut Editor<'_>) -> part21::Result<()>| fault(edited(data, edit)).code();
    assert_eq!(refusal("#1=A(1);", |editor| editor.set(1, 1, 0)), Code::NO_SUCH_PARAMETER);
    assert_eq!(refusal("#1=(A(1));", |editor| editor.set(1, 0, 0)), Code::NO_SUCH_PARAMETER);
    assert_eq!(refusal("#1=A(1);", |editor| editor.set(2, 0, 0)), Code::NO_SUCH_INSTANCE);
    assert_eq!(refusal("#1=A(1);", |editor| editor.set(1, 0, f64::INFINITY)), Code::UNWRITABLE);
    assert_eq!(
        refusal("#1=A(1);", |editor| editor.set(1, 0, Id::new(5))),
        Code::DANGLING_REFERENCE
    );
    assert_eq!(
        refusal("#1=A(1);", |editor| editor.reserve().map(drop)),
        Code::UNFILLED_RESERVATION
    );
    assert_eq!(refusal("#1=A(1);#2=?;", |editor| editor.set(1, 0, 2)), Code::INCOMPLETE_DOCUMENT);
}

#[test]
fn header_edits_change_single_parameters_and_void_a_signature() {
    let original = EDITION_3.replace("('n',", "( /* name */ 'n' ,").replace('\n', "\r\n");
    let doc = Document::parse(&original).unwrap();
    let mut editor = doc.edit();
    assert!(editor.write_to(Vec::new()).unwrap().is_empty());
    let others = editor.header_mut().set_name("new").other_entities_mut();
    others.pop();
    others.push(HeaderEntity::new("!SEEN", params![true]));
    let mut text = Vec::new();
    assert!(editor.write_to(&mut text).unwrap().has(Code::SIGNATURE_VOID));
    assert_eq!(
        String::from_utf8(text).unwrap(),
        original.replace("'n'", "'new'").replace("!NOTE(1)", "!SEEN(.T.)")
    );
}

#[test]
fn utf16_stays_utf16() {
    let wide = |text: &[u8]| -> Vec<u8> { text.iter().flat_map(|&byte| [byte, 0]).collect() };
    let doc = Document::from_vec(wide(&file(b"#1=A('\xF6',1);"))).unwrap();
    let mut editor = doc.edit();
    editor.set(1, 1, 2).unwrap();
    assert_eq!(editor.to_vec().unwrap(), wide(&file(b"#1=A('\xF6',2);")));
}

#[test]
fn a_new_file_is_reproducible_and_declares_the_level_that_it_needs() {
    let build = || {
        let mut header = Header::new("WORKSHOP");
        header.set_time_stamp("2031-04-09T08:15:00Z");
        let mut file = Editor::new(header).unwrap();
        file.add("A", [OwnedValue::Constant("#ORIGIN".into())]).unwrap();
        file.to_vec().unwrap()
    };
    assert_eq!(build(), build());
    assert_eq!(Document::from_vec(build()).unwrap().header().implementation_level(), "4;3");
}

#[test]
fn a_missing_header_is_added_before_a_missing_data_section() {
    crate::laws::what_is_written_reads_back(b"ISO-10303-21;\nEND-ISO-10303-21;");
}

#[test]
fn unreadable_header_text_cannot_swallow_an_edit() {
    for unfinished in ["FILE_NAME", "NOTE('open"] {
        let text = format!("ISO-10303-21;\nHEADER;\n{unfinished}\nDATA;\n#1=A(1);{CLOSING}");
        let doc = Document::parse(&text).unwrap();
        let mut editor = doc.edit();
        let mut saved = Vec::new();
        editor.header_mut().set_name(");");
        let warnings = editor.write_to(&mut saved).unwrap();
        assert_eq!((warnings[0].code(), warnings[0].line()), (Code::OUTLINE_ADJUSTED, Some(3)));
        let edited = Document::parse(&saved).unwrap();
        assert_eq!((edited.header().name(), edited.len()), (");", 1));
    }
}

#[test]
fn dropping_stray_text_does_not_join_its_neighbours() {
    let text = "ISO-10303-21;HEADER;NOTE(?;\nENDSEC;DATA;#1=A();ENDSEC:;\nEND-ISO-10303-21;";
    assert!(Document::parse(text).unwrap().diagnostics().has(Code::STRAY_TEXT));
    crate::laws::what_is_written_reads_back(text.as_bytes());
}

#[test]
fn a_statement_without_its_semicolon_survives_edits_after_it() {
    for after in ["", "NOTE(?\n", "FILE_X(?\n", "ENDSEC;DATA;#1=A()\n#2=B();DATA;ENDSEC;"] {
        let text = format!("ISO-10303-21;HEADER;FILE_NAME('old')\n{after}END-ISO-10303-21;");
        let doc = Document::parse(&text).unwrap();
        let mut editor = doc.edit();
        editor.header_mut().set_name("new");
        editor.header_mut().other_entities_mut().push(HeaderEntity::new("!NOTE", params![1]));
        editor.add("ADDED", params![]).unwrap();
        let removed = usize::from(editor.remove(2).is_ok());
        let edited = Document::from_vec(editor.to_vec().unwrap()).unwrap();
        assert_eq!((edited.header().name(), edited.header().other_entities().len()), ("new", 1));
        assert_eq!(edited.len(), doc.len() + 1 - removed, "{after}");
    }
}

#[test]
fn an_instance_of_another_document_is_refused() {
    let ours = recovered("#1=A(1);#2=(B(1));");
    let theirs = recovered("#1=A(1);#2=(B(1));");
    let [one, two] = [1, 2].map(|id| theirs.instance(id).unwrap());
    let mut editor = ours.edit();
    let outcomes = [
        editor.set(one, 0, 2),
        editor.set(1, 0, two),
        editor.set(1, 0, [ours.instance(1).unwrap(), two]),
        editor.set_in_part(two, "B", 0, 2),
        editor.replace(one, "C", []),
        editor.replace_complex(one, [("C", [])]),
        editor.remove(one),
        editor.remove_all([one, two]),
        editor.force_remove(one),
    ];
    for outcome in outcomes {
        assert_eq!(fault(outcome).code(), Code::FOREIGN_INSTANCE);
    }
    assert_eq!(editor.to_vec().unwrap(), ours.as_bytes());
    editor.set(one.id(), 0, ours.instance(two).unwrap()).unwrap();
    assert_eq!(data_of(&editor.to_vec().unwrap()), "#1=A(#2);#2=(B(1));");
}

#[test]
fn a_uri_that_names_an_instance_by_number_counts_as_a_user() {
    let text = EDITION_3.replace("<lib.stp#washer>", "<#3>").replace("#2=B();", "#2=B();#3=C();");
    let doc = Document::parse(&text).unwrap();
    assert_eq!(fault(doc.edit().remove(3)).message(), "it is still referred to by #70");
}

#[test]
fn a_file_without_its_start_marker_gets_one_only_if_an_edit_needs_it() {
    let renamed = |text: &str, name: &str| {
        let doc = Document::parse(text).unwrap();
        let mut editor = doc.edit();
        editor.header_mut().set_name(name);
        let mut saved = Vec::new();
        let warnings = editor.write_to(&mut saved).unwrap();
        let again = Document::parse(&saved).unwrap();
        assert_eq!((again.header().name(), again.len()), (name, doc.len()));
        let is_marked = saved.starts_with(b"ISO-10303-21;");
        assert!(!is_marked || warnings.has(Code::OUTLINE_ADJUSTED));
        is_marked
    };
    let sound = "FILE_NAME('','',(''),(''),'','','');ENDSEC;DATA;#1=A();ENDSEC;END-ISO-10303-21;";
    assert!(!renamed(sound, "pin"));
    assert!(renamed(sound, "ISO-10303-21;"));
    assert!(renamed("FILE_DESCRIPTION(;ENDSEC;A()END-ISO-10303-21", "pin"));
}
