//! Choosing the instructions that the fast path runs on.

use super::mask::MaskJob;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};

/// Which code reads the records. All give the same documents and streams.
///
/// Naming one serves tests and benchmarks. An engine that this processor cannot run is replaced by
/// `Portable`. A [`Scan`](crate::document::Scan) notices more faults with `Careful`, which always
/// checks all syntax.
///
/// ```
/// use part21::{ReadOptions, read::Engine};
///
/// let path = "tests/data/hinge.stp";
/// let careful = ReadOptions::new().engine(Engine::Careful).open(path)?;
/// for engine in Engine::available() {
///     assert_eq!(ReadOptions::new().engine(engine).open(path)?.len(), careful.len());
/// }
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest that this processor can run.
    #[default]
    Auto,
    /// The fast path on 64-bit lanes, which runs on any processor.
    Portable,
    /// The careful parser alone.
    Careful,
    /// The fast path for x86-64 processors with AVX2.
    Avx2,
    /// The fast path for x86-64 processors with AVX-512, VBMI2 and GFNI: Zen 4, Ice Lake and later.
    Avx512,
    /// The fast path for 64-bit ARM processors.
    Neon,
}

impl Engine {
    /// Returns the forms of the fast path that this processor can run, fastest first. `Auto` stands
    /// for the first, and the last is `Portable`.
    pub fn available() -> impl Iterator<Item = Self> {
        let fastest_first = [Self::Avx512, Self::Avx2, Self::Neon, Self::Portable];
        fastest_first.into_iter().filter(|&engine| Backend::detect(engine).is_some())
    }
}

/// A form of the fast path that this processor can run.
#[derive(Clone, Copy, Debug)]
pub(super) enum Backend {
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    Neon,
    Portable,
}

impl Backend {
    /// The back end to use for an `engine`. The careful parser has none.
    pub(super) fn of(engine: Engine) -> Option<Self> {
        match engine {
            Engine::Careful => None,
            Engine::Auto => Engine::available().find_map(Self::detect),
            _ => Self::detect(engine).or(Some(Self::Portable)),
        }
    }

    fn detect(engine: Engine) -> Option<Self> {
        match engine {
            #[cfg(target_arch = "x86_64")]
            Engine::Avx512 => Avx512::detect().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            Engine::Avx2 => Avx2::detect().map(Self::Avx2),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            Engine::Neon => Some(Self::Neon),
            Engine::Portable => Some(Self::Portable),
            _ => None,
        }
    }

    pub(super) fn run_with_masks<J: MaskJob>(self, job: J) -> J::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(avx512) => avx512.run_with_masks(job),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.run_with_masks(job),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            Self::Neon => job.run::<super::neon::NeonMask>(),
            Self::Portable => job.run::<u64>(),
        }
    }

    /// Runs `work`, and lets the compiler use this back end's instructions for all of it that is
    /// inlined.
    #[inline(always)]
    pub(super) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(avx512) => avx512.run(work),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.run(work),
            _ => work(),
        }
    }
}
