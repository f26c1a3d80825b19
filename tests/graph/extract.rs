//! What comes along with an extracted instance or product, and what stays behind.

use part21::graph::{Diff, Extract, Readable};
use part21::product::Assembly;
use part21::{Code, Document, Mode, ReadOptions};

use crate::assembly::{bill, mapped_assembly};
use crate::{
    HINGE, document, exchange_file, load, product, sample, summary, usage, with_short_names,
};

/// Extracts instances, loads the result, and checks that none of its references dangles.
pub(crate) fn extracted(doc: &Document<'_>, ids: &[u64]) -> Document<'static> {
    let mut text = Vec::new();
    Extract::new(doc, ids.iter().copied()).unwrap().write_to(&mut text).unwrap();
    let extract = load(text);
    assert_eq!(*extract.check_references(), []);
    extract
}

pub(crate) fn ids(doc: &Document<'_>) -> Vec<u64> {
    doc.instances().map(|instance| instance.id().get()).collect()
}

/// A product whose solid is linked to its shape, and coloured. It shares its context, its point
/// and its style with the rest of the [`family`].
fn solid_product(n: usize) -> String {
    product(n, "part")
        + &format!(
            "#{n}3=PRODUCT_DEFINITION_SHAPE('','',#{n}2);
             #{n}4=SHAPE_DEFINITION_REPRESENTATION(#{n}3,#{n}5);
             #{n}5=SHAPE_REPRESENTATION('',(#2),#1);
             #{n}6=SHAPE_REPRESENTATION_RELATIONSHIP('','',#{n}5,#{n}7);
             #{n}7=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#{n}8),#1);
             #{n}8=MANIFOLD_SOLID_BREP('',#2);#{n}9=STYLED_ITEM('',(#3),#{n}8);"
        )
}

/// Product 1 holds product 2, which holds product 3. Product 4 is beside product 2.
fn family() -> String {
    let placed = |id: usize, parent: usize, child: usize| {
        usage(id, parent, child)
            + &format!(
                "#{id}1=PRODUCT_DEFINITION_SHAPE('','',#{id});
                 #{id}2=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{id}3,#{id}1);
                 #{id}3=(REPRESENTATION_RELATIONSHIP('','',#{child}7,#{parent}5)
                   REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION($)
                   SHAPE_REPRESENTATION_RELATIONSHIP());"
            )
    };
    "#1=GEOMETRIC_REPRESENTATION_CONTEXT('','',3);#2=CARTESIAN_POINT('',(0.,0.,0.));
     #3=PRESENTATION_STYLE_ASSIGNMENT((#4));#4=COLOUR_RGB('',1.,0.,0.);
     #5=MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',(#19,#29,#39,#49),#1);
     #6=PRESENTATION_LAYER_ASSIGNMENT('','',(#18,#48));
     #7=PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#10,#20,#30,#40));"
        .to_owned()
        + &(1..=4).map(solid_product).collect::<String>()
        + &placed(100, 1, 2)
        + &placed(200, 2, 3)
        + &placed(300, 1, 4)
}

#[test]
fn a_part_comes_without_its_parents_and_siblings() {
    let expected: Vec<_> = [1, 2, 3, 4, 5, 7].into_iter().chain(30..40).collect();
    let doc = document(&family());
    for standing_for_it in [30, 31, 32, 35] {
        assert_eq!(ids(&extracted(&doc, &[standing_for_it])), expected);
    }
    assert_eq!(ids(&extracted(&with_short_names(&doc), &[30])), expected);
}

#[test]
fn a_sub_assembly_comes_with_its_components_and_their_placements() {
    let extract = extracted(&document(&family()), &[20]);
    let expected = [1, 2, 3, 4, 5, 7].into_iter().chain(20..40).chain([200, 2001, 2002, 2003]);
    assert_eq!(ids(&extract), expected.collect::<Vec<_>>());
    assert_eq!(
        Readable::from(extract.instance(7).unwrap()).to_string(),
        "#7 = PRODUCT_RELATED_PRODUCT_CATEGORY('part', $, (#20, #30))"
    );
}

