//! Reads and writes ISO 10303-21 exchange files: the `.stp` and `.ifc` files of CAD, PLM and BIM.
//!
//! ```
//! use part21::{Document, Instance};
//!
//! let doc = Document::open("tests/data/hinge.stp")?;
//! for vertex in doc.instances_of("VERTEX_POINT") {
//!     let point: Instance = vertex.get(1)?;
//!     let [x, y, z]: [f64; 3] = point.get(1)?;
//!     println!("{} is at {x} {y} {z}", vertex.id());
//! }
//! # Ok::<(), part21::Error>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | look up instances and follow references | [`Document`] |
//! | read instances into your own structs, and write them back | `deserialize` and `serialize` of [`Instance`], [`express::Object`] and [`Editor`] |
//! | pass over a file of any size | [`Reader`] |
//! | parse chunks as they arrive, as in async code | [`PushParser`] |
//! | read damaged files, set limits, use threads | [`ReadOptions`] |
//! | edit by attribute name, with undo | [`Editor`] |
//! | build, filter or normalize a file | [`write`](mod@write) |
//! | get assemblies, units, placements, colours or building elements | [`product`] |
//! | extract a product or an element, compare files | [`graph`] |
//! | name attributes and check against a schema | [`express`] |
//! | exchange messages, requirements and management data | [`modules`] |
//!
//! Whatever can fail returns an [`Error`], which holds a [`Diagnostic`] if the input is at fault.
//! The library never prints, never panics on input, and opens a file that another names only
//! when asked to. It is no geometry kernel: it gives you the instances, not their meshes or
//! volumes.
//!
//! # Features
//!
//! | Feature | What it adds |
//! |---|---|
//! | `compression` | Reading and writing gzip and ZIP |
//! | `encodings` | Guessing and naming legacy encodings, which are otherwise read as ISO 8859-1 |
//! | `threads` | Loading, iterating and checking on several threads |
//! | `serde` | Instances as your own types, and `Serialize` for ids, values and the objects of [`modules`] |
//! | `cli` (default) | The `p21` command, and all of the above |
//!
//! A library should turn the default off and name the features that it needs. The minimum Rust
//! version is 1.89.

pub mod diagnostic;
pub mod document;
pub mod express;
pub mod graph;
pub mod modules;
pub mod names;
pub mod product;
pub mod read;
mod scan;
pub mod syntax;
#[cfg(test)]
mod testing;
#[cfg(feature = "serde")]
mod typed;
pub mod write;

#[doc(no_inline)]
pub use self::{
    diagnostic::{Code, Diagnostic, Diagnostics, Error, Id, Limits, Result, Severity},
    document::{Document, Instance},
    names::{NameForm, ShortNames},
    read::{Mode, PushParser, ReadOptions, Reader},
    syntax::{Array, Encoding, Event, FromValue, Header, OwnedValue, Record, Value},
    write::{Editor, Writer},
};

/// Makes doctests of the Rust examples in the README and the manual.
#[cfg(all(doctest, feature = "cli"))]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/graph.md")]
    struct Graph;
    #[doc = include_str!("../docs/products.md")]
    struct Products;
    #[doc = include_str!("../docs/schemas.md")]
    struct Schemas;
    #[doc = include_str!("../docs/rules.md")]
    struct Rules;
    #[doc = include_str!("../docs/reading.md")]
    struct Reading;
    #[doc = include_str!("../docs/structs.md")]
    struct Structs;
    #[doc = include_str!("../docs/writing.md")]
    struct Writing;
    #[doc = include_str!("../docs/modules.md")]
    struct Modules;
}
