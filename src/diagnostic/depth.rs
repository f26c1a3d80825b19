//! Keeps recursion that the input steers from overflowing the stack.

/// Any stack holds this many levels, so it is not measured before.
const SAFE_LEVELS: usize = 16;
const MOST_LEVELS: usize = 4096;
/// What a level takes depends on the work, and is several times more in a debug build. This is
/// half of the smallest usual stack.
const MOST_STACK_BYTES: usize = 512 << 10;

/// How deep a recursion is.
#[derive(Clone, Copy)]
pub(crate) struct Depth {
    levels: usize,
    /// Where the stack stood at [`SAFE_LEVELS`].
    stack_mark: usize,
}

/// The error of going deeper than the stack allows.
#[derive(Debug, thiserror::Error)]
#[error("{0} levels deep, which is too much for the stack")]
pub(crate) struct TooDeep(usize);

impl Depth {
    pub(crate) const TOP: Self = Self { levels: 0, stack_mark: 0 };

    /// Starts a recursion of which even a single level may take much stack.
    pub(crate) fn measured_from_here() -> Self {
        Self { levels: SAFE_LEVELS, stack_mark: 0 }.checked().unwrap_or(Self::TOP)
    }

    #[inline]
    pub(crate) fn deeper(self) -> Result<Self, TooDeep> {
        let next = Self { levels: self.levels + 1, ..self };
        if next.levels < SAFE_LEVELS { Ok(next) } else { next.checked() }
    }

    #[inline(never)]
    fn checked(mut self) -> Result<Self, TooDeep> {
        let here = std::ptr::from_ref(std::hint::black_box(&self)).addr();
        if self.levels == SAFE_LEVELS {
            self.stack_mark = here;
        }
        let fits = self.levels <= MOST_LEVELS && here.abs_diff(self.stack_mark) <= MOST_STACK_BYTES;
        if fits { Ok(self) } else { Err(TooDeep(self.levels)) }
    }
}