#[test]
fn the_root_is_the_whole_file() {
    for (doc, root) in [(document(&family()), 10), (Document::open(HINGE).unwrap(), 7)] {
        assert_eq!(summary(&Diff::new(&doc, &extracted(&doc, &[root]))), [""; 0]);
    }
}

#[test]
fn a_shared_list_that_is_asked_for_stays_whole() {
    let extract = extracted(&document(&family()), &[30, 7]);
    assert_eq!(extract.instance(7).unwrap().references().count(), 4);
}

#[test]
fn mapped_items_make_components() {
    let doc = document(&mapped_assembly());
    assert_eq!(bill(&extracted(&doc, &[10])), "1 frame, 2 bar");
    assert_eq!(ids(&extracted(&doc, &[20])), [20, 21, 22, 23, 24, 25, 26]);
}

#[test]
fn a_shared_approval_keeps_its_details_and_a_siblings_stays_behind() {
    let data = product(1, "a")
        + &product(2, "b")
        + "#1=PERSON();#2=APPROVAL();#3=APPROVAL();#4=APPROVAL_PERSON_ORGANIZATION(#1,#2,$);
           #5=APPROVAL_PERSON_ORGANIZATION(#1,#3,$);#6=CC_DESIGN_APPROVAL(#2,(#11,#21));
           #7=CC_DESIGN_APPROVAL(#3,(#22));";
    assert_eq!(ids(&extracted(&document(&data), &[10])), [10, 11, 12, 1, 2, 4, 6]);
}

#[test]
fn other_instances_bring_only_what_they_refer_to() {
    let doc = document("#1=A(#2);#2=A((#3,#1));#3=A();#4=A(#1);");
    assert_eq!(ids(&extracted(&doc, &[2])), [1, 2, 3]);
    let doc = document(&family());
    assert_eq!(Extract::references_only(&doc, [32]).unwrap().instances().count(), 3);
}

#[test]
fn a_cyclic_assembly_can_be_extracted() {
    let doc = document(&(product(1, "a") + &product(2, "b") + &usage(3, 1, 2) + &usage(4, 2, 1)));
    assert_eq!(extracted(&doc, &[20]).len(), doc.len());
}

#[test]
fn only_the_anchors_and_references_that_concern_it_come_along() {
    let sections = "ANCHOR;<in>=#1;<out>=#2;ENDSEC;REFERENCE;#7=<a>;#8=<b>;@9=<c>;ENDSEC;DATA;";
    let doc = load(exchange_file("#1=A(#7,@9);#2=A(#8);").replace("DATA;", sections));
    let extract = extracted(&doc, &[1]);
    let outline = extract.outline();
    assert_eq!(outline.anchors().iter().map(|it| it.name()).collect::<Vec<_>>(), ["in"]);
    assert_eq!(outline.references().iter().map(|it| it.uri()).collect::<Vec<_>>(), ["a", "c"]);
}

#[test]
fn what_would_not_be_valid_is_refused() {
    let refusal = |data: &str, id: u64| {
        let text = exchange_file(data);
        let doc = ReadOptions::new().mode(Mode::Recover).parse(&text).unwrap();
        let written = Extract::new(&doc, [id]).and_then(|it| it.write_to(Vec::new()));
        written.unwrap_err().diagnostic().unwrap().code()
    };
    assert_eq!(refusal("#1=A();", 2), Code::NO_SUCH_INSTANCE);
    assert_eq!(refusal("#1=A(#2);", 1), Code::DANGLING_REFERENCE);
    assert_eq!(refusal("#1=A();\n#2=A(=);", 1), Code::INCOMPLETE_DOCUMENT);

    let doc = document("#1=A(#2);");
    let findings = Extract::new(&doc, [1]).unwrap().keep_recovered(true).write_to(Vec::new());
    assert!(findings.unwrap().has(Code::DANGLING_REFERENCE));
}

