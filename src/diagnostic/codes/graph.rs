//! The codes for assembly trees and comparisons.

codes! {
    /// The file has no part and no building element, so it has no tree.
    NO_PRODUCT_STRUCTURE = Error "no-product-structure";
    /// An assembly is a component of itself, directly or through others.
    ASSEMBLY_CYCLE = Error "assembly-cycle";
    /// A quantity in an assembly is too large to represent.
    QUANTITY_OVERFLOW = Error "quantity-overflow";
    /// A component is in another file, which is missing, unreadable or outside the folder.
    UNREAD_COMPONENT = Error "unread-component";
    /// No matrix can be worked out for a placement.
    BAD_PLACEMENT = Error "bad-placement";
    /// A component has no place, and is put at its parent's origin; or it has several.
    PLACEMENT_ASSUMED = Warning "placement-assumed";
    /// A placement has no length unit, so it is taken as millimetres, or in IFC as metres.
    UNIT_ASSUMED = Warning "unit-assumed";
    /// An extract holds no product, element or body, so CAD and BIM programs show nothing in it.
    BARE_EXTRACT = Warning "bare-extract";
    /// The tolerance of a comparison is negative or not finite.
    BAD_TOLERANCE = Error "bad-tolerance";
}
