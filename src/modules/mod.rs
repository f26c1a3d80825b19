//! The objects of five STEP application modules: messages, envelopes, requirements, management
//! data and classes of connection.
//!
//! A file spreads one such object over many instances, in one of two [`Form`]s. Here it is one
//! ordinary struct, which is known by the id of its main instance.
//!
//! | To | Use |
//! |---|---|
//! | read the objects and ask about them | [`Model`] |
//! | write them, into a new file or an existing one | [`Builder`] |
//! | read with a schema, check the modules' rules, or tell or change the form | [`Source`] |
//!
//! Sending a message in an envelope, and acknowledging it:
//!
//! ```
//! use jiff::Timestamp;
//! use part21::Document;
//! use part21::modules::Acknowledge::{AcknowledgeRead, AskMessageRead};
//! use part21::modules::{Builder, Envelope, Message, Model, Organization, Protocol};
//!
//! let mut file = Builder::new(Protocol::Ap239Mim)?;
//! let depot = file.add(Organization::new("North Depot"))?;
//! let message = file.add(Message::new("M-7", "field input").purpose("Pump 3 leaks"))?;
//! let envelope = file.add(Envelope::new("E-1").wrapping(message).acknowledge(AskMessageRead))?;
//! file.send(envelope, [depot], Timestamp::now())?;
//! file.answer(envelope, "E-2", AcknowledgeRead)?;
//! let document = Document::from_vec(file.finish()?.to_vec()?)?; // or .save("mail.stp")
//!
//! let model = Model::read(&document);
//! assert_eq!(model[message].purpose.as_deref(), Some("Pump 3 leaks"));
//! assert_eq!(model.awaiting_answer().count(), 0);
//! # Ok::<(), part21::Error>(())
//! ```

mod convert;
mod detect;
mod mapping;
mod model;
mod objects;
mod protocol;
mod read;
mod rules;
mod source;
mod write;

pub use convert::Conversion;
/// The crate whose types hold the date and time in a [`When`].
pub use jiff;
pub use model::{Entry, Model};
pub use objects::*;
pub use protocol::{Form, Protocol};
pub use source::Source;
pub use write::Builder;
