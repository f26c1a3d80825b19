//! ISO/TS 10303-1270, Message.

use super::{Party, Ref};
use crate::Id;

objects! {
    /// A body of information to be sent. A message has no versions. Instead, a
    /// [`MessageRelationship`] links it to a newer message that replaces it.
    ///
    /// ```
    /// use part21::modules::{ContentItem, Message};
    ///
    /// let message = Message::new("M-7", "field input")
    ///     .purpose("Pump 3 leaks")
    ///     .contains([ContentItem::new("seal.jpg", "photograph")]);
    /// assert_eq!(message.purpose.as_deref(), Some("Pump 3 leaks"));
    /// assert_eq!(message.contains.len(), 1);
    /// ```
    Message = "Message" {
        /// The message's identifier, which no other message may have.
        id: One String,
        /// What kind of message this is, such as `field input` or `action required`.
        message_type: One String,
    } with {
        /// The things that the message carries.
        contains: Many Content,
        /// The organizations and persons that composed the message.
        defined_by: Many Party,
        /// Why the message is sent.
        purpose: Optional String,
    }

    /// A description of something that a message carries.
    ContentItem = "Content_item" {
        /// The item's identifier, which no other item of the same message may have.
        item_identifier: One String,
        /// What kind of thing the item is, such as `photograph`.
        item_type: One String,
    } with {
        /// How a recipient can get at the item.
        access_comment: Optional String,
    }

    /// Something that a message carries and that is itself an instance of the same file.
    ReferencedContentItem = "Referenced_content_item" {
        /// The instance that the message carries, which may be of any entity.
        contents: One Id,
    }

    /// A relationship between two messages.
    MessageRelationship = "Message_relationship" {
        /// The first of the two messages. In a replacement, it is the old one.
        relating: One Ref<Message>,
        /// The second of the two messages. In a replacement, it is the new one.
        related: One Ref<Message>,
        /// What the relationship means, such as [`REPLACES`](Self::REPLACES).
        relation_type: One String,
    }
}

select! {
    /// One thing that a [`Message`] carries.
    Content {
        /// Something outside the file, which the message describes.
        Item(ContentItem),
        /// An instance of the file, which the message refers to.
        Referenced(ReferencedContentItem),
    }
}

impl MessageRelationship {
    /// The relation type which says that the related message replaces the relating one.
    pub const REPLACES: &str = "replaces";
}
