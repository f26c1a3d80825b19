//! Which products or elements a difference belongs to.

use std::collections::BTreeSet;

use part21::Document;
use part21::graph::Diff;

use crate::{HINGE, document, exchange_file, load, product, shuffled, usage};

/// Returns the names of the owners of all differences, sorted and with blanks between them.
fn owners(old: &Document<'_>, new: &Document<'_>) -> String {
    let diff = Diff::new(old, new);
    assert!(!diff.is_empty());
    let mut names = BTreeSet::new();
    for difference in diff.differences() {
        names.extend(diff.owners(difference).iter().map(|owner| owner.name()));
    }
    names.into_iter().collect::<Vec<_>>().join(" ")
}

/// Takes edits that each replace one text with another, and checks their owners in both directions.
fn check(text: &str, edits: &[(&str, &str, &str)]) {
    let old = load(text);
    for &(from, to, expected) in edits {
        assert_eq!(text.matches(from).count(), 1, "{from}");
        let new = shuffled(&load(text.replace(from, to)), 1);
        assert_eq!(owners(&old, &new), expected, "{from}");
        assert_eq!(owners(&new, &old), expected, "{from}, backwards");
    }
}

/// A cart with a wheel that a transformation places, and an axle that a mapped item places.
fn cart() -> String {
    let products = [product(1, "cart"), product(2, "wheel"), product(3, "axle")].concat();
    let details = "
        #1=GEOMETRIC_REPRESENTATION_CONTEXT('shared','',3);
        #13=PRODUCT_DEFINITION_SHAPE('','',#12);#14=SHAPE_DEFINITION_REPRESENTATION(#13,#15);
        #15=SHAPE_REPRESENTATION('',(#16,#18),#1);
        #16=AXIS2_PLACEMENT_3D('',#17,$,$);#17=CARTESIAN_POINT('seat',(5.));
        #18=MAPPED_ITEM('',#19,#16);#19=REPRESENTATION_MAP(#37,#35);
        #23=PRODUCT_DEFINITION_SHAPE('','',#22);#24=SHAPE_DEFINITION_REPRESENTATION(#23,#25);
        #25=SHAPE_REPRESENTATION('',(#26),#1);#26=AXIS2_PLACEMENT_3D('hub',$,$,$);
        #27=SHAPE_REPRESENTATION_RELATIONSHIP('','',#25,#28);
        #28=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#29),#1);#29=MANIFOLD_SOLID_BREP('tyre',#200);
        #200=ADVANCED_FACE('tread');
        #33=PRODUCT_DEFINITION_SHAPE('','',#32);#34=SHAPE_DEFINITION_REPRESENTATION(#33,#35);
        #35=SHAPE_REPRESENTATION('',(#36,#37),#1);#36=MANIFOLD_SOLID_BREP('rod',$);
        #37=AXIS2_PLACEMENT_3D('end',$,$,$);
        #40=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','left','',#12,#22,$);
        #41=PRODUCT_DEFINITION_SHAPE('','',#40);#42=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#43,#41);
        #43=(REPRESENTATION_RELATIONSHIP('','',#25,#15)
            REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#44)SHAPE_REPRESENTATION_RELATIONSHIP());
        #44=ITEM_DEFINED_TRANSFORMATION('move','',#26,#16);
        #50=STYLED_ITEM('',(#51),#29);#51=PRESENTATION_STYLE_ASSIGNMENT((#52,#55));#52=COLOUR('black');
        #53=STYLED_ITEM('',(#54),#36);#54=PRESENTATION_STYLE_ASSIGNMENT((#55));#55=COLOUR('grey');
        #56=MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',(#50,#53),#1);
        #57=PRESENTATION_LAYER_ASSIGNMENT('solids','',(#29,#36));
        #60=SHAPE_ASPECT('','',#13,.T.);#61=GEOMETRIC_ITEM_SPECIFIC_USAGE('','',#60,#28,#200);
        #62=FLATNESS_TOLERANCE('','',#63,#60);#63=MEASURE_WITH_UNIT(0.05,$);
        #70=PROPERTY_DEFINITION('material','',#32);#71=PROPERTY_DEFINITION_REPRESENTATION(#70,#72);
        #72=REPRESENTATION('',(#73),#1);#73=DESCRIPTIVE_REPRESENTATION_ITEM('steel','');
        #80=REPRESENTATION('stray',(#17),#1);";
    exchange_file(&(products + details))
}

#[test]
fn a_product_owns_its_geometry_colours_tolerances_and_properties() {
    check(
        &cart(),
        &[
            ("'P-2'", "'W-2'", "wheel"),
            ("'tread'", "'slick'", "wheel"),
            ("'hub'", "'nave'", "wheel"),
            ("'black'", "'white'", "wheel"),
            ("'rod'", "'tube'", "axle"),
            ("'end'", "'middle'", "axle"),
            ("'steel'", "'brass'", "axle"),
            ("0.05", "0.02", "cart"),
            ("'stray'", "'lost'", ""),
        ],
    );
}

