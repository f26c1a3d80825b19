//! The product structure and the bill of materials.

use part21::express::Schema;
use part21::graph::Assembly;
use part21::{Code, Document, Id};

use crate::{HINGE, document, product, sample, usage, with_short_names};

/// Returns the bill of materials on one line, and checks that reading it drew no diagnostic.
pub(crate) fn bill(doc: &Document<'_>) -> String {
    let assembly = Assembly::new(doc).unwrap();
    assert_eq!(**assembly.diagnostics(), []);
    let lines = assembly.products().iter().map(|it| format!("{} {}", it.quantity(), it.name()));
    lines.collect::<Vec<_>>().join(", ")
}

fn products(names: &[&str]) -> String {
    names.iter().zip(1..).map(|(name, n)| product(n, name)).collect()
}

fn usages(pairs: &[(usize, usize)]) -> String {
    pairs.iter().zip(900_000..).map(|(&(parent, child), id)| usage(id, parent, child)).collect()
}

/// Returns the error that reading these records as an assembly gives.
fn failure(data: &str) -> part21::Diagnostic {
    Assembly::new(&document(data)).unwrap_err().diagnostic().unwrap().clone()
}

#[test]
fn quantities_multiply_through_shared_assemblies() {
    let data = products(&["cart", "axle", "wheel", "nut"])
        + &usages(&[(1, 2), (1, 2), (2, 3), (2, 3), (1, 3), (3, 4), (3, 4), (3, 4)]);
    let doc = document(&data);
    assert_eq!(bill(&doc), "1 cart, 2 axle, 5 wheel, 15 nut");

    let assembly = Assembly::new(&doc).unwrap();
    let rows = assembly.tree().map(|row| {
        (row.depth(), row.quantity().count(), row.definition().product().name(), row.is_repeat())
    });
    let expected = [
        (0, Some(1), "cart", false),
        (1, Some(2), "axle", false),
        (2, Some(2), "wheel", false),
        (3, Some(3), "nut", false),
        (1, Some(1), "wheel", true),
    ];
    assert_eq!(rows.collect::<Vec<_>>(), expected);
}

#[test]
fn short_names_give_the_same_bill() {
    let doc = with_short_names(&Document::open(HINGE).unwrap());
    assert!(doc.instances().any(|it| it.keyword() == Some("NAUO")));
    assert_eq!(bill(&doc), "1 hinge, 2 leaf, 1 pin");
}

#[test]
fn a_blank_name_gives_way_to_the_id() {
    let data = products(&[" ", "unset"]).replace("'unset'", "$");
    assert_eq!(bill(&document(&data)), "1 P-1, 1 P-2");
}

