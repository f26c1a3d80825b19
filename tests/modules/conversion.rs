//! Tests that a conversion reports everything that it loses.

use part21::modules::*;
use part21::{Code, Document};

use crate::{DISPATCH, arm_document, clean_model, codes_and_instances, mim_document, only, sample};

/// Converts a document, and returns the losses and the model of the new file. It also asserts that
/// `finish` refuses exactly when an instance is lost.
fn converted(document: &Document<'_>, form: Form) -> (Vec<(Code, u64)>, Model) {
    let convert = || Source::new(document).convert(form).unwrap();
    let losses = codes_and_instances(convert().diagnostics());
    let is_lossy = losses.iter().any(|it| matches!(it.0, Code::LEFT_OUT | Code::BROKEN_OBJECT));
    let refusal = convert().finish().err().map(|it| it.diagnostic().unwrap().code());
    assert_eq!(refusal, is_lossy.then_some(Code::LOSSY_CONVERSION));
    (losses, clean_model(&Document::from_vec(convert().finish_lossy().to_vec().unwrap()).unwrap()))
}

#[test]
fn the_samples_convert_without_loss() {
    for document in [Document::open(DISPATCH).unwrap(), sample("refit.stp")] {
        let (losses, model) = converted(&document, Form::Arm);
        assert_eq!(losses, []);
        assert_eq!(model.objects().len(), clean_model(&document).objects().len());
    }
}

#[test]
fn other_instances_are_listed_with_what_depends_on_them() {
    let (losses, model) = converted(
        &mim_document(
            "#3=BOLT(); #4=CONTRACT('K','',#5); #5=CONTRACT_TYPE('');
              #6=APCNAS(#4,(#3)); #7=APCNAS(#4,(#3,#4)); #8=APCNAS(#4,(#6));",
        ),
        Form::Arm,
    );
    assert_eq!(losses, [3, 6, 7, 8].map(|id| (Code::LEFT_OUT, id)));
    assert_eq!(only::<ContractAssignment>(&model).items, [only::<Contract>(&model).instance()]);
}

#[test]
fn a_subtype_and_a_category_are_losses() {
    let (losses, model) = converted(
        &mim_document(
            "#3=PRODUCT('p','',$,(#2)); #4=PRPC('tool',$,(#3)); #5=PDFWSS('1',$,#3,.BOUGHT.);",
        ),
        Form::Arm,
    );
    assert_eq!(losses, [4, 5].map(|id| (Code::LEFT_OUT, id)));
    assert_eq!(only::<PartVersion>(&model).id, "1");
}

#[test]
fn values_without_a_place_are_named() {
    let document =
        mim_document("#3=ORGANIZATION($,'Depot','by the quay'); #4=PERSON('p7','Varga',$,$,$,$);");
    assert_eq!(converted(&document, Form::Arm).0, [3, 4].map(|id| (Code::VALUE_NOT_CARRIED, id)));
    let conversion = Source::new(&document).convert(Form::Arm).unwrap();
    assert!(conversion.diagnostics()[0].message().contains("organization.description"));
}

#[test]
fn an_object_that_the_mim_cannot_express_is_left_out() {
    let document =
        arm_document("#1=PROJECT('P','',$,(),$,$,$,$); #2=PROJECT_RELATIONSHIP('',$,#1,#1);");
    let (losses, model) = converted(&document, Form::Mim);
    assert_eq!(
        (losses, model.objects().len()),
        (vec![(Code::LEFT_OUT, 1), (Code::LEFT_OUT, 2)], 0)
    );
}

#[test]
fn the_schema_is_one_that_declares_the_objects() {
    let conversion = Source::new(&sample("fittings.stp")).convert(Form::Arm).unwrap();
    assert_eq!(codes_and_instances(conversion.diagnostics()), [(Code::UNDECLARED_OBJECT, 0); 3]);
    let in_arm = Document::from_vec(conversion.finish().unwrap().to_vec().unwrap()).unwrap();
    let conversion = Source::new(&in_arm).convert(Form::Mim).unwrap();
    assert!(conversion.diagnostics().is_empty());
    let editor = conversion.finish().unwrap();
    let header = editor.document().header();
    assert_eq!(
        (header.name(), &*header.schemas()[0]),
        ("fittings.stp", Protocol::Ap221.schema_name())
    );
}

#[test]
fn a_referenced_item_is_reported_as_missing_from_the_published_arm() {
    let document = mim_document(
        "#3=STRMSS('M','',$,(#2)); #4=MSCNGR('',$); #5=CNTMSS(#4,(#3));
                        #6=APGRAS(#4,(#7)); #7=ORGNZT($,'Depot',$);",
    );
    let (losses, model) = converted(&document, Form::Arm);
    assert_eq!(losses, [(Code::UNDECLARED_OBJECT, 0)]);
    let item = ReferencedContentItem::new(only::<Organization>(&model));
    assert_eq!(only::<Message>(&model).contains, [item.into()]);
}
