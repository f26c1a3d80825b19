//! ISO/TS 10303-1159, Class of connection of product.

use super::Ref;
use crate::Id;

objects! {
    /// A set of things that have something in common.
    Class = "Class" {
        /// The identifier of the class.
        id: One String,
        /// The name of the class.
        name: One String,
    } with {
        /// A description of the class.
        description: Optional String,
    }

    /// A class whose members are products. It is also a version of a product.
    ClassOfProduct = "Class_of_product" {
        /// The identifier of the class.
        id: One String,
        /// The name of the class.
        name: One String,
        /// The product of which the class is a version, usually a [`Product`](super::Product).
        of_product: One Id,
    } with {
        /// A description of the class.
        description: Optional String,
        /// The identifier that the class has as a version of its product.
        version_id: One String,
        /// A description of the class as a version of its product.
        version_description: Optional String,
    }

    /// Says that the members of one class of product connect to those of another.
    ///
    /// ```
    /// use part21::Document;
    /// use part21::modules::{ClassOfConnectionOfProduct, Model};
    ///
    /// let model = Model::read(&Document::open("tests/data/modules/fittings.stp")?);
    /// let connection = model.all::<ClassOfConnectionOfProduct>().next().unwrap();
    /// assert_eq!(model[connection.relating_version].name, "Flange DN 50");
    /// assert_eq!(model[connection.related_version].name, "Valve DN 50");
    /// assert_eq!(connection.relation_type.as_deref(), Some("bolted"));
    /// # Ok::<(), part21::Error>(())
    /// ```
    ClassOfConnectionOfProduct = "Class_of_connection_of_product" {
        /// The identifier of the class of connection.
        id: One String,
        /// The name of the class of connection.
        name: One String,
        /// The class of product at one end of the connection.
        relating_version: One Ref<ClassOfProduct>,
        /// The class of product at the other end, which must differ from the first.
        related_version: One Ref<ClassOfProduct>,
    } with {
        /// A description of the class of connection.
        description: Optional String,
        /// How the two ends are connected, such as `bolted`.
        relation_type: Optional String,
        /// A description of the connection as a relationship between two versions.
        relationship_description: Optional String,
    }
}
