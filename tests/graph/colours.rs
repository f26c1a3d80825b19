//! The colours of bodies and faces, and their overrides in assemblies.

use part21::Code;
use part21::product::Assembly;

use crate::document;
use crate::placements::{placed, shaped};

/// The style assignment `#70n0`, whose colour has `n` tenths of red.
fn style(n: usize) -> String {
    format!(
        "#70{n}0=PRESENTATION_STYLE_ASSIGNMENT((#70{n}1));#70{n}1=SURFACE_STYLE_USAGE(.BOTH.,#70{n}2);
         #70{n}2=SURFACE_SIDE_STYLE('',(#70{n}3));#70{n}3=SURFACE_STYLE_FILL_AREA(#70{n}4);
         #70{n}4=FILL_AREA_STYLE('',(#70{n}5));#70{n}5=FILL_AREA_STYLE_COLOUR('',#70{n}6);
         #70{n}6=COLOUR_RGB('',0.{n},0.,0.);"
    )
}

/// Product 1 holds product 2 by the usages `#100` and `#200`, and that holds product 3 by `#300`
/// and `#400`. Product 3 has the solid `#36` with the faces `#38` and `#39`, and the curve `#46`.
pub(crate) fn assembly() -> String {
    let unmoved = "ITEM_DEFINED_TRANSFORMATION('','',#3,#3)";
    [shaped(1, "#3", 1), shaped(2, "#3", 1), shaped(3, "#3,#36,#45", 1)].concat()
        + &[(100, 1, 2), (200, 1, 2), (300, 2, 3), (400, 2, 3)]
            .map(|(id, parent, child)| placed(id, parent, child, unmoved))
            .concat()
        + &(1..=4).map(style).collect::<String>()
        + "#1=REPRESENTATION_CONTEXT('','');#2=CARTESIAN_POINT('',(0.,0.,0.));
           #3=AXIS2_PLACEMENT_3D('',#2,$,$);#36=MANIFOLD_SOLID_BREP('',#37);
           #37=CLOSED_SHELL('',(#38,#39));#38=ADVANCED_FACE();#39=ADVANCED_FACE();
           #45=GEOMETRIC_CURVE_SET('',(#46));#46=POLYLINE();
           #7050=PRESENTATION_STYLE_ASSIGNMENT((#7051));#7051=CURVE_STYLE('',$,$,#7052);
           #7052=DRAUGHTING_PRE_DEFINED_COLOUR('yellow');"
}

/// Returns the tenths of red in the colours of the four occurrences, as in "1 1 1 2+3".
fn colours(styles: &str) -> String {
    let doc = document(&(assembly() + styles));
    let assembly = Assembly::new(&doc).unwrap();
    let copies = assembly.occurrences().map(|occurrence| {
        let reds = occurrence.colours().into_iter().map(|[red, ..]| (red * 10.0).to_string());
        Some(reds.collect::<Vec<_>>().join("+")).filter(|it| !it.is_empty()).unwrap_or("-".into())
    });
    copies.collect::<Vec<_>>().join(" ")
}

pub(crate) const SOLID: &str = "#50=STYLED_ITEM('',(#7010),#36);";

#[test]
fn a_colour_counts_where_it_is_seen() {
    assert_eq!(colours(""), "- - - -");
    for item in ["#35", "#36", "#37", "#38"] {
        assert_eq!(colours(&SOLID.replace("#36", item)), "1 1 1 1", "{item}");
    }
    let one_face = format!("{SOLID}#51=OVER_RIDING_STYLED_ITEM('',(#7020),#38,#50);");
    assert_eq!(colours(&one_face), "1+2 1+2 1+2 1+2");
    assert_eq!(colours(&(one_face + "#52=STYLED_ITEM('',(#7030),#39);")), "2+3 2+3 2+3 2+3");
    // An overriding style wins, wherever it stands.
    assert_eq!(
        colours(&format!("#49=OVER_RIDING_STYLED_ITEM('',(#7020),#36,#50);{SOLID}")),
        "2 2 2 2"
    );
}

#[test]
fn colours_of_curves_count_only_where_no_surface_has_one() {
    let curve = "#51=STYLED_ITEM('',(#7050),#46);";
    assert_eq!(colours(curve), "10 10 10 10");
    assert_eq!(colours(&format!("{SOLID}{curve}")), "1 1 1 1");
    assert_eq!(colours("#51=STYLED_ITEM('',(#7050),#36);"), "- - - -");
    let point = "#51=STYLED_ITEM('',(#52),#46);#52=PRESENTATION_STYLE_ASSIGNMENT((#53));
        #53=POINT_STYLE('',$,$,#7052);";
    assert_eq!(colours(point), "- - - -");
    let both = "#51=STYLED_ITEM('',(#52),#36);#52=PRESENTATION_STYLE_ASSIGNMENT((#7051,#7021));";
    assert_eq!(colours(both), "2 2 2 2");
}

