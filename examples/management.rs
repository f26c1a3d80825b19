//! Tells who approved and who classified the items of a file, and when.
//!
//!     cargo run --example management [FILE]

use part21::diagnostic::printable;
use part21::modules::Model;
use part21::{Document, Id};

fn main() -> part21::Result<()> {
    let path = std::env::args_os().nth(1).unwrap_or("tests/data/dispatch.stp".into());
    let document = Document::open(path)?;
    let model = Model::read(&document);
    for diagnostic in model.diagnostics() {
        eprintln!("{diagnostic}");
    }
    let name = |id: Id| model.label(id).map_or(id.to_string(), |it| printable(&it).into_owned());

    for item in document.instances().map(|instance| instance.id()) {
        for approval in model.approvals_of(item) {
            println!("{} is {}", name(item), name(approval.status.into()));
            for approver in approval.approvers() {
                println!("  by {}", name(approver.person_organization.into()));
                if let Some(date) = approver.approval_date.or(approval.actual_date) {
                    println!("  on {date}");
                }
            }
        }
        for classified in model.classifications_of(item) {
            println!("{} is {}", name(item), name(classified.classification.into()));
            for party in classified.parties() {
                println!("  by {}", name(party.assigned_entity.into()));
            }
            for date in classified.dates() {
                println!("  on {}", date.assigned_date);
            }
        }
    }
    Ok(())
}
