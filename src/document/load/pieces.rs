//! Loading on several threads.
//!
//! Each thread guesses where a record starts and reads on from there. A piece counts only if the
//! main thread arrives at exactly that place, so the result never depends on the guesses.

use super::Loader;
use crate::diagnostic::{ErrorKind, Result};
use crate::document::Threads;
use crate::scan::Head;

impl<'a> Loader<'a> {
    pub(super) fn run_in_pieces(&mut self) -> Result<()> {
        let (job, starts) = (self.job, self.guess_starts());
        let Some(&first_stop) = starts.first() else { return Ok(()) };
        let stops = starts[1..].iter().copied().chain([usize::MAX]);
        let speculate = |&start| Loader::new(job, self.structure.speculate(job.options), start);
        let mut pieces: Vec<_> = starts.iter().map(speculate).collect();
        let shares = [(&mut *self, first_stop)].into_iter().chain(pieces.iter_mut().zip(stops));
        let run = |(loader, stop): (&mut Loader<'a>, _)| loader.run_until(stop);
        let mut outcomes =
            Threads::for_loading(job.options).map(starts.len() + 1, shares, run).into_iter();
        outcomes.next().transpose()?;
        for ((start, piece), outcome) in starts.into_iter().zip(pieces).zip(outcomes) {
            // After any other error it stopped before the statement, which the main thread will meet.
            if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled) {
                return outcome;
            }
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
        let threads = Threads::for_loading(self.job.options).count_for_bytes(rest);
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
