//! The codes for assembly trees and comparisons.

codes! {
    /// The file has no product definition, so it has no assembly tree.
    NO_PRODUCT_STRUCTURE = Error "no-product-structure";
    /// An assembly is a component of itself, directly or through others.
    ASSEMBLY_CYCLE = Error "assembly-cycle";
    /// A quantity in an assembly is too large to represent.
    QUANTITY_OVERFLOW = Error "quantity-overflow";
    /// The tolerance of a comparison is negative or not finite.
    BAD_TOLERANCE = Error "bad-tolerance";
}
