//! Products, their versions, and the views of those versions.

use super::Ref;

/// Declares, for each kind of product, the structs for the product, its versions and their views.
macro_rules! families {
    ($(
        $(#[$doc:meta])+
        $product:ident = $product_arm:literal,
        $version:ident = $version_arm:literal,
        $view:ident = $view_arm:literal;
    )+) => {$(
        families!(@product $(#[$doc])+ $product = $product_arm);

        objects! {
            #[doc = concat!("One version of a [`", stringify!($product), "`].")]
            $version = $version_arm {
                /// The identifier that tells this version from the product's others.
                id: One String,
                /// The product of which this is a version.
                of_product: One Ref<$product>,
            } with {
                /// A description of the version.
                description: Optional String,
            }

            #[doc = concat!("A [`", stringify!($version), "`] as one discipline sees it.")]
            $view = $view_arm {
                /// The identifier that tells this view from the version's others.
                id: One String,
                /// The version of which this is a view.
                defined_version: One Ref<$version>,
                /// The context for which the view was made.
                initial_context: One ViewDefinitionContext,
            } with {
                /// The view's name.
                name: Optional String,
                /// A further description of the view.
                additional_characterization: Optional String,
                /// The other contexts in which the view is valid.
                additional_contexts: Many ViewDefinitionContext,
            }
        }
    )+};

    (@product $(#[$doc:meta])+ $product:ident = $arm:literal) => {
        objects! {
            $(#[$doc])+
            $product = $arm {
                /// The product's identifier.
                id: One String,
                /// The product's name.
                name: One String,
            } with {
                /// A description of the product.
                description: Optional String,
            }
        }
    };
}

families! {
    /// Something that is demanded. Assignments and satisfactions refer not to the requirement
    /// itself, but to a [`RequirementViewDefinition`] of one of its versions.
    Requirement = "Requirement",
    RequirementVersion = "Requirement_version",
    RequirementViewDefinition = "Requirement_view_definition";

    /// A product that is made, such as a component or an assembly.
    Part = "Part",
    PartVersion = "Part_version",
    PartViewDefinition = "Part_view_definition";
}

families! {
    @product
    /// A product of no particular kind, such as the one of which a
    /// [`ClassOfProduct`](super::ClassOfProduct) is a version.
    Product = "Product"
}

objects! {
    /// The discipline and the stage of a product's life for which a view is valid.
    ViewDefinitionContext = "View_definition_context" {
        /// The discipline, such as `mechanical design`.
        application_domain: One String,
        /// The stage of life, such as `design` or `support`.
        life_cycle_stage: One String,
    } with {
        /// A description of the context.
        description: Optional String,
    }
}
