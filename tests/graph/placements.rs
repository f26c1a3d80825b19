//! Units, and the matrices of occurrences and bodies.

use part21::product::{Assembly, Placement, Units};
use part21::{Code, Document};

use crate::{HINGE, document, product, usage, with_short_names};

/// The contexts `#1` in millimetres and radians and `#2` in inches and degrees, and the origin
/// `#3`.
const CONTEXTS: &str = "
    #1=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#4,#5))
      REPRESENTATION_CONTEXT('',''));
    #2=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#7,#6))
      REPRESENTATION_CONTEXT('',''));
    #3=AXIS2_PLACEMENT_3D('',#9003,$,$);#9003=CARTESIAN_POINT('',(0.,0.,0.));
    #4=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
    #5=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));
    #6=(CONVERSION_BASED_UNIT('INCH',#8)LENGTH_UNIT()NAMED_UNIT($));
    #7=(CONVERSION_BASED_UNIT('DEGREE',#9)NAMED_UNIT($)PLANE_ANGLE_UNIT());
    #8=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#4);
    #9=PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(0.01745329252),#5);";

/// A [`product`] with the representation `#n5`.
pub(crate) fn shaped(n: usize, items: &str, context: usize) -> String {
    product(n, &format!("p{n}"))
        + &format!(
            "#{n}3=PRODUCT_DEFINITION_SHAPE('','',#{n}2);
             #{n}4=SHAPE_DEFINITION_REPRESENTATION(#{n}3,#{n}5);
             #{n}5=SHAPE_REPRESENTATION('',({items}),#{context});"
        )
}

/// A [`usage`] that the relationship `#id3` places by a transformation.
pub(crate) fn placed(id: usize, parent: usize, child: usize, transformation: &str) -> String {
    usage(id, parent, child)
        + &format!(
            "#{id}1=PRODUCT_DEFINITION_SHAPE('','',#{id});
             #{id}2=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{id}3,#{id}1);
             #{id}3=(REPRESENTATION_RELATIONSHIP('','',#{child}5,#{parent}5)
               REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{id}4)
               SHAPE_REPRESENTATION_RELATIONSHIP());#{id}4={transformation};"
        )
}

/// An axis placement whose z axis points up.
fn frame(id: usize, origin: &str, x: &str) -> String {
    format!(
        "#{id}=AXIS2_PLACEMENT_3D('',#{id}1,$,#{id}2);#{id}1=CARTESIAN_POINT('',({origin}));
         #{id}2=DIRECTION('',({x}));"
    )
}

fn with_contexts(data: &str) -> Document<'static> {
    document(&format!("{CONTEXTS}{data}"))
}

/// Where a placement takes the point (1, 2, 3), to a nanometre.
fn image(placement: Option<Placement>) -> Option<[f64; 3]> {
    Some(placement?.apply([1.0, 2.0, 3.0]).map(|it| (it * 1e6).round() / 1e6))
}

/// Returns the [`image`] for each occurrence, and the codes of the diagnostics.
fn outcome(data: &str) -> (Vec<Option<[f64; 3]>>, Vec<Code>) {
    let doc = with_contexts(data);
    let assembly = Assembly::new(&doc).unwrap();
    let codes = assembly.occurrences().diagnostics().iter().map(|it| it.code()).collect();
    (assembly.occurrences().map(|it| image(it.placement())).collect(), codes)
}

fn images(data: &str) -> Vec<[f64; 3]> {
    let (images, codes) = outcome(data);
    assert_eq!(codes, []);
    images.into_iter().map(Option::unwrap).collect()
}

/// A parent in millimetres lays its child's frame `#700`, which is in inches, on its own `#800`.
fn pair() -> String {
    shaped(1, "#800", 1)
        + &shaped(2, "#700", 2)
        + &frame(700, "1.,0.,0.", "1.,0.,0.")
        + &frame(800, "100.,0.,0.", "0.,5.,1.")
        + &placed(100, 1, 2, "ITEM_DEFINED_TRANSFORMATION('','',#700,#800)")
}

const IN_PAIR: [f64; 3] = [98.0, -24.4, 3.0];

