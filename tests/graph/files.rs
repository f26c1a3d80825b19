//! Assemblies that are spread over several files.

use std::path::Path;

use part21::product::{Assembly, FileSet};
use part21::{Code, Document, ReadOptions};

use crate::placements::{placed, shaped};
use crate::{document, exchange_file, product, sample, usage};

/// Returns the rows of the tree, as in "cart, 2 wheel in wheel.stp".
fn rows(assembly: &Assembly<'_>) -> String {
    let rows = assembly.tree().map(|row| {
        let file = row.definition().product().file().map(|file| format!(" in {file}"));
        let quantity = Some(format!("{} ", row.quantity())).filter(|it| it != "1 ");
        format!("{}{}{}", quantity.unwrap_or_default(), row.name(), file.unwrap_or_default())
    });
    rows.collect::<Vec<_>>().join(", ")
}

/// Makes [`product`] `n` name a file, as AP242 does.
fn in_file(n: usize, name: &str) -> String {
    format!(
        "#{n}8=DOCUMENT_FILE('{name}','',$,$,'',$);#{n}9=APPLIED_DOCUMENT_REFERENCE(#{n}8,'',(#{n}2));"
    )
}

/// An assembly whose only component is in another file.
fn holder(name: &str, component: &str, file: &str) -> String {
    exchange_file(
        &(product(1, name) + &product(2, component) + &usage(3, 1, 2) + &in_file(2, file)),
    )
}

fn solid(name: &str) -> String {
    exchange_file(&(shaped(1, "#9", 8).replace("p1", name) + "#8=C();#9=MANIFOLD_SOLID_BREP();"))
}

