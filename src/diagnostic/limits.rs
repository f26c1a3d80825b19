/// The arena packs a position into 39 bits and a keyword into 24, and indexes with 32.
pub(crate) const MAX_TEXT_BYTES: u64 = 1 << 39;
pub(crate) const MAX_KEYWORDS: usize = (1 << 24) - 1;
pub(crate) const MAX_INSTANCES: usize = u32::MAX as usize - 1;

/// Bounds on EXPRESS schemas, far above what published ones need. The first protects the stack,
/// and the others keep resolving linear.
pub(crate) const MAX_SCHEMA_NESTING: usize = 64;
pub(crate) const MAX_SUPERTYPES: usize = 256;
pub(crate) const MAX_INTERFACED_SCHEMAS: usize = 4096;

/// A schema check recurses, so it stops at this depth however far `Limits::nesting` is raised.
pub(crate) const MAX_CHECKED_NESTING: usize = 64;

/// Owned values are trees, so their depth stays within what the stack can hold.
pub(crate) const MAX_OWNED_NESTING: usize = 256;

/// Bounds on what hostile or broken input may cost.
///
/// ```
/// let limits = part21::Limits::new().nesting(32).record_bytes(1 << 20);
/// # assert_ne!(limits, part21::Limits::new());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Limits {
    pub(crate) nesting: usize,
    pub(crate) record_bytes: usize,
    pub(crate) unpack_ratio: u64,
    pub(crate) unpack_bytes: u64,
    pub(crate) repeats: usize,
}

impl Limits {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            nesting: 256,
            record_bytes: 1 << 30,
            unpack_ratio: 200,
            unpack_bytes: 256 << 20,
            repeats: 20,
        }
    }

    /// Levels of parentheses, or of scopes, within one another. The default is 256.
    pub const fn nesting(mut self, levels: usize) -> Self {
        self.nesting = levels;
        self
    }

    /// The bytes that a streaming reader may buffer for one record. The default is 1 GiB.
    pub const fn record_bytes(mut self, bytes: usize) -> Self {
        self.record_bytes = bytes;
        self
    }

    /// An archive is refused once it has unpacked to more than this many times its size, and
    /// also to more than [`unpack_bytes`](Self::unpack_bytes). The default is 200.
    pub const fn unpack_ratio(mut self, ratio: u64) -> Self {
        self.unpack_ratio = ratio;
        self
    }

    /// The size that any archive may unpack to, whatever its ratio. The default is 256 MiB.
    pub const fn unpack_bytes(mut self, bytes: u64) -> Self {
        self.unpack_bytes = bytes;
        self
    }

    /// How many findings with one code are listed before the rest are only counted. The default
    /// is 20, and the least is 1.
    pub const fn repeats(mut self, count: usize) -> Self {
        self.repeats = if count == 0 { 1 } else { count };
        self
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
