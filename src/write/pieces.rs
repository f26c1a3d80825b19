//! Copying the instances of a document in pieces, which threads encode independently.
//!
//! The calling thread writes the pieces, and gathers their warnings, in file order. Neither the
//! text nor the warnings depend on where the pieces end or on who encodes them.

use std::cell::{Cell, RefCell};
use std::io::Write;
use std::ops::Range;

use super::comments::{DroppedComments, may_have_comments};
use super::encoder::{Encoder, Renumbering};
use super::numbering::Numbering;
use super::writer::Writer;
use crate::diagnostic::{Id, Result};
use crate::document::{Document, Instance, Instances, Threads, map_in_turn};
use crate::scan::{Checks, Engine, PREFETCH_DISTANCE, Scanner, prefetch};
use crate::syntax::DataSection;
use crate::syntax::spelling::RecordCopier;

/// How the work on a copy is divided.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sharing {
    pub(super) threads: usize,
    /// A piece holds the instances that start within this many bytes of the source.
    pub(super) piece_bytes: usize,
}

impl Sharing {
    pub(super) fn for_document(document: &Document<'_>) -> Self {
        // A piece and its copy fit in the second-level cache together.
        const PIECE_BYTES: usize = 256 * 1024;
        let threads = Threads::Pool.count_for_bytes(document.as_bytes().len());
        Self { threads, piece_bytes: PIECE_BYTES }
    }
}

/// Copies the sections of one document.
pub(super) struct PieceCopier<'a> {
    source: Source<'a>,
    sharing: Sharing,
    /// An encoder with the settings of the copy, which is never used itself.
    template: Encoder,
    /// The encoders of pieces that have been written. Their memory is cheaper than fresh memory.
    spare_encoders: RefCell<Vec<Encoder>>,
}

/// What every thread needs in order to encode a piece.
#[derive(Clone, Copy)]
struct Source<'a> {
    document: &'a Document<'a>,
    /// Whether each instance is copied, by index. `None` means that all are.
    is_kept: Option<&'a [bool]>,
    numbering: Numbering<'a>,
}

/// Some consecutive instances of one section, and what has been made of them.
struct Piece {
    indexes: Range<usize>,
    encoder: Encoder,
    /// Whether the piece must be encoded again in its turn, because it has a name whose new number
    /// depends on the pieces before it.
    is_provisional: bool,
    may_have_comments: bool,
}

impl<'a> PieceCopier<'a> {
    pub(super) fn new(
        document: &'a Document<'a>,
        encoder: &Encoder,
        is_kept: Option<&'a [bool]>,
        numbering: Numbering<'a>,
        sharing: Sharing,
    ) -> Self {
        Self {
            source: Source { document, is_kept, numbering },
            sharing,
            template: encoder.restarted(),
            spare_encoders: RefCell::default(),
        }
    }

    /// Writes the instances of `section` into the section that `writer` has open.
    pub(super) fn copy_section(
        &self,
        section: &DataSection,
        writer: &mut Writer<impl Write>,
        comments: &mut DroppedComments<'_>,
    ) -> Result<()> {
        let source = self.source;
        let all = 0..source.document.len();
        let section_of = |instance: Instance<'_>| instance.record().section().index();
        let start = source.end_of_those(all.clone(), |it| section_of(it) < section.index());
        let end = source.end_of_those(all, |it| section_of(it) <= section.index());
        let is_one_piece = source.offsets(start..end).len() <= self.sharing.piece_bytes;
        let threads = if is_one_piece { 1 } else { self.sharing.threads };

        let encode = |piece| source.encode_piece(piece, threads == 1);
        map_in_turn(threads, self.pieces(start..end), encode, |mut piece| {
            if piece.is_provisional {
                piece.encoder = self.template.restarted();
                piece = source.encode_piece(piece, true);
            }
            if !piece.may_have_comments {
                comments.skip(source.offsets(piece.indexes));
            }
            writer.append(&mut piece.encoder)?;
            self.spare_encoders.borrow_mut().push(piece.encoder);
            Ok(())
        })
    }

