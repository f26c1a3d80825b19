//! Bulk access: nested lists and columns as flat arrays.

use std::fmt::Debug;

use part21::{Array, Code, Document, FromValue, Id, Instance, Limits, ReadOptions, Reader};
use proptest::prelude::*;
use proptest::sample::select;

use crate::generate::seeded;
use crate::laws::file;
use crate::{SAMPLE, fault, recovered};

fn array<T: for<'a> FromValue<'a>>(parameter: &str) -> part21::Result<Array<T>> {
    recovered(format!("#1=A({parameter});")).instance(1)?.record().get(0)
}

fn rows<T: Clone>(array: &Array<T>) -> Vec<Vec<T>> {
    array.rows().map(<[T]>::to_vec).collect()
}

#[test]
fn only_rectangular_lists_have_a_shape() {
    let cases: [(&str, Option<&[usize]>); 9] = [
        ("()", Some(&[0])),
        ("((),())", Some(&[2, 0])),
        ("(1,2,3)", Some(&[3])),
        ("(((1,2)),((3,4)),((5,6)))", Some(&[3, 1, 2])),
        ("T((LINE((1,2)),ARC(U((N(3),4)))))", Some(&[2, 2])),
        ("((1,2),(3),(4,5,6))", None),
        ("((),(1))", None),
        ("((1),())", None),
        ("(((1),(2,3)),((4),(5,6)))", None),
    ];
    for (text, shape) in cases {
        assert_eq!(array::<i64>(text).unwrap().shape(), shape, "{text}");
    }
}

#[test]
fn single_values_convert_as_they_do_for_get() {
    assert_eq!(array::<f64>("(1,2.5,LENGTH(-3.E2))").unwrap().values(), [1.0, 2.5, -300.0]);
    assert_eq!(array::<Option<i64>>("(1,$,*)").unwrap().values(), [Some(1), None, None]);
    assert_eq!(array::<Id>("((#4),(#5))").unwrap().values(), [Id::new(4), Id::new(5)]);
    assert_eq!(fault(array::<u32>("(1,-1)")).code(), Code::WRONG_VALUE);

    let doc = recovered("#1=A((#2,#1));#2=B();");
    let followed = doc.column::<Instance<'_>>("A", 0).unwrap();
    assert!(followed.values().iter().copied().eq(doc.instances().rev()));
}

#[test]
fn a_mismatch_names_the_member_and_the_cause() {
    let cases = [
        ("$", "expected a list, found `$` (no value)"),
        ("((1,2),(3,4,5.))", "member 1: member 2: expected an integer, found the real 5.0"),
        ("(1,$)", "member 1: expected an integer, found `$` (no value)"),
        ("((1),$)", "member 1: expected a list like those before it, found `$` (no value)"),
        ("((),T(1))", "member 1: expected a list like those before it, found the integer 1"),
        ("(1,(2,3))", "member 1: expected a single value like those before it, found a list of 2"),
    ];
    for (text, cause) in cases {
        assert_eq!(fault(array::<i64>(text)).message(), format!("parameter 0 of A: {cause}"));
    }
}

#[test]
fn a_stream_gives_arrays_and_their_vector_is_not_copied() {
    let bytes = file("#1=A('',((1.,2.),(3.,4.)));");
    let mut reader = Reader::new(&bytes[..]).unwrap();
    let array: Array<f64> = reader.next_record().unwrap().unwrap().get(1).unwrap();
    let address = array.values().as_ptr();
    let values = array.into_values();
    assert_eq!((values.as_ptr(), &values[..]), (address, &[1.0, 2.0, 3.0, 4.0][..]));
}

#[test]
fn deep_nesting_needs_no_stack() {
    let [open, close] = ["(T(", "))"].map(|text| text.repeat(100_000));
    let options = ReadOptions::new().limits(Limits::new().nesting(usize::MAX));
    let doc = options.parse_vec(file(format!("#1=A({open}7.5{close});"))).unwrap();
    let column = doc.column::<f64>("A", 0).unwrap();
    assert_eq!(column.shape().unwrap(), vec![1; 100_001]);
    assert_eq!(rows(&column), [[7.5]]);
    assert!(fault(doc.column::<i64>("A", 0)).message().len() < 200);
}

