//! Tests of reading a document's attributes by name, through a schema.

use part21::express::{Catalog, Object, Population};
use part21::{Code, Diagnostic, Document, Instance, ReadOptions, Value};

use crate::{WORKSHOP, exchange_file, workshop};

const VALID_FILE: &str = include_str!("../data/schemas/workshop.stp");

fn ids<'a>(objects: impl IntoIterator<Item = Object<'a>>) -> Vec<u64> {
    objects.into_iter().map(|object| object.id().get()).collect()
}

/// Returns the diagnostic of a result that must be an error.
fn diagnostic_of<T: std::fmt::Debug>(result: part21::Result<T>) -> Diagnostic {
    result.unwrap_err().diagnostic().unwrap().clone()
}

#[test]
fn one_attribute_serves_simple_and_complex_instances() {
    let schema = workshop();
    let document = Document::parse(VALID_FILE).unwrap();
    let population = Population::new(&document, &schema);
    let tool = schema.entity("tool").unwrap();
    let mass = tool.attribute("mass").unwrap();
    let masses = population.instances_of(tool).map(|tool| tool.get::<Option<f64>>(mass).unwrap());
    assert!(masses.eq([Some(1.5), None, Some(2.5)]));

    let drill = population.get(4).unwrap();
    assert_eq!(drill.get::<f64>("DRY_MASS").unwrap(), 2.5);
    assert_eq!(drill.get::<u32>("rpm").unwrap(), 1200);
    assert_eq!(drill.get::<Value>("id").unwrap(), Value::Derived);
}

#[test]
fn subtypes_count_as_instances_of_their_supertypes() {
    let schema = workshop();
    let document = Document::parse(VALID_FILE).unwrap();
    let population = Population::new(&document, &schema);
    let entity = |name| schema.entity(name).unwrap();
    assert_eq!(ids(population.instances_of(entity("item"))), [1, 2, 3, 4, 5]);
    assert_eq!(ids(population.instances_of(entity("drill"))), [1, 4]);
    let both = population.get(2).unwrap();
    assert!(both.is_a(entity("tool")) && both.is_a(entity("asset")) && !both.is_a(entity("drill")));
    assert_eq!(both.entities().next(), Some(entity("item")));
}

#[test]
fn references_are_followed_in_both_directions() {
    let schema = workshop();
    let document = Document::parse(VALID_FILE).unwrap();
    let population = Population::new(&document, &schema);
    let object = |id: u64| population.get(id).unwrap();
    assert_eq!(ids(object(6).get::<Vec<Object>>("holds").unwrap()), [1, 2, 5]);
    assert_eq!(object(9).get::<Instance>("opens").unwrap(), object(8).instance());
    assert_eq!(ids(object(4).inverse("shelves").unwrap()), [7]);
    assert_eq!(ids(object(8).inverse("door").unwrap()), [9]);

    let holds = |entity| schema.entity(entity).unwrap().attribute("holds").unwrap();
    assert_eq!(ids(object(1).users_through(holds("shelf"))), [6]);
    assert!(ids(object(1).users_through(holds("drill_rack"))).is_empty());
}

#[test]
fn a_shared_name_is_read_when_qualified() {
    let schema = workshop();
    let document = Document::parse(VALID_FILE).unwrap();
    let population = Population::new(&document, &schema);
    let office = population.get(8).unwrap();
    assert_eq!(office.get::<String>("room.name").unwrap(), "A-12");
    assert_eq!(office.get::<String>("team.name").unwrap(), "planning");
    assert_eq!(diagnostic_of(office.get::<String>("name")).code(), Code::AMBIGUOUS_ATTRIBUTE);
}

#[test]
fn short_names_work_throughout() {
    let text =
        exchange_file("#1=DRLL('d',1.,2.,3); #2=(ASSET(4.)ITM('t')TL(5.)); #3=SHLF((#1,#2));");
    let names = "DRILL,DRLL\nITEM,ITM\nTOOL,TL\nSHELF,SHLF".parse::<part21::ShortNames>().unwrap();
    let schema = workshop();
    let document = ReadOptions::new().short_names(names).parse(&text).unwrap();
    let population = Population::new(&document, &schema);
    let tools: Vec<_> = population.instances_of(schema.entity("tool").unwrap()).collect();
    assert!(tools.iter().map(|tool| tool.get::<f64>("mass").unwrap()).eq([1.0, 5.0]));
    assert_eq!(ids(tools[1].inverse("shelves").unwrap()), [3]);
}

#[test]
fn parameters_are_named_in_file_order() {
    let text = exchange_file("#1=(TOOL(1.)NOVELTY(0)ITEM('a')DRILL(3)ASSET(2.));");
    let schema = workshop();
    let document = Document::parse(&text).unwrap();
    let population = Population::new(&document, &schema);
    let drill = population.get(1).unwrap();
    let names = drill.instance().parts().flat_map(|part| drill.parameters(part));
    assert!(names.map(|attribute| attribute.name()).eq(["dry_mass", "id", "rpm", "cost"]));
    assert_eq!(drill.get::<f64>("cost").unwrap(), 2.0);
}

#[test]
fn errors_name_the_instance_the_attribute_and_the_place() {
    let text = exchange_file("#1=TOOL('t','heavy'); #2=NOVELTY(); #3=(TOOL(1.)); #4=DOOR(#9);");
    let schema = workshop();
    let document = Document::parse(&text).unwrap();
    let population = Population::new(&document, &schema);
    let get = |id: u64, name| diagnostic_of(population.get(id).unwrap().get::<Object>(name));

    let wrong = get(1, "mass");
    assert_eq!(wrong.message(), "tool.mass: expected a reference, found the string `heavy`");
    assert_eq!(&text[wrong.span().unwrap().range()], "'heavy'");
    assert_eq!(wrong.instance(), Some(1.into()));
    assert_eq!(get(1, "rpm").code(), Code::NO_SUCH_ATTRIBUTE);
    assert_eq!(get(1, "weight").code(), Code::NOT_STORED);
    assert_eq!(get(1, "shelves").code(), Code::NOT_STORED);
    assert_eq!(get(2, "id").code(), Code::UNKNOWN_ENTITY);
    assert_eq!(get(3, "id").code(), Code::NO_SUCH_PARAMETER);
    assert_eq!(get(4, "opens").code(), Code::DANGLING_REFERENCE);
}

#[test]
fn handles_of_another_schema_match_nothing() {
    let schema = workshop();
    let other = workshop();
    let document = Document::parse(VALID_FILE).unwrap();
    let population = Population::new(&document, &schema);
    let drill = population.get(1).unwrap();
    let item = other.entity("item").unwrap();
    assert!(!drill.is_a(item) && population.instances_of(item).len() == 0);
    let error = diagnostic_of(drill.get::<String>(item.attribute("id").unwrap()));
    assert!(error.message().contains("another schema"), "{error}");
}

#[test]
fn a_lone_schema_is_used_whatever_the_header_names() {
    let catalog = Catalog::parse(WORKSHOP).unwrap();
    assert!(
        catalog.schema_for(&Document::parse(VALID_FILE).unwrap()).unwrap().warnings().is_empty()
    );
    let renamed = VALID_FILE.replace("'WORKSHOP", "'GARAGE");
    let schema = catalog.schema_for(&Document::parse(&renamed).unwrap()).unwrap();
    assert!(schema.warnings().has(Code::OTHER_SCHEMA));
}
