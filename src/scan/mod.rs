//! The fast path: it finds where records end, and proves that they are plain and sound.
//!
//! It never reports a fault. At the first byte that it cannot vouch for, which we call a *doubt*,
//! it stops, and the careful parser reads that record. `docs/fast-path.md` walks through an
//! example.
//!
//! | File | Its job |
//! |---|---|
//! | `mask` | The operations on bit masks that everything else is written in |
//! | `portable`, `avx2`, `avx512`, `neon` | Those operations for one kind of processor each |
//! | `backend` | The choice among those |
//! | `classes` | Masks for the digits, the capitals and so on |
//! | `regions` | Masks for the strings and the comments |
//! | `grammar` | The rules of a record, as formulas on those masks |
//! | `spot_checks` | Ordinary code for the rare bytes that masks cannot judge |
//! | `lower_case` | Upper-case copies of records in lower case |
//! | `scanner` | The loop over blocks |
//! | `batch` | The records that it gathers |
//! | `head` | The id and keyword that start each record |

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx512;
mod backend;
mod batch;
mod classes;
mod grammar;
mod head;
mod lower_case;
mod mask;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
#[allow(unsafe_code)]
mod neon;
mod portable;
mod regions;
mod scanner;
mod spot_checks;

pub use backend::Engine;
pub(crate) use batch::Batch;
pub(crate) use grammar::Checks;
#[cfg(feature = "threads")]
pub(crate) use head::guess_record_end;
pub(crate) use head::{Head, prefetch};
pub(crate) use scanner::{Allowed, PREFETCH_DISTANCE, Scanner, Stop};
pub(crate) use spot_checks::RawText;
