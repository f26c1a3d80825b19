//! Answers every envelope that awaits an answer, and prints the file with the answers added.
//!
//!     cargo run --example envelope [FILE]

use jiff::Timestamp;
use part21::Document;
use part21::modules::{Acknowledge, Builder, DateAssignment, Envelope, Model};

fn main() -> part21::Result<()> {
    let path = std::env::args_os().nth(1).unwrap_or("tests/data/dispatch.stp".into());
    let document = Document::open(path)?;
    let model = Model::read(&document);
    model.diagnostics().iter().for_each(|fault| eprintln!("{fault}"));

    let mut file = Builder::edit(&document)?;
    for asking in model.awaiting_answer() {
        let reply = match asking.acknowledge {
            Some(Acknowledge::AskMessageRead) => Acknowledge::AcknowledgeRead,
            _ => Acknowledge::AcknowledgeArrival,
        };
        let answer = file.answer(asking, format!("{}-R", asking.id), reply)?;
        file.add(DateAssignment::new(Timestamp::now(), Envelope::SENT, [answer]))?;
        eprintln!("{:?}: {reply}", asking.id);
    }

    file.finish()?.write_to(std::io::stdout())?;
    Ok(())
}