#[test]
fn units_may_be_converted_and_mixed() {
    let sizes = |doc: &Document<'_>| -> Vec<_> {
        Units::of_document(doc).into_iter().map(|it| (it.length(), it.angle())).collect()
    };
    let doc = with_contexts(&pair());
    let both = [(Some(0.001), Some(1.0)), (Some(0.0254), Some(0.01745329252))];
    assert_eq!(sizes(&doc), both);
    assert_eq!(sizes(&with_short_names(&doc)), both);
    let assembly = Assembly::new(&doc).unwrap();
    let lengths: Vec<_> = assembly.definitions().map(|it| it.units().unwrap().length()).collect();
    assert_eq!(lengths, [Some(0.001), Some(0.0254)]);

    // A context that no shape is in does not count.
    assert_eq!(sizes(&with_contexts(&shaped(1, "#3", 2))), both[1..]);
    let changed = |old, new| sizes(&document(&(CONTEXTS.replace(old, new) + &shaped(1, "#3", 2))));
    let foot = "(12.),#60);#60=(CONVERSION_BASED_UNIT('',#61)LENGTH_UNIT());
        #61=MEASURE_WITH_UNIT(2.54,#62);#62=SI_UNIT(*,.CENTI.,.METRE.);";
    assert_eq!(changed("(25.4),#4);", foot)[0].0, Some(0.3048));
    for broken in ["(25.4),#6);", "(0.),#4);", "(-1.),#4);", "(25.4),#99);"] {
        assert_eq!(changed("(25.4),#4);", broken)[0].0, None, "{broken}");
    }
}

#[test]
fn each_frame_is_in_the_units_of_its_representation() {
    assert_eq!(images(&pair()), [IN_PAIR]);
}

#[test]
fn swapped_representations_and_frames_give_the_same_matrix() {
    let representations = |data: &str| data.replace("'','',#25,#15)", "'','',#15,#25)");
    let frames = |data: &str| data.replace("'','',#700,#800)", "'','',#800,#700)");
    for data in [representations(&pair()), frames(&pair()), frames(&representations(&pair()))] {
        assert_ne!(data, pair());
        assert_eq!(images(&data), [IN_PAIR]);
    }
}

#[test]
fn matrices_multiply_from_the_root_down() {
    let data = pair()
        + &shaped(3, "#600", 2)
        + &frame(600, "0.,0.,2.", "-1.,0.,0.")
        + &placed(200, 3, 1, "ITEM_DEFINED_TRANSFORMATION('','',#3,#600)")
        + &placed(300, 3, 2, "ITEM_DEFINED_TRANSFORMATION('','',#3,#3)");
    assert_eq!(images(&data), [[-98.0, 24.4, 53.8], [1.0, 2.0, 3.0]]);
    let doc = with_contexts(&data);
    let assembly = Assembly::new(&doc).unwrap();
    let path: Vec<_> =
        assembly.occurrences().next().unwrap().path().map(|it| it.id().get()).collect();
    assert_eq!(path, [200, 100]);
}

#[test]
fn an_operator_may_scale_and_mirror() {
    let operator = "CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',$,#601,#602,2.,$)";
    let data = shaped(1, "#3", 2)
        + &shaped(2, "#3", 1)
        + &placed(100, 1, 2, operator)
        + "#601=DIRECTION('',(0.,-1.,0.));#602=CARTESIAN_POINT('',(10.,0.,0.));";
    assert_eq!(images(&data), [[256.0, -4.0, 6.0]]);
}

/// As the [`pair`], but by the mapped item `#500`, and with a second one that does not move.
fn mapped_pair() -> String {
    shaped(1, "#500,#501", 1)
        + &shaped(2, "#700,#26", 2)
        + &frame(700, "1.,0.,0.", "1.,0.,0.")
        + &frame(800, "100.,0.,0.", "0.,1.,0.")
        + "#26=MANIFOLD_SOLID_BREP('',$);#500=MAPPED_ITEM('first',#502,#800);
           #501=MAPPED_ITEM('second',#502,#3);#502=REPRESENTATION_MAP(#700,#25);"
}

#[test]
fn mapped_items_place_components_with_or_without_usages() {
    let expected = [IN_PAIR, [-24.4, 2.0, 3.0]];
    assert_eq!(images(&mapped_pair()), expected);
    let with_usages = mapped_pair() + &usage(100, 1, 2) + &usage(200, 1, 2);
    assert_eq!(images(&with_usages), expected);
    // A copy that no usage accounts for is a body of the parent.
    let doc = with_contexts(&(mapped_pair() + &usage(100, 1, 2)));
    let assembly = Assembly::new(&doc).unwrap();
    let bodies = assembly.occurrences().flat_map(|it| it.bodies());
    assert!(bodies.map(|it| image(it.placement()).unwrap()).eq([expected[1], expected[0]]));
    let tied = "#101=PRODUCT_DEFINITION_SHAPE('','',#100);#103=SHAPE_REPRESENTATION('',(#501),#1);
        #102=SHAPE_DEFINITION_REPRESENTATION(#101,#103);";
    assert_eq!(images(&(with_usages + tied)), [expected[1], expected[0]]);
}

