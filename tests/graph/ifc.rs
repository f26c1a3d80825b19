//! The structure, placements, materials, properties and colours of IFC models.

use part21::express::Schema;
use part21::graph::Readable;
use part21::product::{Assembly, Element, IfcModel, Units};
use part21::{Code, Document};

use crate::{CABIN, HINGE, edited, load};

pub(crate) fn cabin(changes: &[(&str, &str)]) -> Document<'static> {
    load(edited(CABIN, changes))
}

/// Returns the rows of the tree, each with a dot for each level.
pub(crate) fn tree(doc: &Document<'_>) -> String {
    let assembly = Assembly::new(doc).unwrap();
    let rows = assembly.tree().map(|row| format!("{}{}", ".".repeat(row.depth()), row.name()));
    rows.collect::<Vec<_>>().join(", ")
}

/// Returns all that the library says about an element, a line for each fact.
pub(crate) fn facts(element: Element<'_>) -> Vec<String> {
    let name =
        |other: Option<Element<'_>>| other.map(|it| it.name().into_owned()).unwrap_or_default();
    let mut facts = vec![
        format!("in {}", name(element.container())),
        format!("of {}", name(element.type_object())),
        format!("at {:?}", element.placement().ok().map(|it| it.apply([1.0, 0.0, 0.0]))),
    ];
    facts.extend(element.materials().iter().map(|material| material.name().to_owned()));
    for set in element.property_sets() {
        facts.extend(set.properties().map(|property| {
            let value = property.value().map(|value| Readable::from(value).to_string());
            format!("{}.{} = {}", set.name(), property.name(), value.unwrap_or_default())
        }));
    }
    facts
}

fn facts_of(doc: &Document<'_>, id: u64) -> Vec<String> {
    facts(IfcModel::new(doc).unwrap().get(id).unwrap())
}

#[test]
fn the_tree_is_the_spatial_structure() {
    let upper = "Cabin, .Clearing, ..Hut, ...Ground floor, ....Room, .....Bench";
    let expected = format!("{upper}, ....South wall, ....East wall, ....Front door");
    assert_eq!(tree(&cabin(&[])), expected);
    assert_eq!(tree(&cabin(&[("(('IFC4'))", "((''))")])), expected);
    // A door that stands in no storey hangs on its wall, and a wall that stands in none is a root.
    let loose = cabin(&[("(#100,#120,#140),#30", "(#100),#30")]);
    assert_eq!(tree(&loose), format!("{upper}, ....South wall, .....Front door, East wall"));
    assert_eq!(facts_of(&loose, 140)[0], "in Ground floor");
}

#[test]
fn an_element_has_its_own_facts_and_its_types() {
    let doc = cabin(&[]);
    let expected = [
        "in Ground floor",
        "of Timber wall 200",
        "at Some([1.0, 0.0, 300.0])",
        "Larch",
        "Wood fibre",
        "Pset_WallCommon.IsExternal = .T.",
        "Pset_WallCommon.FireRating = 'REI 60'",
        "Qto_WallBaseQuantities.Length = 4000.0",
    ];
    assert_eq!(facts_of(&doc, 100), expected);
    let east = facts_of(&doc, 120);
    assert_eq!(
        [&east[2], &east[6]],
        ["at Some([4000.0, 201.0, 300.0])", "Pset_WallCommon.FireRating = 'REI 30'"]
    );
    assert_eq!(facts_of(&doc, 160)[0], "in Room");

    let model = IfcModel::new(&doc).unwrap();
    let ids: Vec<_> = model.elements().map(|it| it.instance().id().get()).collect();
    assert_eq!(ids, [100, 120, 140, 160]);
    assert!(model.get(105).is_none() && IfcModel::new(&Document::open(HINGE).unwrap()).is_err());
}

