//! The objects of five STEP application modules: messages, envelopes, requirements, management
//! data and classes of connection.
//!
//! A file spreads one such object over many instances, in one of two [`Form`]s. Here it is one
//! plain struct, named by the id of its main instance.
//!
//! | To | Use |
//! |---|---|
//! | read the objects and ask about them | [`Model`] |
//! | write them, into a new file or an existing one | [`Builder`] |
//! | read with a schema, check the modules' rules, or change the form | [`Source`] |
//!
//! ```
//! use part21::Document;
//! use part21::modules::{Acknowledge, Builder, Envelope, Message, Model, Protocol};
//!
//! let mut file = Builder::new(Protocol::Ap239Mim)?;
//! let message = file.add(Message::new("M-7", "field input").purpose("Pump 3 leaks"))?;
//! file.add(Envelope::new("E-1").wrapping(message).acknowledge(Acknowledge::AskMessageRead))?;
//! let document = Document::from_vec(file.finish()?.to_vec()?)?;
//!
//! let model = Model::read(&document);
//! let envelope = model.awaiting_answer().next().unwrap();
//! assert_eq!(envelope.id, "E-1");
//! assert_eq!(envelope.message().unwrap().purpose.as_deref(), Some("Pump 3 leaks"));
//! # Ok::<(), part21::Error>(())
//! ```

mod convert;
mod mapping;
mod model;
mod objects;
mod protocol;
mod read;
mod rules;
mod source;
mod write;

pub use convert::Conversion;
pub use model::{Entry, Model};
pub use objects::*;
pub use protocol::{Form, Protocol};
pub use source::Source;
pub use write::Builder;