#[test]
fn an_assembly_owns_the_usages_and_placements_of_its_components() {
    let edits = [("'left'", "'right'"), ("'seat',(5.)", "'seat',(6.)"), ("'move'", "'shift'")];
    check(&cart(), &edits.map(|(from, to)| (from, to, "cart")));
}

#[test]
fn what_products_share_belongs_to_them_all() {
    check(
        &cart(),
        &[
            ("'grey'", "'blue'", "axle wheel"),
            ("'shared'", "'common'", "axle cart wheel"),
            ("'solids'", "'bodies'", "axle wheel"),
            ("(#29,#36)", "(#29)", "axle"),
        ],
    );
}

#[test]
fn each_face_of_an_exported_assembly_belongs_to_one_part() {
    let (old, new) = (Document::open(HINGE).unwrap(), document(""));
    let diff = Diff::new(&old, &new);
    let mut names = BTreeSet::new();
    for (instance, difference) in old.instances().zip(diff.differences()) {
        if instance.is("ADVANCED_FACE") {
            let owners: Vec<_> = diff.owners(difference).iter().collect();
            assert_eq!(owners.len(), 1, "{instance:?}");
            names.insert(owners[0].name());
        }
    }
    assert!(names.iter().eq(["leaf", "pin"]));
}

fn ifc_file(data: &str) -> String {
    exchange_file(data).replace("AUTOMOTIVE_DESIGN", "IFC4")
}

/// A storey with two walls of one type, a slab, and a door in an opening of the first wall.
fn house() -> String {
    ifc_file(
        "#1=IFCPROJECT('p',#2,'project',$,$,$,$,(#3),#5);#2=IFCOWNERHISTORY('today');
        #3=IFCGEOMETRICREPRESENTATIONCONTEXT('model');#4=IFCGEOMETRICREPRESENTATIONSUBCONTEXT('body',#3);
        #5=IFCUNITASSIGNMENT((#6));#6=IFCSIUNIT(.MILLI.);
        #10=IFCBUILDINGSTOREY('s',#2,'storey',$,$,#11,$);#11=IFCLOCALPLACEMENT($,#12);#12=IFCAXIS2PLACEMENT3D('level');
        #13=IFCRELCONTAINEDINSPATIALSTRUCTURE('c',#2,$,$,(#20,#30,#40),#10);
        #20=IFCWALL('n',#2,'north',$,$,#21,#23);#21=IFCLOCALPLACEMENT(#11,#22);#22=IFCAXIS2PLACEMENT3D('corner');
        #23=IFCPRODUCTDEFINITIONSHAPE($,$,(#24));#24=IFCSHAPEREPRESENTATION(#4,$,$,(#25));#25=IFCMAPPEDITEM(#52,$);
        #30=IFCWALL('o',#2,'south',$,$,$,#33);
        #33=IFCPRODUCTDEFINITIONSHAPE($,$,(#34));#34=IFCSHAPEREPRESENTATION(#4,$,$,(#35));#35=IFCMAPPEDITEM(#52,$);
        #40=IFCSLAB('f',#2,'floor',$,$,$,#43);
        #43=IFCPRODUCTDEFINITIONSHAPE($,$,(#44));#44=IFCSHAPEREPRESENTATION(#4,$,$,(#45));#45=IFCBLOCK('thick');
        #46=IFCSTYLEDITEM(#45,(#47),$);#47=IFCSURFACESTYLE('grey');
        #50=IFCWALLTYPE('t',#2,'standard',$,$,$,(#52));#51=IFCRELDEFINESBYTYPE('d',#2,$,$,(#20,#30),#50);
        #52=IFCREPRESENTATIONMAP($,#53);#53=IFCSHAPEREPRESENTATION(#4,$,$,(#54));#54=IFCBLOCK('tall');
        #55=IFCDOORTYPE('u',#2,'spare','unused');
        #60=IFCOPENINGELEMENT('h',#2,'hole',$,$,#61,$);#61=IFCLOCALPLACEMENT(#21,#62);#62=IFCAXIS2PLACEMENT3D('sill');
        #63=IFCRELVOIDSELEMENT('v',#2,$,$,#20,#60);
        #64=IFCDOOR('e',#2,'door',$,$,#65,$);#65=IFCLOCALPLACEMENT(#61,#66);#66=IFCAXIS2PLACEMENT3D('hinge');
        #67=IFCRELFILLSELEMENT('i',#2,$,$,#60,#64);
        #70=IFCMATERIAL('brick');#71=IFCRELASSOCIATESMATERIAL('m',#2,$,$,(#20,#40),#70);
        #72=IFCMATERIALDEFINITIONREPRESENTATION($,$,(#73),#70);#73=IFCSTYLEDREPRESENTATION(#4,'red');
        #80=IFCPROPERTYSINGLEVALUE('fire');#81=IFCPROPERTYSET('q',#2,'',$,(#80));
        #82=IFCRELDEFINESBYPROPERTIES('r',#2,$,$,(#30,#64),#81);
        #90=IFCMAPCONVERSION(#3,'east');",
    )
}