#[test]
fn an_override_holds_for_the_occurrences_on_its_path() {
    let overriding = |id: usize, style: usize, item: usize, context: &str| {
        format!(
            "#{id}=CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',(#70{style}0),#{item},#50,({context}));"
        )
    };
    let with = |overrides: &[String]| colours(&(SOLID.to_owned() + &overrides.concat()));
    assert_eq!(with(&[overriding(51, 2, 36, "#4003")]), "1 2 1 2");
    assert_eq!(with(&[overriding(51, 2, 36, "#2003")]), "1 1 2 2");
    for path in ["#2003,#3003", "#3003,#2003", "#200,#300", "#2002,#3002"] {
        assert_eq!(with(&[overriding(51, 2, 36, path)]), "1 1 2 1", "{path}");
    }
    assert_eq!(with(&[overriding(51, 2, 39, "#1003,#3003")]), "1+2 1 1 1");
    // The outer assembly has the last word, and a drawing has none.
    assert_eq!(
        with(&[overriding(51, 3, 36, "#2003,#4003"), overriding(52, 2, 36, "#4003")]),
        "1 2 1 3"
    );
    assert_eq!(with(&[overriding(51, 2, 36, "#59"), "#59=DRAUGHTING_MODEL();".into()]), "1 1 1 1");
}

#[test]
fn a_style_by_context_colours_a_whole_component() {
    let by_context = |shape: usize| {
        format!(
            "#51=STYLED_ITEM('',(#52),#36);#52=PRESENTATION_STYLE_BY_CONTEXT((#7021),#53);
             #53=SHAPE_REPRESENTATION('',(#3),#1);#54=SHAPE_DEFINITION_REPRESENTATION(#{shape},#53);
             #55=PRODUCT_DEFINITION_SHAPE('','',#56);
             #56=SPECIFIED_HIGHER_USAGE_OCCURRENCE('','','',#12,#32,$,#100,#400);"
        )
    };
    assert_eq!(colours(&(by_context(3001) + SOLID)), "2 1 2 1");
    assert_eq!(colours(&(by_context(55) + SOLID)), "1 2 1 1");
    // The colour of a sub-assembly holds for those of its parts that have none.
    assert_eq!(colours(&by_context(2001)), "- - 2 2");
    assert_eq!(colours(&(by_context(2001) + SOLID)), "1 1 1 1");
    assert_eq!(colours("#51=STYLED_ITEM('',(#7030),#25);"), "3 3 3 3");
}

#[test]
fn a_body_gives_its_own_colour_and_those_of_its_faces() {
    let doc = document(&(assembly() + SOLID + "#51=STYLED_ITEM('',(#7020),#39);"));
    let assembly = Assembly::new(&doc).unwrap();
    let body = assembly.occurrences().next().unwrap().bodies().next().unwrap();
    assert_eq!(body.colour(), Some([0.1, 0.0, 0.0]));
    assert_eq!(body.face_colours(), [(doc.instance(39).unwrap(), [0.2, 0.0, 0.0])]);
}

#[test]
fn cycles_in_styles_and_shells_end() {
    let cyclic = "#51=STYLED_ITEM('',(#52),#36);#52=PRESENTATION_STYLE_ASSIGNMENT((#53));
        #53=SURFACE_SIDE_STYLE('',(#53,#53));";
    assert_eq!(colours(cyclic), "- - - -");
    let doc = document(&(assembly().replace("(#38,#39)", "(#37,#36,#38)") + SOLID));
    assert_eq!(Assembly::new(&doc).unwrap().occurrences().next().unwrap().colours().len(), 1);
}

#[test]
fn a_colour_that_is_missing_or_out_of_range_is_reported() {
    for (new, code) in [
        ("#7016=COLOUR_RGB('',204.", Code::WRONG_VALUE),
        ("#7019=COLOUR_RGB('',0.1", Code::DANGLING_REFERENCE),
    ] {
        let doc = document(&(assembly().replace("#7016=COLOUR_RGB('',0.1", new) + SOLID));
        let assembly = Assembly::new(&doc).unwrap();
        assert!(assembly.occurrences().diagnostics().has(code));
        assert!(assembly.occurrences().all(|it| it.colours().is_empty()));
    }
}
