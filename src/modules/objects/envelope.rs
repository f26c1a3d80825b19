//! ISO/TS 10303-1265, Envelope.

use std::fmt;

use super::fields::{Datum, Member, ValueType};
use super::{Message, Ref};

objects! {
    /// One transmission of a message, or of the answer to another envelope.
    ///
    /// Recipients, dates, approvals and properties are not fields of an envelope, but are assigned
    /// to it.
    ///
    /// ```
    /// use part21::Document;
    /// use part21::modules::{Acknowledge, Envelope, Model};
    ///
    /// let model = Model::read(&Document::open("tests/data/dispatch.stp")?);
    /// let envelope = model.all::<Envelope>().last().unwrap();
    /// assert_eq!(envelope.acknowledge, Some(Acknowledge::AskMessageRead));
    /// assert_eq!(envelope.message().unwrap().id, "M-1042");
    /// assert_eq!(envelope.sent().unwrap().to_string(), "2031-04-09T08:15:00+02:00");
    /// # Ok::<(), part21::Error>(())
    /// ```
    Envelope = "Envelope" {
        /// The envelope's identifier, which no other envelope may have.
        id: One String,
    } with {
        /// The answer that the envelope asks for, or the answer that it gives.
        acknowledge: Optional Acknowledge,
        /// The message in the envelope. An envelope that is an answer has none.
        wrapping: Optional Ref<Message>,
    }

    /// A relationship between two envelopes.
    EnvelopeRelationship = "Envelope_relationship" {
        /// The first of the two envelopes. In an acknowledgement, it is the one that asks.
        relating: One Ref<Envelope>,
        /// The second of the two envelopes. In an acknowledgement, it is the answer.
        related: One Ref<Envelope>,
    } with {
        /// What the relationship means, such as [`ACKNOWLEDGES`](Self::ACKNOWLEDGES).
        relation_type: Optional String,
    }
}

impl Envelope {
    /// The role of a [`PartyAssignment`](super::PartyAssignment) that names a recipient.
    pub const RECIPIENT: &str = "Envelope recipient";
    /// The role of a [`DateAssignment`](super::DateAssignment) that tells when an envelope was
    /// sent.
    pub const SENT: &str = "Envelope sent";
    /// The role of a [`DateAssignment`](super::DateAssignment) that tells when an envelope arrived.
    pub const RECEIVED: &str = "Envelope received";

    /// Returns whether this envelope gives an answer to another one.
    pub fn is_answer(&self) -> bool {
        self.acknowledge.and_then(Acknowledge::request).is_some()
    }
}

impl EnvelopeRelationship {
    /// The relation type which says that the related envelope answers the relating one.
    pub const ACKNOWLEDGES: &str = "acknowledges";
}

/// Declares [`Acknowledge`] from a list of its variants and their texts.
macro_rules! acknowledge {
    ($($(#[$doc:meta])+ $variant:ident = $text:literal,)+) => {
        /// What an [`Envelope`] asks of its recipient, or the answer that it gives.
        ///
        /// ```
        /// use part21::modules::Acknowledge::{AskMessageArrival, ContentsCorrupt, DeliveryFailure};
        /// use part21::modules::Envelope;
        ///
        /// let asking = Envelope::new("E-1").acknowledge(AskMessageArrival);
        /// assert!(DeliveryFailure.answers(&asking));
        /// assert!(!ContentsCorrupt.answers(&asking));
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize))]
        #[non_exhaustive]
        pub enum Acknowledge {
            $($(#[$doc])+ #[cfg_attr(feature = "serde", serde(rename = $text))] $variant,)+
        }

        impl Acknowledge {
            /// Returns the text that stands for this value in a file, such as `ask message read`.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }

        impl Member for Acknowledge {
            const TYPES: &'static [ValueType] = &[ValueType::Word(&[$($text),+])];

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
    /// Answers that the message arrived.
    AcknowledgeArrival = "acknowledge arrival",
    /// Answers that the message did not arrive.
    DeliveryFailure = "delivery failure",
    /// Answers that the message was read.
    AcknowledgeRead = "acknowledge read",
    /// Answers that the message could not be read.
    ContentsCorrupt = "contents corrupt",
}

impl Acknowledge {
    /// Returns the request to which this is an answer, or `None` if this is itself a request.
    pub fn request(self) -> Option<Self> {
        match self {
            Self::AskMessageArrival | Self::AskMessageRead => None,
            Self::AcknowledgeArrival | Self::DeliveryFailure => Some(Self::AskMessageArrival),
            Self::AcknowledgeRead | Self::ContentsCorrupt => Some(Self::AskMessageRead),
        }
    }

    /// Returns whether this is a possible answer to what `envelope` asks.
    pub fn answers(self, envelope: &Envelope) -> bool {
        self.request().is_some_and(|request| envelope.acknowledge == Some(request))
    }
}

impl fmt::Display for Acknowledge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