#[test]
fn a_mapped_shape_that_is_no_product_gives_placed_bodies() {
    let data = mapped_pair().replace("#24=SHAPE_DEFINITION_REPRESENTATION(#23,#25);", "");
    let doc = with_contexts(&data);
    let assembly = Assembly::new(&doc).unwrap();
    let bodies = assembly.roots().next().unwrap().bodies();
    let found: Vec<_> = bodies.map(|it| (it.units().length(), image(it.placement()))).collect();
    assert_eq!(found, [(Some(0.0254), Some(IN_PAIR)), (Some(0.0254), Some([-24.4, 2.0, 3.0]))]);

    let cyclic = data.replace("(#700,#26)", "(#700,#26,#501)");
    assert_eq!(outcome(&cyclic).1, [Code::BAD_PLACEMENT]);
}

#[test]
fn what_is_assumed_or_unknown_is_reported() {
    let unplaced = shaped(1, "#3", 1) + &shaped(2, "#3", 1) + &usage(100, 1, 2);
    assert_eq!(outcome(&unplaced), (vec![Some([1.0, 2.0, 3.0])], vec![Code::PLACEMENT_ASSUMED]));
    let without_unit = pair().replace("(#700),#2)", "(#700),$)");
    assert_eq!(outcome(&without_unit), (vec![Some([98.0, 0.0, 3.0])], vec![Code::UNIT_ASSUMED]));
    let twice = pair()
        + "#1005=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#1006,#1001);
           #1006=SHAPE_REPRESENTATION_RELATIONSHIP('','',#25,#15);";
    assert_eq!(outcome(&twice), (vec![Some(IN_PAIR)], vec![Code::PLACEMENT_ASSUMED]));
    let faults = [
        ("0.,5.,1.", "0.,0.,1.", Code::BAD_PLACEMENT),
        ("0.,5.,1.", "0.,0.,0.", Code::BAD_PLACEMENT),
        ("100.,0.,0.", "100.", Code::BAD_PLACEMENT),
        ("#700,#800)", "#700,#4)", Code::BAD_PLACEMENT),
        ("#700,#800)", "#700,#99)", Code::DANGLING_REFERENCE),
        ("(#1003,#1001)", "(#99,#1001)", Code::DANGLING_REFERENCE),
        ("'','',#25,#15)", "'','',#99,#15)", Code::DANGLING_REFERENCE),
    ];
    for (old, new, code) in faults {
        assert_eq!(outcome(&pair().replace(old, new)), (vec![None], vec![code]), "{new}");
    }
}

#[test]
fn occurrences_and_bodies_are_worked_out_one_at_a_time() {
    let level =
        |n| product(n, "level") + &usage(10 * n + 3, n, n + 1) + &usage(10 * n + 4, n, n + 1);
    let doc = document(&((1..=100).map(level).collect::<String>() + &product(101, "last")));
    let assembly = Assembly::new(&doc).unwrap();
    assert_eq!(assembly.occurrences().total(), 1 << 100);
    assert_eq!(assembly.occurrences().nth(1000).unwrap().path().len(), 100);

    let twice = |n: usize| {
        format!(
            "#{n}5=SHAPE_REPRESENTATION('',(#{n}6,#{n}7),#1);#{n}6=MAPPED_ITEM('',#{n}8,#3);
             #{n}7=MAPPED_ITEM('',#{n}8,#3);#{n}8=REPRESENTATION_MAP(#3,#{}5);",
            n + 1
        )
    };
    let data = shaped(1, "#26", 1)
        + &(2..100).map(twice).collect::<String>()
        + "#1005=SHAPE_REPRESENTATION('',(#1006),#1);#1006=MANIFOLD_SOLID_BREP('',$);";
    let doc = with_contexts(&data);
    let assembly = Assembly::new(&doc).unwrap();
    let only = assembly.occurrences().next().unwrap();
    assert_eq!(only.bodies().nth(1000).unwrap().instance().id().get(), 1006);
    assert!(only.colours().is_empty());
}

#[test]
fn short_names_give_the_same_occurrences() {
    let list = |doc: &Document<'_>| -> Vec<_> {
        let assembly = Assembly::new(doc).unwrap();
        assembly.occurrences().map(|it| (it.placement(), it.colours())).collect()
    };
    let doc = Document::open(HINGE).unwrap();
    assert_eq!(list(&with_short_names(&doc)), list(&doc));
    assert!(
        list(&doc).iter().all(|(placement, colours)| placement.is_some() && colours.len() == 1)
    );
}