#[test]
fn properties_may_be_nested_listed_or_tied_in_a_list() {
    let doc = cabin(&[
        (
            "#110=IFCPROPERTYSINGLEVALUE('FireRating',$,IFCLABEL('REI 60'),$);",
            "#110=IFCCOMPLEXPROPERTY('Fire',$,'',(#116,#117,#110));
             #116=IFCPROPERTYLISTVALUE('Tests',$,(1,2),$);#117=IFCPROPERTYSINGLEVALUE('Note',$,$,$);",
        ),
        ("(#100),#111)", "(#100),IFCPROPERTYSETDEFINITIONSET((#111,#114)))"),
    ]);
    let expected = ["Pset_WallCommon.Fire.Tests = (1, 2)", "Pset_WallCommon.Fire.Note = "];
    assert_eq!(facts_of(&doc, 100)[7..9], expected);
}

#[test]
fn placements_are_in_millimetres_whatever_the_unit() {
    let in_feet = "#3=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'FOOT',#900);
        #900=IFCMEASUREWITHUNIT(IFCRATIOMEASURE(0.3048),#901);#901=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);";
    let doc = cabin(&[("#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);", in_feet)]);
    assert_eq!(Units::of_document(&doc)[0].length(), Some(0.3048));
    assert_eq!(facts_of(&doc, 100)[2], "at Some([1.0, 0.0, 91440.0])");

    let doc = cabin(&[("((#3,#4))", "((#4))")]);
    assert_eq!(facts_of(&doc, 100)[2], "at Some([1.0, 0.0, 300000.0])");
    assert!(Assembly::new(&doc).unwrap().occurrences().diagnostics().has(Code::UNIT_ASSUMED));
}

#[test]
fn a_placement_that_cannot_be_worked_out_is_reported_once() {
    let storey = "#31=IFCLOCALPLACEMENT(#21,#32);";
    for broken in [
        "#31=IFCLOCALPLACEMENT(#31,#32);",
        "#31=IFCGRIDPLACEMENT(#5,$);",
        "#31=IFCLINEARPLACEMENT(#21,#5,$);",
    ] {
        let doc = cabin(&[(storey, broken)]);
        let assembly = Assembly::new(&doc).unwrap();
        let placed: Vec<_> = assembly
            .occurrences()
            .filter(|it| it.placement().is_some())
            .map(|it| it.name())
            .collect();
        let faults: Vec<_> =
            assembly.occurrences().diagnostics().iter().map(|it| it.code()).collect();
        assert_eq!((placed, faults), (vec!["Clearing"], vec![Code::BAD_PLACEMENT]), "{broken}");
        assert_eq!(facts_of(&doc, 100)[2], "at None");
    }
    let with_result = cabin(&[(storey, "#31=IFCLINEARPLACEMENT(#21,#5,#32);")]);
    assert_eq!(facts_of(&with_result, 100)[2], "at Some([1.0, 0.0, 300.0])");
}

#[test]
fn mapped_bodies_are_placed_and_scaled() {
    let corner = |doc: &Document<'_>| {
        let assembly = Assembly::new(doc).unwrap();
        let bench = assembly.occurrences().find(|it| it.name() == "Bench").unwrap();
        let body = bench.bodies().next().unwrap();
        assert_eq!(body.instance().id().get(), 173);
        body.placement().unwrap().apply([600.0, 200.0, 450.0])
    };
    assert_eq!(corner(&cabin(&[])), [2800.0, 1600.0, 750.0]);
    let stretched = ("3D(#124,#175,#5,$,#6)", "3DNONUNIFORM(#124,#175,#5,2.,#6,$,3.)");
    assert_eq!(corner(&cabin(&[stretched])), [2600.0, 2200.0, 1650.0]);
}