/// Writes files into a new folder.
fn folder_with(files: &[(&str, String)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

/// Returns the [`rows`] of a followed assembly and then its diagnostics, or else its error.
fn followed(first: &Path) -> String {
    let files = FileSet::open(first, &ReadOptions::new()).unwrap();
    match Assembly::of_files(&files, None) {
        Ok(assembly) => {
            let faults = assembly.diagnostics().iter().inspect(|fault| {
                assert!(fault.code() == Code::UNREAD_COMPONENT && fault.line().is_some());
            });
            faults.fold(rows(&assembly), |text, fault| format!("{text}; {}", fault.message()))
        }
        Err(error) => error.diagnostic().unwrap().code().to_string(),
    }
}

#[test]
fn components_name_their_files_and_documents_are_no_parts() {
    let path = sample("several-files/multi.stp");
    let expected =
        "cart, 2 wheel in wheel.stp, axle in axle.stp, deck in deck.stp, hook in hook.stp";
    assert_eq!(rows(&Assembly::new(&Document::open(&path).unwrap()).unwrap()), expected);
    assert_eq!(followed(path.as_ref()), expected);

    let files = FileSet::open(path, &ReadOptions::new()).unwrap();
    let assembly = Assembly::of_files(&files, None).unwrap();
    let second = assembly.occurrences().nth(1).unwrap();
    assert_eq!(second.placement().unwrap().apply([0.0; 3]), [70.0, 0.0, 0.0]);
    assert_eq!(
        (second.colours().len(), second.bodies().count(), files.documents().len()),
        (1, 1, 5)
    );
    assert_eq!(second.definition().product().instance().id().get(), 45);
}

#[test]
fn each_way_of_naming_a_file_counts() {
    let file_of = |data: &str| {
        let doc = document(&(shaped(1, "", 1) + "#1=DOCUMENT_TYPE('cad_filename');" + data));
        Assembly::new(&doc).unwrap().products()[0].file().map(str::to_owned)
    };
    let located = in_file(1, "4711")
        + "#2=APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('a.STEP',$,#3,(#18));
           #3=EXTERNAL_SOURCE(IDENTIFIER(''));";
    assert_eq!(file_of(&located).unwrap(), "a.STEP");
    let by_shape =
        "#2=DOCUMENT_FILE('a.jt','',$,$,'',$);#3=PROPERTY_DEFINITION('external definition',$,#2);
        #4=PROPERTY_DEFINITION_REPRESENTATION(#3,#15);";
    assert_eq!(file_of(by_shape).unwrap(), "a.jt");
    assert_eq!(file_of(&in_file(1, "drawing.pdf")), None);

    let listed = product(1, "a").replace(
        "PRODUCT_DEFINITION('','',#11,$",
        "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('','',#11,$,(#2)",
    ) + "#1=DOCUMENT_TYPE('cad_filename');#2=DOCUMENT('','a.prt','',#1);";
    assert_eq!(rows(&Assembly::new(&document(&listed)).unwrap()), "a in a.prt");
}

#[test]
fn references_of_edition_3_are_components() {
    let path = sample("edition-3-links/cart.stp");
    let doc = Document::open(&path).unwrap();
    let assembly = Assembly::new(&doc).unwrap();
    assert_eq!(rows(&assembly), "cart, 2 wheel.stp#definition in wheel.stp#definition");
    assert!(assembly.diagnostics().is_empty());
    assert_eq!(followed(path.as_ref()), "cart, 2 wheel in wheel.stp");
}

#[test]
fn a_placement_may_lead_into_another_file() {
    let frames = |x| {
        format!(
            "#1=(GLOBAL_UNIT_ASSIGNED_CONTEXT((#2))REPRESENTATION_CONTEXT('',''));
             #2=SI_UNIT(*,.CENTI.,.METRE.);#3=AXIS2_PLACEMENT_3D('',#4,$,$);
             #4=CARTESIAN_POINT('',({x}.,0.,0.));"
        )
    };
    let references =
        "REFERENCE;#22=<a%20b.stp#d>;#25=<a%20b.stp#15>;#26=<a%20b.stp#3>;ENDSEC;DATA;";
    let top = shaped(1, "#3", 1)
        + &frames(5)
        + &placed(100, 1, 2, "ITEM_DEFINED_TRANSFORMATION('','',#26,#3)");
    let part = exchange_file(&(shaped(1, "#3", 1) + &frames(1)));
    let folder = folder_with(&[
        ("top.stp", exchange_file(&top).replace("DATA;", references)),
        ("a b.stp", part.replace("DATA;", "ANCHOR;<d>=#12;ENDSEC;DATA;")),
        ("lost.stp", exchange_file(&top).replace("DATA;", &references.replace("#d", "#e"))),
    ]);
    let files = FileSet::open(folder.path().join("top.stp"), &ReadOptions::new()).unwrap();
    let origin = |assembly: Assembly<'_>| {
        assembly.occurrences().next().unwrap().placement().map(|it| it.apply([0.0; 3]))
    };
    assert_eq!(origin(Assembly::of_files(&files, None).unwrap()), Some([40.0, 0.0, 0.0]));
    assert_eq!(origin(Assembly::new(files.documents().next().unwrap().1).unwrap()), None);
    assert!(followed(&folder.path().join("lost.stp")).ends_with("no such anchor for an instance"));
}

#[test]
fn files_are_followed_to_any_depth_and_read_once() {
    let top = product(1, "top")
        + &(product(2, "arm") + &usage(5, 1, 2) + &usage(6, 1, 2) + &in_file(2, r"sub\\arm.stp"))
        + &(product(3, "nut") + &usage(7, 1, 3) + &in_file(3, "./nut.stp")).replace("P-3", "P-2");
    let folder = folder_with(&[
        ("top.stp", exchange_file(&top)),
        ("sub/arm.stp", holder("arm", "nut", "../nut.stp")),
        ("nut.stp", solid("as exported")),
    ]);
    let files = FileSet::open(folder.path().join("top.stp"), &ReadOptions::new()).unwrap();
    let assembly = Assembly::of_files(&files, None).unwrap();
    assert_eq!(rows(&assembly), "top, 2 arm in sub/arm.stp, nut in nut.stp, nut in nut.stp");
    assert_eq!((files.documents().len(), assembly.products()[2].quantity().count()), (3, Some(3)));
}

#[test]
fn only_files_in_the_folder_are_read() {
    let folder =
        folder_with(&[("outside.stp", solid("secret")), ("in/text.stp", "text".to_owned())]);
    let outside = folder.path().join("outside.stp");
    let first = folder.path().join("in/top.stp");
    std::fs::create_dir(folder.path().join("in/folder.stp")).unwrap();
    let absolute = outside.to_str().unwrap().replace('\\', "/");
    let mut rows = vec![
        ("../outside.stp", "leads out of"),
        (r"a\\..\\..\\outside.stp", "leads out of"),
        (&*absolute, "only relative"),
        (r"C:\\outside.stp", "only relative"),
        ("file:outside.stp", "only relative"),
        ("missing.stp", "no such file"),
        ("folder.stp", "not a regular file"),
        ("text.stp", "ISO-10303-21"),
    ];
    if cfg!(unix) {
        #[cfg(unix)]
        std::os::unix::fs::symlink(&outside, folder.path().join("in/link.stp")).unwrap();
        rows.push(("link.stp", "leads out of"));
    }
    for (name, cause) in rows {
        std::fs::write(&first, holder("top", "part", name)).unwrap();
        let found = followed(&first);
        assert!(found.starts_with("top, part in ") && found.contains(cause), "{found}");
    }
}

#[test]
fn a_cycle_of_files_is_reported() {
    let stand_in = |file| exchange_file(&(product(1, "x") + &in_file(1, file)));
    let folder = folder_with(&[
        ("a.stp", holder("a", "b", "b.stp")),
        ("b.stp", holder("b", "a", "a.stp")),
        ("c.stp", holder("c", "x", "d.stp")),
        ("d.stp", stand_in("e.stp")),
        ("e.stp", stand_in("d.stp")),
    ]);
    assert_eq!(followed(&folder.path().join("a.stp")), "assembly-cycle");
    assert!(followed(&folder.path().join("c.stp")).ends_with("the files form a cycle"));
}

#[test]
fn among_several_products_the_one_with_the_name_is_meant() {
    let library = exchange_file(
        &(product(5, "bolt") + &product(6, "nut") + &product(7, "pin") + &usage(1, 6, 7)),
    );
    let folder = folder_with(&[
        ("library.stp", library),
        ("a.stp", holder("a", "nut", "library.stp")),
        ("b.stp", holder("b", "washer", "library.stp")),
    ]);
    assert_eq!(followed(&folder.path().join("a.stp")), "a, nut in library.stp, pin in library.stp");
    assert!(followed(&folder.path().join("b.stp")).ends_with("none with this id or name"));
}