#[test]
fn a_column_has_the_rows_of_instances_of() {
    let doc = Document::parse(
        "ISO-10303-21; HEADER; FILE_SCHEMA(('AUTOMOTIVE_DESIGN')); ENDSEC; DATA;
        #9=CARTESIAN_POINT('',(1.,2.,3.)); #8=DIRECTION('',(0.,1.)); #7=CRTPNT('',(4.,5.));
        #6=cartesian_point('',(6.,7\n0.)); #5 = /* ( */ CARTESIAN_POINT('(0.)', ( 8 ) );
        #4=(CRTPNT((9.,10.))POINT()REPRESENTATION_ITEM('')); #3=(A()B());
        ENDSEC; END-ISO-10303-21;",
    )
    .unwrap();
    let expected = [&[1.0, 2.0, 3.0][..], &[4.0, 5.0], &[6.0, 70.0], &[8.0], &[9.0, 10.0]];
    for keyword in ["CARTESIAN_POINT", "crtpnt"] {
        assert_eq!(rows(&doc.column::<f64>(keyword, 1).unwrap()), expected);
    }
    for keyword in ["LINE", ""] {
        let none = doc.column::<f64>(keyword, 1).unwrap();
        assert_eq!((none.shape(), none.rows().len()), (Some(&[0][..]), 0));
    }
}

#[test]
fn a_column_holds_the_same_attribute_of_simple_and_complex_instances() {
    let doc = recovered("#1=(BASE(1)CURVE(2,3)WEIGHTS(4));#2=CURVE(5,6,7);");
    let column = |keyword, index| doc.column::<i64>(keyword, index).map(Array::into_values);
    assert_eq!(column("CURVE", 1).unwrap(), [2, 6]);
    assert_eq!(column("CURVE", 2).unwrap(), [3, 7]);
    assert_eq!(column("CURVE", -2).unwrap(), [2, 6]);
    assert_eq!(column("WEIGHTS", -1).unwrap(), [4]);
    for index in [0, 3, -3, -4, isize::MIN, isize::MAX] {
        let fault = fault(column("CURVE", index));
        assert_eq!(fault.code(), Code::NO_SUCH_PARAMETER);
        assert!(fault.message().contains(&format!("parameter {index} ")), "{fault}");
    }
}

#[test]
fn an_index_never_means_another_attribute_in_another_file() {
    for simple in ["", "#1=P('',1.);#2=P('',1.,2.);", "#1=P('',1.,2.,$);#2=P('',1.,2.);"] {
        let doc = recovered(format!("{simple}#3=(P(1.,2.)Q(''));"));
        assert!(
            fault(doc.column::<f64>("P", 1)).message().contains("cannot be placed"),
            "{simple}"
        );
    }
    let doc = recovered("#1=P((1.),(2.));#2=P((3.));#3=P((4.),(5.));".to_owned() + &" ".repeat(99));
    assert_eq!(doc.column::<f64>("P", -1).unwrap().values(), [2.0, 3.0, 5.0]);
}

#[test]
fn a_column_reports_a_fault_as_get_does() {
    for faulty in ["A('',(1.,'x'))", "a('',(1.,$))", "A('')", "(A('',(.T.))B())"] {
        let doc = recovered(format!("#1=A('',(1.,2.));\n#2={faulty};"));
        let part = doc.instance(2).unwrap().part("A").unwrap();
        assert_eq!(fault(doc.column::<f64>("A", 1)), fault(part.get::<Vec<f64>>(1)), "{faulty}");
    }
}

#[test]
fn a_column_spans_a_large_file() {
    let data: String = (1..=140_000).map(|id| format!("#{id}=A(({id}));")).collect();
    let column = recovered(data).column::<i64>("A", 0).unwrap();
    assert_eq!(column.shape(), Some(&[140_000, 1][..]));
    assert!(column.into_values().into_iter().eq(1..=140_000));
}

/// Holds a column equal to what `get` gives for each simple instance. Returns the number of rows.
fn check_column<'d, T>(doc: &'d Document<'d>, keyword: &str, index: usize) -> usize
where
    T: FromValue<'d, &'d Document<'d>> + PartialEq + Debug,
{
    let column = doc.column::<T>(keyword, index as isize).unwrap();
    assert_eq!(column.rows().len(), doc.instances_of(keyword).count());
    for (instance, row) in doc.instances_of(keyword).zip(column.rows()) {
        if let Ok(single) = instance.get::<T>(index) {
            assert_eq!(row, [single]);
        } else if !instance.is_complex() {
            assert_eq!(row, instance.get::<Array<T>>(index).unwrap().values());
        }
    }
    column.rows().len()
}