#[test]
fn a_style_comes_before_the_colour_of_the_material() {
    let colours = |changes: &[(&str, &str)], name: &str| {
        let doc = cabin(changes);
        Assembly::new(&doc).unwrap().occurrences().find(|it| it.name() == name).unwrap().colours()
    };
    let [larch, red] = [[0.8, 0.6, 0.4], [0.6, 0.0, 0.0]];
    assert_eq!((colours(&[], "South wall"), colours(&[], "Front door")), (vec![larch], vec![red]));
    for item in ["#165", "#173"] {
        assert_eq!(colours(&[("ITEM(#143", &format!("ITEM({item}"))], "Bench"), [red]);
    }
    let wrapped =
        ("(#143,(#149),$);", "(#143,(#900),$);#900=IFCPRESENTATIONSTYLEASSIGNMENT((#149));");
    let cut = (
        "'SweptSolid',(#143));",
        "'Clipping',(#901));#901=IFCBOOLEANCLIPPINGRESULT(.DIFFERENCE.,#143,$);",
    );
    assert_eq!(colours(&[wrapped, cut], "Front door"), [red]);
    let mapped = "#150=IFCINDEXEDCOLOURMAP(#143,$,#900,(3,1,3));
        #900=IFCCOLOURRGBLIST(((1.,0.,0.),(0.,1.,0.),(0.,0.,1.)));#901=";
    assert_eq!(colours(&[("#150=", mapped)], "Front door"), [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]);
}

#[test]
fn an_axis_is_no_body() {
    let doc = cabin(&[
        ("'Body','SweptSolid',(#125)", "'Axis','Curve2D',(#125)"),
        ("'Body','SweptSolid',(#105)", "$,$,(#105)"),
    ]);
    let assembly = Assembly::new(&doc).unwrap();
    let walls = assembly.products().iter().filter(|it| it.name().ends_with("wall"));
    assert_eq!(walls.map(|it| it.has_shape()).collect::<Vec<_>>(), [true, false]);
}

#[test]
fn unknown_entities_count_by_their_looks_or_by_the_schema() {
    let doc = cabin(&[("IFCFURNITURE(", "IFCBENCH("), ("IFCSPACE(", "IFCNOOK(")]);
    assert_eq!(tree(&doc), tree(&cabin(&[])));
    let schema = Schema::parse(
        "SCHEMA ifc4; ENTITY IfcSpatialElement; END_ENTITY;
         ENTITY IfcNook SUBTYPE OF (IfcSpatialElement); END_ENTITY; END_SCHEMA;",
    )
    .unwrap();
    let model = IfcModel::with_schema(&doc, &schema).unwrap();
    assert_eq!(model.get(160).unwrap().container().unwrap().name(), "Room");
}

#[test]
fn a_part_that_contains_itself_is_an_error() {
    let doc = cabin(&[(
        "#81=",
        "#900=IFCRELAGGREGATES('',$,$,$,#100,(#120));#901=IFCRELAGGREGATES('',$,$,$,#120,(#100));#81=",
    )]);
    assert_eq!(Assembly::new(&doc).unwrap_err().diagnostic().unwrap().code(), Code::ASSEMBLY_CYCLE);
    assert_eq!(facts_of(&doc, 100)[0], "in Ground floor");
    let loose = load(String::from_utf8_lossy(doc.as_bytes()).replace("(#100,#120,#140)", "(#140)"));
    assert_eq!(facts_of(&loose, 100)[0], "in ");
}

#[test]
fn a_part_may_have_a_container_of_its_own() {
    let doc = cabin(&[("#81=", "#900=IFCRELAGGREGATES('',$,$,$,#100,(#160));#81=")]);
    assert_eq!(facts_of(&doc, 160)[0], "in Room");
}

#[test]
fn a_standard_case_is_a_wall() {
    let doc = cabin(&[("#120=IFCWALL(", "#120=IFCWALLSTANDARDCASE(")]);
    assert_eq!(IfcModel::new(&doc).unwrap().elements().filter(|it| it.is_a("IfcWall")).count(), 2);
}

#[test]
fn a_missing_type_shape_body_or_colour_is_reported() {
    for id in ["#50=", "#107=", "#106=", "#105=", "#147="] {
        let doc = cabin(&[(id, "#999=")]);
        let assembly = Assembly::new(&doc).unwrap();
        let all = [assembly.diagnostics(), &assembly.occurrences().diagnostics()];
        assert!(all.iter().any(|it| it.has(Code::DANGLING_REFERENCE)), "{id}");
    }
}
