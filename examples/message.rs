//! Writes a message and the one that replaces it, and prints the file.
//!
//!     cargo run --example message

use part21::modules::{Builder, ContentItem, Message, MessageRelationship, Organization, Protocol};

fn main() -> part21::Result<()> {
    let mut file = Builder::new(Protocol::Ap239Mim)?;
    let author = file.add(Organization::new("Harbour Pumps"))?;
    let old = file.add(Message::new("M-1041", "field input").defined_by([author]))?;
    let new = file.add(
        Message::new("M-1042", "action required")
            .purpose("Replace the shaft seal of pump 3")
            .contains([ContentItem::new("seal.jpg", "photograph").access_comment("attached")])
            .defined_by([author]),
    )?;
    file.add(MessageRelationship::new(old, new, MessageRelationship::REPLACES))?;

    file.finish()?.write_to(std::io::stdout())?;
    Ok(())
}
