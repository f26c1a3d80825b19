//! Loading on several threads.
//!
//! Each other thread guesses where a record starts, and reads a *piece* of the text from there.
//! A guess can be wrong, for it may fall inside a string. So the main thread adopts a piece only if
//! it arrives at exactly that place, and otherwise reads the text itself. The result thus never
//! depends on the guesses.

use super::Loader;
use crate::diagnostic::{Code, ErrorKind, Result};
use crate::document::Threads;
use crate::scan::guess_record_end;

/// Shares the rest of the text among the threads. What they leave, `main` must read afterwards.
pub(super) fn run_on_threads<'a>(main: &mut Loader<'a>) -> Result<()> {
    let job = main.job;
    let threads = Threads::for_loading(job.options);
    let starts = guess_starts(job.text, main.driver.position(), threads);
    let mut pieces: Vec<_> =
        starts.iter().map(|&start| Loader::new(job, main.driver.for_piece(start))).collect();
    if pieces.is_empty() {
        return Ok(());
    }

    // Each loader stops where the next one starts.
    let loaders = [&mut *main].into_iter().chain(&mut pieces);
    let shares = loaders.zip(starts.iter().copied().chain([usize::MAX]));
    let run = |(loader, stop): (&mut Loader<'a>, usize)| loader.run_until(stop);
    let mut outcomes = threads.map(starts.len() + 1, shares, run);
    outcomes.remove(0)?;

    for ((start, piece), outcome) in starts.into_iter().zip(pieces).zip(outcomes) {
        match outcome {
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            // A piece meets the limit on keywords only once it has moved past the record.
            Err(error)
                if error.diagnostic().is_some_and(|it| it.code() == Code::LIMIT_EXCEEDED) =>
            {
                continue;
            }
            // At any other error the piece ends before the statement, which `main` will meet
            // itself.
            _ => {}
        }
        main.run_until(start)?;
        if main.driver.adopt(piece.driver, start) {
            main.arena.append(piece.arena);
            main.repairs.append(main.job.text, piece.repairs);
            main.reported_until += piece.reported_until - start;
        }
    }
    Ok(())
}

/// Positions after `from` that seem to lie between two records, at about even distances.
fn guess_starts(text: &[u8], from: usize, threads: Threads) -> Vec<usize> {
    let count = threads.count_for_bytes(text.len() - from);
    let share = (text.len() - from) / count;
    let starts = (1..count).map(|piece| from + piece * share);
    starts.filter_map(|start| guess_record_end(text, start..start + share)).collect()
}
