//! What comes along with an extracted element, storey or building.

use part21::Document;
use part21::graph::Readable;
use part21::product::{Assembly, IfcModel};

use crate::extract::{extracted, ids};
use crate::ifc::{cabin, facts, tree};
use crate::sample;

fn record(doc: &Document<'_>, id: u64) -> String {
    Readable::from(doc.instance(id).unwrap()).to_string()
}

/// Returns those of `wanted` that the document has.
fn among(doc: &Document<'_>, wanted: &[u64]) -> Vec<u64> {
    wanted.iter().copied().filter(|&id| doc.get(id).is_some()).collect()
}

const CHAIN: &str = "Cabin, .Clearing, ..Hut, ...Ground floor";

#[test]
fn a_wall_brings_the_project_and_shared_relationships_keep_only_it() {
    let wall = extracted(&Document::open(sample("shed.ifc")).unwrap(), &[10]);
    assert_eq!(ids(&wall), [1, 2, 3, 4, 5, 6, 10, 11, 12, 13, 14, 15, 16, 30, 31, 32, 33, 40, 41]);
    assert!(
        record(&wall, 33).ends_with("(#10), #32)") && record(&wall, 41).ends_with("(#10), #40)")
    );
}

#[test]
fn a_wall_brings_its_opening_material_properties_and_building() {
    let doc = Document::open(sample("wall-with-opening.ifc")).unwrap();
    assert_eq!(ids(&extracted(&doc, &[15])), ids(&doc));
}

#[test]
fn each_element_stays_as_it_was() {
    let look = |doc: &Document<'_>, id| {
        let assembly = Assembly::new(doc).unwrap();
        let is_it = |it: &part21::product::Occurrence<'_>| it.definition().instance().id() == id;
        let occurrence = assembly.occurrences().find(is_it).unwrap();
        let facts = facts(IfcModel::new(doc).unwrap().get(id).unwrap());
        (
            facts,
            occurrence.colours(),
            occurrence.bodies().map(|it| it.placement()).collect::<Vec<_>>(),
        )
    };
    let doc = cabin(&[]);
    for id in [100, 120, 140, 160] {
        assert_eq!(look(&extracted(&doc, &[id]), id.into()), look(&doc, id.into()));
    }
}

#[test]
fn a_wall_brings_its_door_but_no_neighbour_and_no_terrain() {
    let doc = cabin(&[]);
    let wall = extracted(&doc, &[100]);
    assert_eq!(tree(&wall), format!("{CHAIN}, ....South wall, ....Front door"));
    assert_eq!(
        among(&wall, &[9, 17, 75, 80, 81, 130, 138, 146, 150, 170]),
        [9, 75, 80, 130, 138, 146, 150]
    );
    assert!(record(&wall, 10).contains("#11, $, $") && record(&wall, 80).contains("(#106)"));
    assert_eq!(among(&extracted(&doc, &[100, 120]), &[81]), [81]);
    assert_eq!(tree(&extracted(&doc, &[81])), tree(&extracted(&doc, &[100, 120])));
}

#[test]
fn a_door_brings_its_wall_only_where_the_model_needs_it() {
    assert_eq!(tree(&extracted(&cabin(&[]), &[140])), format!("{CHAIN}, ....Front door"));
    let door = extracted(&cabin(&[("'IFC4'", "'IFC2X3'")]), &[140]);
    assert_eq!(among(&door, &[100, 107, 120, 130, 137, 138, 145, 146]), [100, 130, 138, 145, 146]);
    let loose = cabin(&[("(#100,#120,#140),#30", "(#100),#30")]);
    assert_eq!(
        tree(&extracted(&loose, &[140])),
        format!("{CHAIN}, ....South wall, .....Front door")
    );
}

#[test]
fn a_part_brings_the_openings_of_its_whole() {
    let doc = cabin(&[("#81=", "#900=IFCRELAGGREGATES('',$,$,$,#100,(#120));#81=")]);
    assert_eq!(
        among(&extracted(&doc, &[120]), &[100, 107, 127, 137, 140, 900]),
        [100, 127, 137, 900]
    );
    assert_eq!(among(&extracted(&doc, &[100]), &[107, 127]), [107, 127]);
}

#[test]
fn a_storey_a_building_and_a_project_bring_all_that_is_in_them() {
    let doc = cabin(&[]);
    let without_terrain: Vec<_> =
        ids(&doc).into_iter().filter(|id| !(13..=17).contains(id)).collect();
    for id in [20, 30] {
        assert_eq!(ids(&extracted(&doc, &[id])), without_terrain);
    }
    for id in [1, 10] {
        assert_eq!(ids(&extracted(&doc, &[id])), ids(&doc));
    }
    assert_eq!(tree(&extracted(&doc, &[40])), format!("{CHAIN}, ....Room, .....Bench"));
}

#[test]
fn groups_ports_georeferences_and_the_properties_of_materials_come_along() {
    let more =
        "#900=IFCSYSTEM('',$,'s',$,$);#901=IFCRELASSIGNSTOGROUP('',$,$,$,(#120,#160),$,#900);
        #902=IFCDISTRIBUTIONPORT('',$,$,$,$,$,$,$,$,$);#903=IFCRELNESTS('',$,$,$,#120,(#902));
        #904=IFCMAPCONVERSION(#8,#905,1.,2.,3.,$,$,$);#905=IFCPROJECTEDCRS('x',$,$,$,$,$,$);
        #906=IFCMATERIALPROPERTIES('p',$,(#52),#61);#907=IFCSHAPEASPECT((#126),$,$,.T.,#127);
        #908=IFCRELSPACEBOUNDARY('',$,$,$,#40,#120,$,.PHYSICAL.,.EXTERNAL.);#81=";
    let doc = cabin(&[("#81=", more)]);
    let all: Vec<_> = (900..=908).collect();
    let wall = extracted(&doc, &[120]);
    assert_eq!(among(&wall, &all), all[..8]);
    assert!(record(&wall, 901).contains("(#120)"));
    assert_eq!(among(&extracted(&doc, &[140]), &all), [904, 905]);
    assert_eq!(among(&extracted(&doc, &[900]), &[100, 127, 167, 908]), [127, 167, 908]);
}
