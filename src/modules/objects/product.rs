//! Products, their versions, and the views of those.

use super::Ref;

/// Declares each family of a product, its version and its view.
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
                /// Its identifier among the versions.
                id: One String,
                /// What it is a version of.
                of_product: One Ref<$product>,
            } with {
                /// Further words about it.
                description: Optional String,
            }

            #[doc = concat!("A [`", stringify!($version), "`] as one discipline sees it.")]
            $view = $view_arm {
                /// Its identifier among the views.
                id: One String,
                /// What it is a view of.
                defined_version: One Ref<$version>,
                /// The context for which it was made.
                initial_context: One ViewDefinitionContext,
            } with {
                /// What it is called.
                name: Optional String,
                /// Further words about it.
                additional_characterization: Optional String,
                /// Other contexts in which it holds.
                additional_contexts: Many ViewDefinitionContext,
            }
        }
    )+};

    (@product $(#[$doc:meta])+ $product:ident = $arm:literal) => {
        objects! {
            $(#[$doc])+
            $product = $arm {
                /// Its identifier.
                id: One String,
                /// What it is called.
                name: One String,
            } with {
                /// Further words about it.
                description: Optional String,
            }
        }
    };
}

families! {
    /// Something that is demanded. It is its view that is assigned and satisfied.
    Requirement = "Requirement",
    RequirementVersion = "Requirement_version",
    RequirementViewDefinition = "Requirement_view_definition";

    /// Something that is made.
    Part = "Part",
    PartVersion = "Part_version",
    PartViewDefinition = "Part_view_definition";
}

families! {
    @product
    /// A product of no particular sort, such as that of a [`ClassOfProduct`](super::ClassOfProduct).
    Product = "Product"
}

objects! {
    /// The discipline and the stage of life for which a view holds.
    ViewDefinitionContext = "View_definition_context" {
        /// The discipline, such as `mechanical design`.
        application_domain: One String,
        /// The stage, such as `design` or `support`.
        life_cycle_stage: One String,
    } with {
        /// Further words about it.
        description: Optional String,
    }
}