#[test]
fn the_sample_gives_all_its_points() {
    assert!(check_column::<f64>(&Document::open(SAMPLE).unwrap(), "CARTESIAN_POINT", 1) > 0);
}

fn corpus(name: &str) -> String {
    format!("{}/corpus/{name}", std::env::var("PART21_SHARED").expect("PART21_SHARED is not set"))
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn real_files_give_their_points_knots_and_control_nets() {
    let table = std::fs::read_to_string(corpus("expected.tsv")).unwrap();
    let mut ragged_files = 0;
    let mut rational_surfaces = 0;
    for (name, _) in table.lines().filter_map(|line| line.split_once("\treads\t")) {
        let doc = Document::open(corpus(name)).unwrap();
        check_column::<f64>(&doc, "CARTESIAN_POINT", 1);
        let points = doc.column::<f64>("CARTESIAN_POINT", 1).unwrap();
        ragged_files += usize::from(points.shape().is_none());

        let curve = "B_SPLINE_CURVE_WITH_KNOTS";
        let multiplicities = doc.column::<i64>(curve, -3).unwrap();
        let knots = doc.column::<f64>(curve, -2).unwrap();
        assert!(knots.lengths(1).eq(multiplicities.lengths(1)), "{name}");
        if doc.instances_of(curve).any(|instance| !instance.is_complex()) {
            assert_eq!(doc.column::<f64>(curve, 7).unwrap(), knots, "{name}");
        }
        let nets = doc.column::<Id>("B_SPLINE_SURFACE", -5).unwrap();
        let weights = doc.column::<f64>("RATIONAL_B_SPLINE_SURFACE", -1).unwrap();
        assert!(nets.lengths(2).eq(weights.lengths(2)), "{name}");
        rational_surfaces += nets.rows().len();
    }
    assert!(ragged_files > 0 && rational_surfaces > 0);
}

#[test]
#[ignore = "needs PART21_SHARED"]
fn real_files_give_their_meshes() {
    let open = |name| Document::open(corpus(name)).unwrap();
    let ifc = open("xBimTeam+XbimEssentials/tessellation-with-blob-texture.ifc");
    assert!(check_column::<f64>(&ifc, "IFCCARTESIANPOINTLIST3D", 0) > 0);
    assert!(check_column::<u32>(&ifc, "IFCTRIANGULATEDFACESET", 3) > 0);
    let curves = open("xBimTeam+XbimEssentials/DirectrixDerivedReferenceSweptAreaSolid-1.ifc");
    let segments: Array<i64> = curves.instance(19).unwrap().get(1).unwrap();
    assert_eq!(rows(&segments), [[1, 2], [2, 3], [3, 4], [4, 1]]);

    let mesh = open("tsun7170+STEPswiftcode/nist_ftc_08_asme1_ap242-e1-tg.stp");
    let counts = mesh.column::<usize>("COORDINATES_LIST", 1).unwrap().into_values();
    let vertices = mesh.column::<f64>("COORDINATES_LIST", 2).unwrap();
    assert!(!counts.is_empty() && vertices.lengths(1).eq(counts));
    assert!(vertices.lengths(2).all(|length| length == 3));
    assert!(check_column::<i64>(&mesh, "COMPLEX_TRIANGULATED_FACE", 6) > 0);
}

/// Nested `Vec`s, which an [`Array`] is compared with.
trait Nested: for<'a> FromValue<'a> {
    /// Adds the single values to `flat`, and the length of each list to `lengths` by its depth.
    fn flatten(&self, flat: &mut Vec<f64>, lengths: &mut [Vec<usize>]);
}

impl Nested for f64 {
    fn flatten(&self, flat: &mut Vec<f64>, _: &mut [Vec<usize>]) {
        flat.push(*self);
    }
}

impl<T: Nested> Nested for Vec<T> {
    fn flatten(&self, flat: &mut Vec<f64>, lengths: &mut [Vec<usize>]) {
        lengths[0].push(self.len());
        for member in self {
            member.flatten(flat, &mut lengths[1..]);
        }
    }
}

/// All that an [`Array`] tells.
#[derive(Debug, PartialEq)]
struct Contents {
    values: Vec<f64>,
    rows: Vec<Vec<f64>>,
    lengths: [Vec<usize>; 5],
    shape: Option<Vec<usize>>,
}

impl Contents {
    fn of_array(array: Array<f64>) -> Self {
        Self {
            rows: rows(&array),
            lengths: std::array::from_fn(|depth| array.lengths(depth).collect()),
            shape: array.shape().map(<[usize]>::to_vec),
            values: array.into_values(),
        }
    }

    /// Converts the first parameter to a `Vec` of `Row`, if it is one.
    fn of_vectors<Row: Nested>(instance: Instance<'_>) -> Option<Self> {
        let nested: Vec<Row> = instance.record().get(0).ok()?;
        let mut lengths = [vec![nested.len()], vec![], vec![], vec![], vec![]];
        let mut rows = vec![Vec::new(); nested.len()];
        for (row, flat) in nested.iter().zip(&mut rows) {
            row.flatten(flat, &mut lengths[1..]);
        }
        let used = lengths.iter().filter(|level| !level.is_empty());
        let shape = used.map(|level| level.iter().all(|&it| it == level[0]).then_some(level[0]));
        Some(Self { values: rows.concat(), shape: shape.collect(), rows, lengths })
    }
}

/// A value whose numbers lie `depth` lists deep, apart from a rare fault. Its lists usually have
/// `width` members.
fn nested_text(depth: usize, width: usize) -> BoxedStrategy<String> {
    let usual = match depth {
        0 => r"-?[0-9]{1,9}(\.[0-9]{0,17}(E-?[0-9])?)?".boxed(),
        _ => {
            let members = |length| prop::collection::vec(nested_text(depth - 1, width), length);
            let comma = select(vec![",", ",", " , ", ",/*)*/\n"]);
            (prop_oneof![6 => members(width..=width), 1 => members(0..=3)], comma)
                .prop_map(|(members, comma)| format!("({})", members.join(comma)))
                .boxed()
        }
    };
    let faults = select(vec!["$", "'a'", "()", "1", "(1)"]).prop_map(str::to_owned);
    let wrappers =
        prop_oneof![12 => Just(("", "")), 1 => select(vec![("T(", ")"), ("t(U(", "))")])];
    (prop_oneof![60 => usual, 1 => faults], wrappers)
        .prop_map(|(text, (open, close))| format!("{open}{text}{close}"))
        .boxed()
}

fn row_texts() -> impl Strategy<Value = Vec<(&'static str, String)>> {
    (0..=3_usize, 1..=3_usize).prop_flat_map(|(depth, width)| {
        let before = prop_oneof![4 => Just("''"), 1 => select(vec!["'a,('", "(1,(2))", "T(#1)"])];
        prop::collection::vec((before, nested_text(depth, width)), 0..6)
    })
}

proptest! {
    #![proptest_config(seeded(500))]

    /// The same rows are written as one list, and as one instance each.
    #[test]
    fn arrays_and_columns_equal_nested_vectors(rows in row_texts()) {
        let members: Vec<_> = rows.iter().map(|(_, row)| row.as_str()).collect();
        let mut data = format!("#1=ALL(({}));", members.join(","));
        for ((before, row), id) in rows.iter().zip(2..) {
            data += &format!("#{id}=ROW({before},{row});");
        }
        let doc = ReadOptions::new().parse_vec(file(data))?;
        let all = doc.instance(1)?;
        let expected = Contents::of_vectors::<f64>(all)
            .or_else(|| Contents::of_vectors::<Vec<f64>>(all))
            .or_else(|| Contents::of_vectors::<Vec<Vec<f64>>>(all))
            .or_else(|| Contents::of_vectors::<Vec<Vec<Vec<f64>>>>(all))
            .or_else(|| Contents::of_vectors::<Vec<Vec<Vec<Vec<f64>>>>>(all));
        prop_assert_eq!(&all.get(0).ok().map(Contents::of_array), &expected);
        prop_assert_eq!(&doc.column("ROW", 1).ok().map(Contents::of_array), &expected);
    }
}
