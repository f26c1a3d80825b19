//! ISO/TS 10303-1265, Envelope.

use std::fmt;

use super::record::{Datum, Member, Sort};
use super::{Message, Ref};

objects! {
    /// The record of one transmission: of a message, or of the answer to another envelope.
    ///
    /// Recipients, dates, approvals and properties are assigned to it.
    Envelope = "Envelope" {
        /// Its identifier, which no other envelope has.
        id: One String,
    } with {
        /// The answer that it asks for, or that it gives.
        acknowledge: Optional Acknowledge,
        /// The message. An answer has none.
        wrapping: Optional Ref<Message>,
    }

    /// A link between two envelopes.
    EnvelopeRelationship = "Envelope_relationship" {
        /// The first envelope; in an acknowledgement, the one that asks.
        relating: One Ref<Envelope>,
        /// The second envelope; in an acknowledgement, the answer.
        related: One Ref<Envelope>,
    } with {
        /// What the link means, such as [`ACKNOWLEDGES`](Self::ACKNOWLEDGES).
        relation_type: Optional String,
    }
}

impl Envelope {
    /// The role of a [`PartyAssignment`](super::PartyAssignment) that names a recipient.
    pub const RECIPIENT: &str = "Envelope recipient";
    /// The role of a [`DateAssignment`](super::DateAssignment) that tells when it was sent.
    pub const SENT: &str = "Envelope sent";
    /// The role of a [`DateAssignment`](super::DateAssignment) that tells when it arrived.
    pub const RECEIVED: &str = "Envelope received";

    /// Whether it answers another envelope.
    pub fn is_answer(&self) -> bool {
        self.acknowledge.and_then(Acknowledge::request).is_some()
    }
}

impl EnvelopeRelationship {
    /// The relation type by which the related envelope answers the relating one.
    pub const ACKNOWLEDGES: &str = "acknowledges";
}

macro_rules! acknowledge {
    ($($(#[$doc:meta])+ $variant:ident = $text:literal,)+) => {
        /// What an [`Envelope`] asks of its recipient, or the answer that it gives.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize))]
        #[non_exhaustive]
        pub enum Acknowledge {
            $($(#[$doc])+ #[cfg_attr(feature = "serde", serde(rename = $text))] $variant,)+
        }

        impl Acknowledge {
            /// The text that stands in a file.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }

        impl Member for Acknowledge {
            const SORTS: &'static [Sort] = &[Sort::Word(&[$($text),+])];

            fn into_datum(self) -> Datum {
                Datum::Text(self.as_str().to_owned())
            }

            fn from_datum(datum: Datum) -> Option<Self> {
                match String::from_datum(datum)?.as_str() {
                    $($text => Some(Self::$variant),)+
                    _ => None,
                }
            }
        }
    };
}

acknowledge! {
    /// Asks whether the message arrived.
    AskMessageArrival = "ask message arrival",
    /// Asks whether the message was read.
    AskMessageRead = "ask message read",
    /// Answers that it arrived.
    AcknowledgeArrival = "acknowledge arrival",
    /// Answers that it did not arrive.
    DeliveryFailure = "delivery failure",
    /// Answers that it was read.
    AcknowledgeRead = "acknowledge read",
    /// Answers that it could not be read.
    ContentsCorrupt = "contents corrupt",
}

impl Acknowledge {
    /// For an answer, the request that it fits.
    pub fn request(self) -> Option<Self> {
        match self {
            Self::AskMessageArrival | Self::AskMessageRead => None,
            Self::AcknowledgeArrival | Self::DeliveryFailure => Some(Self::AskMessageArrival),
            Self::AcknowledgeRead | Self::ContentsCorrupt => Some(Self::AskMessageRead),
        }
    }

    /// Whether this is an answer to what `envelope` asks.
    pub fn answers(self, envelope: &Envelope) -> bool {
        self.request().is_some_and(|request| envelope.acknowledge == Some(request))
    }
}

impl fmt::Display for Acknowledge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
