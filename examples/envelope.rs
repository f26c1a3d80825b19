//! Sends a message in an envelope. The recipient then reads the file, answers every envelope that
//! awaits an answer, and prints the file with the answers added.
//!
//!     cargo run --example envelope

use jiff::Timestamp;
use part21::Document;
use part21::modules::Acknowledge::{AcknowledgeArrival, AcknowledgeRead, AskMessageRead};
use part21::modules::{Builder, Envelope, Message, Model, Organization, Protocol};

fn main() -> part21::Result<()> {
    let mut file = Builder::new(Protocol::Ap239Mim)?;
    let depot = file.add(Organization::new("North Depot"))?;
    let message = file.add(Message::new("M-7", "field input").purpose("Pump 3 leaks"))?;
    let envelope = file.add(Envelope::new("E-1").wrapping(message).acknowledge(AskMessageRead))?;
    file.send(envelope, [depot], Timestamp::now())?;
    let sent = file.finish()?.to_vec()?;

    let received = Document::parse(&sent)?;
    let mut file = Builder::edit(&received)?;
    for asking in Model::read(&received).awaiting_answer() {
        let is_about_reading = asking.acknowledge == Some(AskMessageRead);
        let answer = if is_about_reading { AcknowledgeRead } else { AcknowledgeArrival };
        file.answer(asking, format!("{}-R", asking.id), answer)?;
    }

    file.finish()?.write_to(std::io::stdout())?;
    Ok(())
}
