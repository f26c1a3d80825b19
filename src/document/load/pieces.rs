//! Loading on several threads.
//!
//! Each thread guesses where a record starts and reads on from there. A piece counts only if the
//! main thread arrives at exactly that place, so the result never depends on the guesses.

use super::Loader;
use crate::diagnostic::{ErrorKind, Result};
use crate::document::threads::fan_out;
use crate::scan::Head;

impl<'a> Loader<'a> {
    pub(super) fn run_in_pieces(&mut self) -> Result<()> {
        let (job, starts) = (self.job, self.guess_starts());
        let Some(&first_stop) = starts.first() else { return Ok(()) };
        let stops = starts[1..].iter().copied().chain([usize::MAX]);
        let states: Vec<_> = starts.iter().map(|_| self.structure.speculate(job.options)).collect();
        let pieces = states.into_iter().zip(starts.iter().copied().zip(stops));
        let (own, pieces) = fan_out(
            || self.run_until(first_stop),
            pieces,
            |(structure, (start, stop))| {
                let mut piece = Loader::new(job, structure, start);
                match piece.run_until(stop) {
                    Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
                    // It stopped before the statement at fault, which the main thread will meet.
                    _ => Ok(piece),
                }
            },
        )?;
        own?;
        for (start, piece) in starts.into_iter().zip(pieces) {
            let piece = piece?;
            self.run_until(start)?;
            if self.at == start && self.structure.expects_plain_records(start as u64) {
                self.adopt(piece);
            }
        }
        Ok(())
    }

    fn adopt(&mut self, piece: Loader<'a>) {
        if self.structure.adopt(piece.structure) {
            self.arena.append(piece.arena);
            self.repairs.append(piece.repairs);
            self.reported_until += piece.reported_until - self.at;
            self.at = piece.at;
        }
    }

    /// The ends of records, it seems, at about even distances.
    fn guess_starts(&self) -> Vec<usize> {
        const LONGEST_GAP: usize = 256;
        let (text, rest) = (self.job.text, self.job.text.len() - self.at);
        let threads = self.job.options.threads_for(rest);
        let share = rest / threads;
        let guesses = (1..threads).filter_map(|piece| {
            let from = self.at + piece * share;
            let mut ends =
                memchr::memchr_iter(b';', &text[from..from + share]).map(|at| from + at + 1);
            ends.find(|&end| Head::read(&text[..text.len().min(end + LONGEST_GAP)], end).is_some())
        });
        guesses.collect()
    }
}
