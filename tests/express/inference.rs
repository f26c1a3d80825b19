//! Tests of short keywords that no table knows, whose entities are inferred from the schema.

use part21::express::Population;
use part21::{Code, Document, NameForm};

use crate::{exchange_file, schema_of};

/// The first three entities all shorten to DRLBT, and the next two both to SPRPRT.
const DECLARATIONS: &str = "
    ENTITY drill_bit; size : REAL; END_ENTITY;
    ENTITY drill_boat; name : STRING; END_ENTITY;
    ENTITY drill_beet; bit : drill_bit; size : REAL; END_ENTITY;
    ENTITY spare_part; name : STRING; END_ENTITY;
    ENTITY spare_port; name : STRING; END_ENTITY;
    ENTITY coated_bit SUBTYPE OF (drill_bit); END_ENTITY;
    ENTITY hollow_bit SUBTYPE OF (drill_bit); END_ENTITY;";

fn diagnostics(data: &str) -> Vec<(Code, String)> {
    let schema = schema_of(DECLARATIONS).unwrap();
    let text = exchange_file(data);
    let document = Document::parse(&text).unwrap();
    let found = Population::new(&document, &schema).check();
    found.iter().map(|it| (it.code(), it.message().to_owned())).collect()
}

/// Returns the warning which says that a keyword was inferred to be an entity.
fn inferred(keyword: &str, entity: &str) -> (Code, String) {
    (Code::INFERRED_SHORT_NAME, format!("no table knows {keyword}; it is inferred to be {entity}"))
}

#[test]
fn the_parameters_choose_among_the_entities_that_the_rule_gives() {
    assert_eq!(diagnostics("#1=DRLBT(4.);#2=DRLBT(5.);"), [inferred("DRLBT", "drill_bit")]);
    assert_eq!(diagnostics("#1=DRLBT('punt');"), [inferred("DRLBT", "drill_boat")]);
    assert_eq!(diagnostics("#1=DRLBT(#2,1.);#2=DRILL_BIT(1.);"), [inferred("DRLBT", "drill_beet")]);
    assert_eq!(
        diagnostics("#1=(CTDBT()DRILL_BIT(1.)HLLBT());"),
        [inferred("CTDBT", "coated_bit"), inferred("HLLBT", "hollow_bit")]
    );
}

#[test]
fn nothing_is_inferred_unless_exactly_one_entity_is_left() {
    let codes = |data| diagnostics(data).into_iter().map(|(code, _)| code).collect::<Vec<_>>();
    assert_eq!(codes("#1=SPRPRT('x');"), [Code::UNKNOWN_SHORT_NAMES, Code::UNKNOWN_ENTITY]);
    assert_eq!(codes("#1=DRLBT(1.,2.,3.);"), [Code::UNKNOWN_ENTITY]);
    assert_eq!(codes("#1=DRLBT(#2,1.);#2=SPARE_PART('x');"), [Code::UNKNOWN_ENTITY]);
    assert_eq!(
        codes("#1=DRLBT(1.);#2=DRLBT(2.);#3=DRLBT();"),
        [Code::INFERRED_SHORT_NAME, Code::PARAMETER_COUNT]
    );
}

#[test]
fn an_inferred_name_is_read_but_never_written() {
    let schema = schema_of(DECLARATIONS).unwrap();
    let text = exchange_file("#1=DRLBT(4.);");
    let document = Document::parse(&text).unwrap();
    let population = Population::new(&document, &schema);
    let bits = population.instances_of(schema.entity("drill_bit").unwrap());
    assert_eq!(bits.map(|bit| bit.get::<f64>("size").unwrap()).collect::<Vec<_>>(), [4.0]);
    assert!(population.warnings().has(Code::INFERRED_SHORT_NAME));

    let mut editor = document.edit();
    editor.set_names(NameForm::Long);
    assert_eq!(editor.to_vec().unwrap(), text.as_bytes());
}