#[test]
fn an_element_owns_its_shape_style_placement_and_openings() {
    check(
        &house(),
        &[
            ("'thick'", "'thin'", "floor"),
            ("'grey'", "'white'", "floor"),
            ("'level'", "'raised'", "storey"),
            ("'corner'", "'middle'", "north"),
            ("'hole'", "'gap'", "north"),
            ("'sill'", "'step'", "north"),
            ("'hinge'", "'latch'", "door"),
        ],
    );
}

#[test]
fn what_elements_share_belongs_to_them_all() {
    check(
        &house(),
        &[
            ("'tall'", "'low'", "north south"),
            ("'standard'", "'special'", "north south"),
            ("'brick'", "'stone'", "floor north"),
            ("'red'", "'yellow'", "floor north"),
            ("'fire'", "'sound'", "door south"),
        ],
    );
}

#[test]
fn a_shared_list_concerns_only_the_members_that_come_or_go() {
    check(
        &house(),
        &[("(#20,#40)", "(#20,#40,#30)", "south"), ("(#20,#30,#40)", "(#20,#30)", "floor storey")],
    );
}

#[test]
fn types_and_the_project_own_what_nothing_nearer_does() {
    check(&house(), &[("'unused'", "'idle'", "spare")]);
    let edits =
        [("'today'", "'now'"), ("'body'", "'axis'"), (".MILLI.", "$"), ("'east'", "'west'")];
    check(&house(), &edits.map(|(from, to)| (from, to, "project")));
}

#[test]
fn cycles_and_long_chains_have_owners() {
    let links: String = (10..20_000).map(|id| format!("#{id}=IFCLINK(#{});\n", id + 1)).collect();
    let text = ifc_file(&format!(
        "#1=IFCWALL('a',$,'a',$,$,$,#10);#2=IFCWALL('b',$,'b',$,$,$,#9000);{links}#20000=IFCEND('x',#10);
         #3=IFCOPENINGELEMENT('c',$,'c');#4=IFCRELVOIDSELEMENT('d',$,$,$,#3,#3);"
    ));
    assert_eq!(owners(&load(&text), &load(text.replace("'x'", "'y'"))), "a b");

    let level = |n| product(n, &format!("level-{n}")) + &usage(10 * n + 3, n, n % 3000 + 1);
    let text = exchange_file(&(1..=3000).map(level).collect::<String>());
    assert_eq!(owners(&load(&text), &load(text.replace("'P-7'", "'Q-7'"))), "level-7");
}

/// Returns a file in which some walls share a property set, of which the first `changed`
/// properties have another value.
pub(crate) fn walls_with_properties(walls: usize, properties: usize, changed: usize) -> String {
    let mut data = String::new();
    for n in 1..=walls {
        data += &format!("#{n}0=IFCWALL('{n}',$,'wall {n}');\n");
    }
    for n in 1..=properties {
        data += &format!("#{n}1=IFCPROPERTYSINGLEVALUE('{n}',$,{});\n", u8::from(n <= changed));
    }
    let list = |count, end| (1..=count).map(|n| format!("#{n}{end}")).collect::<Vec<_>>().join(",");
    data += &format!("#2=IFCPROPERTYSET('s',$,'',$,({}));", list(properties, 1));
    ifc_file(&format!("{data}#3=IFCRELDEFINESBYPROPERTIES('r',$,$,$,({}),#2);", list(walls, 0)))
}

#[test]
fn owners_are_cut_short_only_if_they_would_outgrow_the_files() {
    let old = load(walls_with_properties(3000, 3000, 0));
    for (changed, listed) in [(10, 3000), (3000, 16)] {
        let new = load(walls_with_properties(3000, 3000, changed));
        let diff = Diff::new(&old, &new);
        assert_eq!(diff.differences().len(), changed);
        for difference in diff.differences() {
            let owners = diff.owners(difference);
            assert_eq!((owners.iter().len(), owners.is_complete()), (listed, listed == 3000));
        }
    }
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn nearly_all_of_a_real_file_has_an_owner() {
    let empty = document("");
    let mut instances = 0;
    let mut without_owner = 0;
    for (_, doc) in crate::corpus::readable_files() {
        if doc.instances_of("PRODUCT_DEFINITION").next().is_some() {
            let diff = Diff::new(&doc, &empty);
            instances += diff.differences().len();
            without_owner +=
                diff.differences().iter().filter(|it| diff.owners(it).iter().len() == 0).count();
        }
    }
    assert!(
        instances > 100_000 && without_owner < instances / 50,
        "{without_owner} of {instances}"
    );
}