    /// Cuts the instances with these indexes into pieces, each with an empty encoder.
    fn pieces(&self, mut rest: Range<usize>) -> impl Iterator<Item = Piece> {
        std::iter::from_fn(move || {
            let first = rest.next()?;
            let limit = self.source.document.at(first).offset() + self.sharing.piece_bytes;
            rest.start = self.source.end_of_those(rest.clone(), |it| it.offset() < limit);
            let spare = self.spare_encoders.borrow_mut().pop();
            Some(Piece {
                indexes: first..rest.start,
                encoder: spare.unwrap_or_else(|| self.template.restarted()),
                is_provisional: false,
                may_have_comments: false,
            })
        })
    }
}

impl Source<'_> {
    /// The first of these indexes whose instance is not `is_early`. The early ones must come first.
    fn end_of_those(
        self,
        mut indexes: Range<usize>,
        is_early: impl Fn(Instance<'_>) -> bool,
    ) -> usize {
        while !indexes.is_empty() {
            let middle = indexes.start.midpoint(indexes.end);
            if is_early(self.document.at(middle)) {
                indexes.start = middle + 1;
            } else {
                indexes.end = middle;
            }
        }
        indexes.start
    }

    /// The text from the first of these instances up to the instance after the last.
    fn offsets(self, indexes: Range<usize>) -> Range<usize> {
        let offset_of = |index| match index < self.document.len() {
            true => self.document.at(index).offset(),
            false => self.document.as_bytes().len(),
        };
        offset_of(indexes.start)..offset_of(indexes.end)
    }

    #[inline(always)]
    fn is_copied(self, index: usize) -> bool {
        self.is_kept.is_none_or(|is_kept| is_kept[index])
    }

    /// Fills in a piece. `is_in_turn` says that all earlier pieces have been written.
    fn encode_piece(self, mut piece: Piece, is_in_turn: bool) -> Piece {
        let lacks_a_number = Cell::new(false);
        match self.numbering {
            Numbering::Kept => self.encode_instances(&mut piece, None),
            Numbering::Trimmed(_) => {
                let unless_left_out = |number| {
                    let index = self.document.index_of(Id::new(number));
                    index.is_none_or(|index| self.is_copied(index)).then_some(number)
                };
                self.encode_instances(&mut piece, Some(&unless_left_out));
            }
            Numbering::FromOne(numbers) if is_in_turn => {
                self.encode_instances(&mut piece, Some(&|number| Some(numbers.assign(number))));
            }
            Numbering::FromOne(numbers) => {
                let if_settled = |number| {
                    let new = numbers.get(number);
                    if new.is_none() {
                        lacks_a_number.set(true);
                    }
                    new
                };
                self.encode_instances(&mut piece, Some(&if_settled));
            }
        }
        piece.is_provisional = lacks_a_number.get();
        piece.may_have_comments =
            may_have_comments(self.document, self.offsets(piece.indexes.clone()));
        piece
    }

    /// Runs the loop over the instances with the best instructions that the processor has.
    #[inline(never)]
    fn encode_instances(self, piece: &mut Piece, renumbering: Renumbering<'_>) {
        Scanner::new(Engine::Auto, Checks::Grammar, usize::MAX).accelerate(
            #[inline(always)]
            || self.encode_each(piece, renumbering),
        );
    }

    #[inline(always)]
    fn encode_each(self, piece: &mut Piece, renumbering: Renumbering<'_>) {
        let text = self.document.as_bytes();
        let mut copier = RecordCopier::new(text);
        for instance in Instances::new(self.document, piece.indexes.clone()) {
            if !self.is_copied(instance.index()) {
                continue;
            }
            let renumbering = match self.numbering {
                Numbering::Trimmed(is_trimmed) if !is_trimmed[instance.index()] => None,
                _ => renumbering,
            };
            // The processor does not fetch ahead by itself across the end of a page.
            let ahead = instance.offset() + PREFETCH_DISTANCE;
            prefetch(text, ahead);
            prefetch(text, ahead + 64);
            let is_done = renumbering.is_none()
                && instance.is_plain()
                && !instance.is_complex()
                && piece.encoder.copy_quickly(&mut copier, instance.offset());
            if !is_done {
                piece.encoder.copy(instance.record(), renumbering);
            }
        }
    }
}
