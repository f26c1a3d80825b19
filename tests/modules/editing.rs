//! Tests of the builder, on new files and on existing ones.

use jiff::civil::date;
use jiff::tz::Offset;
use part21::modules::*;
use part21::{Code, Document, Id};

use crate::{DISPATCH, clean_model, document_with_schema, finished, ids, only, sample};

fn count(document: &Document<'_>, keyword: &str) -> usize {
    document.instances_of(keyword).count()
}

#[test]
fn the_mim_form_has_the_marks_of_the_mapping_and_shares_them() -> part21::Result<()> {
    let mut builder = Builder::new(Protocol::Ap239Mim)?;
    for id in ["1", "2"] {
        let message =
            builder.add(Message::new(id, "note").contains([ContentItem::new("a", "b")]))?;
        let envelope = builder.add(Envelope::new(id).wrapping(message))?;
        builder.add(DateAssignment::new(date(1999, 1, 4), Envelope::SENT, [envelope]))?;
    }
    let document = finished(builder);
    let text = String::from_utf8_lossy(document.as_bytes());
    for (piece, times) in [
        ("=APPLICATION_CONTEXT(", 1),
        ("'product_life_cycle_support'", 1),
        ("=PRODUCT_CONTEXT('',#1,'message');", 1),
        ("=PRODUCT_RELATED_PRODUCT_CATEGORY('message',$,(#", 1),
        ("=PRODUCT_RELATED_PRODUCT_CATEGORY('envelope',$,(#", 1),
        ("=REPRESENTATION_CONTEXT('','message content item');", 1),
        ("=DATE_ROLE('Envelope sent');", 1),
        ("('message content item identifer','a');", 2),
        ("=CALENDAR_DATE(1999,4,1);", 2),
        ("=ENVELOPE('',$,'2','',$,(#", 1),
    ] {
        assert_eq!(text.matches(piece).count(), times, "{piece} in {text}");
    }
    Ok(())
}

#[test]
fn an_edit_uses_what_the_document_has_and_changes_only_the_category() -> part21::Result<()> {
    let before = Document::open(DISPATCH)?;
    let model = clean_model(&before);
    let asking = model.awaiting_answer().next().unwrap();
    let mut builder = Builder::edit(&before)?;
    let refusal = builder.answer(asking, "no", Acknowledge::DeliveryFailure).unwrap_err();
    assert_eq!(refusal.diagnostic().unwrap().code(), Code::BAD_ANSWER);
    let answer = builder.answer(asking, "yes", Acknowledge::AcknowledgeRead)?;
    builder.add(PartyAssignment::new(
        model.get::<Organization>(10).unwrap(),
        Envelope::RECIPIENT,
        [answer],
    ))?;
    let after = finished(builder);

    assert_eq!(after.len(), before.len() + 3);
    let [old, new] = [&before, &after].map(|it| String::from_utf8_lossy(it.as_bytes()));
    let changed: Vec<_> = old.lines().filter(|line| !new.contains(line)).collect();
    assert_eq!(changed, ["#6=PRODUCT_RELATED_PRODUCT_CATEGORY('envelope',$,(#50,#55,#60));"]);
    assert_eq!(ids(after.instance(6)?.get::<Vec<Id>>(2)?), [50, 55, 60, answer.instance().get()]);
    assert_eq!(clean_model(&after).awaiting_answer().count(), 0);
    assert!(Source::new(&after).check().is_empty());
    Ok(())
}