#[test]
fn subtypes_and_complex_instances_count() {
    let data = products(&["rack", "screw", "cable", "clip"])
        + "#50=PRODUCT('','shelf','',());
           #51=PRODUCT_DEFINITION_FORMATION_WITH_SPECIFIED_SOURCE('','',#50,.MADE.);
           #52=(PHYSICAL_UNIT()PRODUCT_DEFINITION('','',#51,$));
           #60=MEASURE_WITH_UNIT(COUNT_MEASURE(4.),$);
           #61=(LENGTH_MEASURE_WITH_UNIT()MEASURE_WITH_UNIT(LENGTH_MEASURE(0.625),$));
           #62=PRODUCT_DEFINITION_OCCURRENCE('','','',#42,#60);
           #70=(ASSEMBLY_COMPONENT_USAGE($)NEXT_ASSEMBLY_USAGE_OCCURRENCE()
             PRODUCT_DEFINITION_RELATIONSHIP('','','',#12,#52)PRODUCT_DEFINITION_USAGE()
             QUANTIFIED_ASSEMBLY_COMPONENT_USAGE(#60));
           #71=QUANTIFIED_ASSEMBLY_COMPONENT_USAGE('','','',#52,#22,$,#60);
           #72=QUANTIFIED_ASSEMBLY_COMPONENT_USAGE('','','',#52,#32,$,#61);
           #73=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#12,#62,$);
           #74=(ASSEMBLY_COMPONENT_USAGE($)PRODUCT_DEFINITION_RELATIONSHIP('','','',#12,#22)
             SPECIFIED_HIGHER_USAGE_OCCURRENCE(#70,#71));";
    assert_eq!(bill(&document(&data)), "1 rack, 16 screw, 2.5 cable, 4 clip, 4 shelf");
}

/// A frame whose shape places that of a bar twice.
pub(crate) fn mapped_assembly() -> String {
    products(&["frame", "bar"])
        + "#13=PRODUCT_DEFINITION_SHAPE('','',#12);#14=SHAPE_DEFINITION_REPRESENTATION(#13,#15);
           #15=SHAPE_REPRESENTATION('',(#16,#17),$);#16=MAPPED_ITEM('',#18,$);
           #17=MAPPED_ITEM('',#18,$);#18=REPRESENTATION_MAP($,#25);
           #23=PRODUCT_DEFINITION_SHAPE('','',#22);#24=SHAPE_DEFINITION_REPRESENTATION(#23,#25);
           #25=SHAPE_REPRESENTATION('',(#26),$);#26=MANIFOLD_SOLID_BREP('',$);"
}

#[test]
fn mapped_items_count_only_where_there_are_no_usages() {
    assert_eq!(bill(&document(&mapped_assembly())), "1 frame, 2 bar");
    let both = mapped_assembly() + &usages(&[(1, 2), (1, 2)]);
    assert_eq!(bill(&document(&both)), "1 frame, 2 bar");
}

#[test]
fn counts_are_exact_until_they_overflow() {
    let doubling = |levels: usize| {
        let pairs: Vec<_> = (1..=levels).flat_map(|level| [(level, level + 1); 2]).collect();
        products(&vec!["level"; levels + 1]) + &usages(&pairs)
    };
    let doc = document(&doubling(127));
    let assembly = Assembly::new(&doc).unwrap();
    assert_eq!(assembly.products()[127].quantity().count(), Some(1 << 127));
    assert_eq!(assembly.tree().count(), 128);
    assert_eq!(failure(&doubling(128)).code(), Code::QUANTITY_OVERFLOW);
}

#[test]
fn a_cycle_is_named_by_one_of_its_usages() {
    let data = products(&["below", "a", "b", "top"]) + &usages(&[(4, 2), (3, 1), (2, 3), (3, 2)]);
    let cycle = failure(&data);
    assert_eq!(cycle.code(), Code::ASSEMBLY_CYCLE);
    assert!([900_002, 900_003].map(Id::new).contains(&cycle.instance().unwrap()));
    assert_eq!(failure(&(products(&["a"]) + &usages(&[(1, 1)]))).code(), Code::ASSEMBLY_CYCLE);
}

#[test]
fn an_aspect_with_a_shape_is_no_definition() {
    let data = products(&["a"])
        + "#1=PRODUCT_DEFINITION_SHAPE('','',#12);#2=SHAPE_ASPECT('','',#1,.F.);
           #3=PRODUCT_DEFINITION_SHAPE('','',#2);";
    assert_eq!(bill(&document(&data)), "1 a");
}

#[test]
fn a_file_without_products_says_so() {
    assert_eq!(failure("#1=IFCWALL();").code(), Code::NO_PRODUCT_STRUCTURE);
}

#[test]
fn a_broken_usage_is_reported_and_the_rest_is_read() {
    let data = products(&["a", "b"])
        + &usages(&[(1, 2), (1, 7)])
        + "#8=QUANTIFIED_ASSEMBLY_COMPONENT_USAGE('','','',#12,#22,$,#9);
           #9=MEASURE_WITH_UNIT(COUNT_MEASURE(-1.),$);";
    let doc = document(&data);
    let assembly = Assembly::new(&doc).unwrap();
    let faults: Vec<_> = assembly.diagnostics().iter().map(|it| it.code()).collect();
    assert_eq!(faults, [Code::DANGLING_REFERENCE, Code::WRONG_VALUE]);
    assert_eq!(assembly.products()[1].quantity().count(), Some(1));
}

/// Returns each product's name with its materials, such as "bolt: steel".
fn materials(doc: &Document<'_>) -> Vec<String> {
    let assembly = Assembly::new(doc).unwrap();
    let lines = assembly.products().iter().map(|product| {
        let names: Vec<_> = product.materials().iter().map(|it| it.name()).collect();
        format!("{}: {}", product.name(), names.join(", "))
    });
    lines.collect()
}

#[test]
fn a_raw_material_is_no_part() {
    let doc = Document::open(sample("raw-material.stp")).unwrap();
    assert_eq!(bill(&doc), "1 frame, 2 bolt");
    assert_eq!(materials(&doc), ["frame: ", "bolt: steel"]);

    // What is built in stays a part, whatever else it is.
    let data = products(&["frame", "bolt", "rod"])
        + &usages(&[(1, 2), (1, 3)])
        + "#1=MAKE_FROM_USAGE_OPTION('','','',#22,#32,1,'',$);
           #2=PRODUCT_RELATED_PRODUCT_CATEGORY('raw material',$,(#30));";
    assert_eq!(bill(&document(&data)), "1 frame, 1 bolt, 1 rod");
}

#[test]
fn a_material_may_be_a_property_or_a_designation() {
    let data = products(&["a", "b"])
        + "#1=PROPERTY_DEFINITION('material property','material name',#12);
           #2=PROPERTY_DEFINITION_REPRESENTATION(#1,#3);#3=REPRESENTATION('material name',(#4),$);
           #4=DESCRIPTIVE_REPRESENTATION_ITEM('brass','');#5=MATERIAL_DESIGNATION('brass',(#12,#6));
           #6=PRODUCT_DEFINITION_SHAPE('','',#22);";
    assert_eq!(materials(&document(&data)), ["a: brass", "b: brass"]);
}

#[test]
fn a_document_is_no_part() {
    let by_category = "#1=PRODUCT_RELATED_PRODUCT_CATEGORY('document',$,(#20));";
    assert_eq!(bill(&document(&(products(&["a", "drawing"]) + by_category))), "1 a");
    let by_context = product(2, "drawing").replace("#21,$", "#21,#1")
        + "#1=PRODUCT_DEFINITION_CONTEXT('digital document definition',$,'');";
    assert_eq!(bill(&document(&(product(1, "a") + &by_context))), "1 a");
    assert_eq!(failure(&by_context).code(), Code::NO_PRODUCT_STRUCTURE);
}

#[test]
fn an_assembly_may_have_a_shape_of_its_own() {
    let shapes = |doc: &Document<'_>| -> Vec<_> {
        let assembly = Assembly::new(doc).unwrap();
        assembly.products().iter().map(|it| (it.is_assembly(), it.has_shape())).collect()
    };
    let doc = Document::open(sample("assembly-with-own-body.stp")).unwrap();
    assert_eq!(shapes(&doc), [(true, true), (false, false)]);
    assert_eq!(Assembly::new(&doc).unwrap().occurrences().count(), 2);
    // Neither the frames nor the mapped items that place components are bodies.
    assert_eq!(shapes(&Document::open(HINGE).unwrap())[0], (true, false));
    assert_eq!(shapes(&document(&mapped_assembly())), [(true, false), (false, true)]);
}

#[test]
fn unnamed_products_go_by_their_usages() {
    let doc = Document::open(sample("names-on-usages.stp")).unwrap();
    assert_eq!(bill(&doc), "1 cart, 2 left wheel, right wheel, 1 axle");
    let assembly = Assembly::new(&doc).unwrap();
    let rows: Vec<_> = assembly.tree().map(|row| row.name()).collect();
    assert_eq!(rows, ["cart", "left wheel, right wheel", "axle"]);
    let copies: Vec<_> = assembly.occurrences().map(|it| it.name()).collect();
    assert_eq!(copies, ["left wheel", "right wheel", "axle"]);
}

#[test]
fn with_a_schema_subtypes_count() {
    let schema = Schema::parse(
        "SCHEMA s;
         ENTITY product_definition; id, description, formation, frame : STRING; END_ENTITY;
         ENTITY package SUBTYPE OF (product_definition); END_ENTITY;
         ENTITY marked; mark : STRING; END_ENTITY;
         ENTITY marked_part SUBTYPE OF (marked, product_definition); END_ENTITY;
         ENTITY product_definition_relationship; id, name, text, a, b : STRING; END_ENTITY;
         ENTITY assembly_component_usage SUBTYPE OF (product_definition_relationship); END_ENTITY;
         ENTITY glued SUBTYPE OF (assembly_component_usage); END_ENTITY;
         END_SCHEMA;",
    )
    .unwrap();
    let names = |doc: &Document<'_>| -> Vec<_> {
        let assembly = Assembly::with_schema(doc, &schema).unwrap();
        assembly.tree().map(|row| format!("{} {}", row.depth(), row.name())).collect()
    };
    let doc = Document::open(sample("ap210-package.stp")).unwrap();
    assert!(Assembly::new(&doc).is_err());
    assert_eq!(names(&doc), ["0 SOT-23"]);
    let extract = part21::graph::Extract::with_schema(&doc, &schema, [12]).unwrap();
    assert!(!extract.write_to(Vec::new()).unwrap().has(Code::BARE_EXTRACT));

    let data = product(1, "a")
        + &product(2, "b").replace("#22=PRODUCT_DEFINITION(", "#22=MARKED_PART('x',")
        + "#3=GLUED('','','',#12,#22);";
    assert_eq!(names(&document(&data)), ["0 a", "1 b"]);
}

#[test]
fn an_empty_definition_is_no_further_copy() {
    let views = "#23=PRODUCT_DEFINITION('analysis','',#21,$);#33=PRODUCT_DEFINITION('','',#31,$);";
    let doc = document(&(products(&["a", "b", "c"]) + &usages(&[(1, 2), (1, 2)]) + views));
    assert_eq!(bill(&doc), "1 a, 2 b, 1 c");
    let assembly = Assembly::new(&doc).unwrap();
    assert_eq!((assembly.definitions().len(), assembly.occurrences().count()), (5, 3));
}

#[test]
fn a_missing_shape_or_body_is_reported() {
    for missing in ["#26=MANIFOLD_SOLID_BREP('',$);", "#23=PRODUCT_DEFINITION_SHAPE('','',#22);"] {
        let doc = document(&mapped_assembly().replace(missing, ""));
        assert!(
            Assembly::new(&doc).unwrap().diagnostics().has(Code::DANGLING_REFERENCE),
            "{missing}"
        );
    }
}