#[test]
fn a_uri_into_the_same_file_brings_what_it_names() {
    let text = std::fs::read_to_string("tests/data/faults/reference-to-own-anchor.stp").unwrap();
    let anchors = |doc: &Document<'_>| -> Vec<_> {
        doc.outline().anchors().iter().map(|anchor| anchor.name().to_owned()).collect()
    };
    let rows: [(&str, &str, &[u64], &[&str]); 6] = [
        ("", "", &[10, 20], &["nut"]),
        ("<#nut>", "<#n%75t>", &[10, 20], &["nut"]),
        ("<#nut>", "<#20>", &[10, 20], &["nut"]),
        ("<nut>=#20;", "<nut>=<#m4>;<m4>=(#20,<#nut>);", &[10, 20], &["nut", "m4"]),
        ("NUT(1);", "NUT(#21);#21=B(#5);#22=C();", &[10, 20, 21], &["nut"]),
        ("<#nut>", "<other.stp#nut>", &[10], &[]),
    ];
    for (old, new, kept, names) in rows {
        let extract = extracted(&load(text.replace(old, new)), &[10]);
        assert_eq!(
            (&*ids(&extract), anchors(&extract)),
            (kept, names.iter().map(|it| it.to_string()).collect())
        );
    }
}

#[test]
fn an_anchor_that_is_only_partly_taken_is_dropped_with_a_warning() {
    let text =
        exchange_file("#1=A();#2=B();").replace("DATA;", "ANCHOR;<pair>=(#1,#2);ENDSEC;DATA;");
    let warnings = Extract::new(&load(text), [1]).unwrap().write_to(Vec::new()).unwrap();
    assert!(warnings.iter().any(|it| it.message().contains("the anchor `pair`")));
}

#[test]
fn an_instance_with_a_shared_list_changes_in_nothing_else() {
    let doc = document(&(product(1, "a") + &product(2, "b") + "#9=(Z((#10,#20),1.E999)A());"));
    let extract = extracted(&doc, &[10]);
    assert!(String::from_utf8_lossy(extract.as_bytes()).contains("#9=(Z((#10),1.E999)A());"));
}

#[test]
fn the_standard_that_governs_a_part_comes_along() {
    let doc = Document::open(sample("tolerancing-standard.stp")).unwrap();
    assert_eq!(ids(&extracted(&doc, &[10])), ids(&doc));

    // Here the standard is a product with a version, and another part has another one.
    let standard = |n: usize, subject| {
        format!(
            "#{n}0=PRODUCT('','',$,());#{n}1=PRODUCT_DEFINITION_FORMATION('ISO','',#{n}0);
             #{n}2=DOCUMENT('','',$,#1);#{n}3=DOCUMENT_PRODUCT_EQUIVALENCE('',$,#{n}2,#{n}0);
             #{n}4=APPLIED_DOCUMENT_REFERENCE(#{n}2,'',(#{subject}));"
        )
    };
    let data = product(1, "a") + &product(2, "b") + &standard(3, 12) + &standard(4, 22);
    let doc = document(&(data + "#1=DOCUMENT_TYPE('');"));
    assert_eq!(ids(&extracted(&doc, &[10])), [10, 11, 12, 30, 31, 32, 33, 34, 1]);
}

#[test]
fn a_part_keeps_its_material_and_its_file() {
    let doc = Document::open(sample("raw-material.stp")).unwrap();
    let bolt = extracted(&doc, &[20]);
    assert_eq!(bill(&bolt), "1 bolt");
    assert_eq!(Assembly::new(&bolt).unwrap().products()[0].materials()[0].name(), "steel");

    let wheel = extracted(&Document::open(sample("several-files/multi.stp")).unwrap(), &[45]);
    assert_eq!(Assembly::new(&wheel).unwrap().products()[0].file(), Some("wheel.stp"));
    assert_eq!(wheel.instances_of("DOCUMENT_FILE").count(), 1);
}

#[test]
fn a_saved_view_comes_along_unless_its_context_is_shared() {
    let view = "#8=DRAUGHTING_MODEL('top',(),#1);";
    let alone = "#1=GEOMETRIC_REPRESENTATION_CONTEXT('','',3);#2=P();#3=S();".to_owned();
    assert!(extracted(&document(&(alone + &solid_product(1) + view)), &[10]).get(8).is_some());
    assert!(extracted(&document(&(family() + view)), &[30]).get(8).is_none());
}