#[test]
fn a_translation_does_not_spread_through_a_shared_role() -> part21::Result<()> {
    let text = std::fs::read_to_string("tests/data/modules/refit.stp")?;
    let text = text.replace("#33=", "#29=APPLIED_DATE_ASSIGNMENT(#3,#33,(#12));\n#33=");
    let before = Document::parse(text.as_bytes())?;
    let model = clean_model(&before);
    let mut builder = Builder::edit(&before)?;
    let english = model.get::<Language>(55).unwrap();
    builder.add(AttributeTranslationAssignment::new(29, "role", english, "start"))?;
    let later = builder.add(DateAssignment::new(date(2031, 5, 1), "actual start", [10]))?;
    let after = finished(builder);

    let model = clean_model(&after);
    let texts = |id: Id| -> Vec<_> {
        model
            .assigned::<AttributeTranslationAssignment>(id)
            .map(|it| &*it.object().translation_text)
            .collect()
    };
    assert_eq!(texts(29.into()), ["Beginn", "start"]);
    assert_eq!(texts(32.into()), ["Beginn"]);
    assert_eq!(texts(later.into()), [""; 0]);
    assert_eq!(count(&after, "DATE_ROLE"), 3);
    Ok(())
}

#[test]
fn what_cannot_be_written_is_refused_and_leaves_nothing() -> part21::Result<()> {
    let elsewhere = clean_model(&sample("refit.stp"));
    let mut builder = Builder::new(Protocol::Ap239Mim)?;
    let odd_offset =
        When::DateTime(date(2031, 1, 1).at(0, 0, 0, 0), Offset::from_seconds(90).unwrap());
    let refusals = [
        (builder.add(Project::new("P", "")).err(), "`responsible_organizations` needs"),
        (builder.add(AliasIdentification::new("A", [0; 0])).err(), "`items` needs"),
        (builder.add(DateAssignment::new(odd_offset, "r", [1])).err(), "not whole minutes"),
        (
            builder.add(ContractAssignment::new(only::<Contract>(&elsewhere), [1])).err(),
            "#10 is no Contract",
        ),
    ];
    for (error, words) in refusals {
        let error = error.expect(words);
        assert_eq!(error.diagnostic().unwrap().code(), Code::UNWRITABLE_OBJECT);
        assert!(error.to_string().contains(words), "{error}");
    }
    assert_eq!(finished(builder).len(), finished(Builder::new(Protocol::Ap239Mim)?).len());
    Ok(())
}

#[test]
fn a_new_envelope_is_sent_and_answered() -> part21::Result<()> {
    for protocol in [Protocol::Ap239Arm, Protocol::Ap239Mim] {
        let mut builder = Builder::new(protocol)?;
        let depot = builder.add(Organization::new("Depot"))?;
        let message = builder.add(Message::new("M", "note"))?;
        let asking =
            Envelope::new("E").wrapping(message).acknowledge(Acknowledge::AskMessageArrival);
        let asking = builder.add(asking)?;
        let from_another_file =
            clean_model(&Document::open(DISPATCH)?).get::<Organization>(11).unwrap().link();
        assert!(builder.send(asking, [depot, from_another_file], date(2030, 1, 1)).is_err());
        builder.send(asking, [depot], date(2031, 4, 9))?;
        assert!(builder.answer(asking, "no", Acknowledge::AcknowledgeRead).is_err());
        let answer = builder.answer(asking, "yes", Acknowledge::DeliveryFailure)?;
        let document = finished(builder);

        let model = clean_model(&document);
        let asking = model.get::<Envelope>(asking).unwrap();
        assert_eq!(ids(asking.recipients()), ids([depot]));
        assert_eq!(asking.sent(), Some(date(2031, 4, 9).into()));
        assert_eq!(ids(asking.answers()), ids([answer]));
        assert!(Source::new(&document).check().is_empty());
    }
    Ok(())
}

#[test]
fn a_file_in_an_unknown_schema_is_edited_only_if_the_schema_is_given() -> part21::Result<()> {
    let document = document_with_schema("POST", "");
    let refusal = Builder::edit(&document).unwrap_err();
    assert_eq!(refusal.diagnostic().unwrap().code(), Code::UNRELATED_SCHEMA);
    let schema = "SCHEMA post; ENTITY Content_item; END_ENTITY; END_SCHEMA;";
    let schema = part21::express::Schema::parse(schema)?;
    let mut builder = Source::new(&document).schema(&schema).edit()?;
    builder.add(Message::new("M", "note"))?;
    assert_eq!(count(&finished(builder), "MESSAGE"), 1);
    Ok(())
}
