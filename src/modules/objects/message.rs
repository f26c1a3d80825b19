//! ISO/TS 10303-1270, Message.

use super::{Party, Ref};
use crate::Id;

objects! {
    /// A body of information to be sent. It has no versions: a newer message is linked to it.
    Message = "Message" {
        /// Its identifier, which no other message has.
        id: One String,
        /// What it is for, such as `field input` or `action required`.
        message_type: One String,
    } with {
        /// What it carries.
        contains: Many Content,
        /// Who composed it.
        defined_by: Many Party,
        /// Why it is sent.
        purpose: Optional String,
    }

    /// A description of something that a message carries.
    ContentItem = "Content_item" {
        /// Its identifier, which no other item of the message has.
        item_identifier: One String,
        /// What sort of thing it is.
        item_type: One String,
    } with {
        /// How to get at it.
        access_comment: Optional String,
    }

    /// Something that a message carries and that is in the same file.
    ReferencedContentItem = "Referenced_content_item" {
        /// Any instance.
        contents: One Id,
    }

    /// A link between two messages.
    MessageRelationship = "Message_relationship" {
        /// The first message; in a replacement, the old one.
        relating: One Ref<Message>,
        /// The second message; in a replacement, the new one.
        related: One Ref<Message>,
        /// What the link means, such as [`REPLACES`](Self::REPLACES).
        relation_type: One String,
    }
}

select! {
    /// One thing that a [`Message`] carries.
    Content {
        /// It is described.
        Item(ContentItem),
        /// It is pointed at.
        Referenced(ReferencedContentItem),
    }
}

impl MessageRelationship {
    /// The relation type by which the related message replaces the relating one.
    pub const REPLACES: &str = "replaces";
}
