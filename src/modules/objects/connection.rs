//! ISO/TS 10303-1159, Class of connection of product.

use super::Ref;
use crate::Id;

objects! {
    /// A set of things that have something in common.
    Class = "Class" {
        /// Its identifier.
        id: One String,
        /// What it is called.
        name: One String,
    } with {
        /// Further words about it.
        description: Optional String,
    }

    /// A class whose members are products. It is also a version of a product.
    ClassOfProduct = "Class_of_product" {
        /// Its identifier as a class.
        id: One String,
        /// What the class is called.
        name: One String,
        /// The product that it is a version of, usually a [`Product`](super::Product).
        of_product: One Id,
    } with {
        /// Further words about the class.
        description: Optional String,
        /// Its identifier as a version.
        version_id: One String,
        /// Further words about the version.
        version_description: Optional String,
    }

    /// Says that the members of one class of product connect to those of another.
    ClassOfConnectionOfProduct = "Class_of_connection_of_product" {
        /// Its identifier as a class.
        id: One String,
        /// What the class is called.
        name: One String,
        /// One end.
        relating_version: One Ref<ClassOfProduct>,
        /// The other end, which has to be another class.
        related_version: One Ref<ClassOfProduct>,
    } with {
        /// Further words about the class.
        description: Optional String,
        /// How the two are connected.
        relation_type: Optional String,
        /// Further words about it as a relationship of versions.
        relationship_description: Optional String,
    }
}