/// Returns the ids of the bodies of all occurrences in a file.
fn bodies(doc: &Document<'_>) -> Vec<u64> {
    let assembly = Assembly::new(doc).unwrap();
    assembly.occurrences().flat_map(|it| it.bodies()).map(|it| it.instance().id().get()).collect()
}

#[test]
fn a_single_solid_comes_with_its_product_and_no_other_body() {
    let doc = Document::open(sample("three-solids.stp")).unwrap();
    let pot = extracted(&doc, &[75]);
    assert_eq!((bill(&pot), bodies(&pot)), ("1 kettle".to_owned(), vec![75]));
    assert_eq!(pot.instances_of("CLOSED_SHELL").count(), 1);
    assert_eq!(bodies(&extracted(&doc, &[41, 109])), [41, 109]);
    for whole in [&[117][..], &[75, 110]] {
        assert_eq!(ids(&extracted(&doc, whole)), ids(&doc));
    }
}

#[test]
fn a_solid_of_an_assembly_comes_with_its_colour_and_without_the_components() {
    let second = "#8=SHAPE_REPRESENTATION_RELATIONSHIP('','',#25,#9);
        #9=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#90),#1);#90=MANIFOLD_SOLID_BREP('',#2);
        #91=PROPERTY_DEFINITION('geometric validation property','volume',#23);";
    let doc = document(&(family() + second));
    let expected: Vec<_> = [1, 2, 3, 4, 5, 7].into_iter().chain(20..30).collect();
    assert_eq!(ids(&extracted(&doc, &[28])), expected);
    assert_eq!(bodies(&extracted(&doc, &[90])), [90]);
}

#[test]
fn a_mapped_solid_comes_out_once() {
    let data = mapped_assembly().replace("#24=SHAPE_DEFINITION_REPRESENTATION(#23,#25);", "");
    let doc = document(&data.replace("(#26),$);", "(#26,#27),$);#27=MANIFOLD_SOLID_BREP('',$);"));
    assert_eq!(bodies(&doc), [26, 27, 26, 27]);
    assert_eq!(bodies(&extracted(&doc, &[27])), [27]);
}

#[test]
fn an_extract_that_no_viewer_can_show_draws_a_warning() {
    let is_bare = |doc: &Document<'_>, id: u64| {
        Extract::new(doc, [id]).unwrap().write_to(Vec::new()).unwrap().has(Code::BARE_EXTRACT)
    };
    let doc = Document::open(sample("three-solids.stp")).unwrap();
    assert!(is_bare(&doc, 73) && !is_bare(&doc, 75));
    assert!(is_bare(&Document::open(sample("shed.ifc")).unwrap(), 14));
    assert!(!is_bare(&document("#1=A();"), 1));
}

#[test]
fn a_component_in_another_file_brings_no_other_parent() {
    let data = product(1, "a") + &product(2, "b") + &usage(3, 1, 9) + &usage(4, 2, 9);
    let doc = load(exchange_file(&data).replace("DATA;", "REFERENCE;#92=<c.stp#d>;ENDSEC;DATA;"));
    assert_eq!(bill(&extracted(&doc, &[20])), "1 b, 1 c.stp#d");
}

#[test]
fn a_mesh_that_repeats_a_solid_goes_with_it() {
    let meshes = "#200=TESSELLATED_SOLID('',(),#41);#201=TESSELLATED_SHELL('',(),#74);
        #202=TESSELLATED_SOLID('',(),$);#203=TESSELLATED_SHAPE_REPRESENTATION('',(#200,#201,#202),#116);
        #204=SHAPE_REPRESENTATION_RELATIONSHIP('','',#117,#203);#118=";
    let doc = load(crate::edited(&sample("three-solids.stp"), &[("#118=", meshes)]));
    assert_eq!(bodies(&doc), [41, 75, 109, 202]);
    for (chosen, body, mesh) in [(41, 41, Some(200)), (201, 75, Some(201)), (109, 109, None)] {
        let extract = extracted(&doc, &[chosen]);
        assert_eq!(bodies(&extract), [body]);
        assert!((200..=202).filter(|&id| extract.get(id).is_some()).eq(mesh));
    }
}
