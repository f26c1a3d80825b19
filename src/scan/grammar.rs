//! The grammar of a record, checked for a whole block of text at once.
//!
//! There is no state machine. Each rule is a formula on masks that marks the bytes where the rule
//! is broken, and `docs/fast-path.md` shows the masks for one record. The formulas use only logic
//! and three operations, which [`Mask`] explains: `advance` steps over one byte, `sweep` steps over
//! a run of bytes, and `parity` tells inside from outside.
//!
//! A doubt always lies at or before the semicolon of its record, so the records that end before the
//! first doubt are proved. After the first doubt, the masks mean nothing.

use super::classes::Classes;
use super::mask::{Carry, Mask};
use super::regions::Regions;

/// The depth of parentheses is counted in three bits.
pub(super) const DEEPEST_NESTING: usize = 7;

/// How much the fast path checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checks {
    /// Only where records start and end.
    Framing,
    /// All syntax.
    Grammar,
}

/// What a pass has found in one block.
pub(super) struct Verdict<M> {
    /// The semicolons that end records.
    pub(super) ends: M,
    /// The bytes at which a record is, or may be, not plain or not sound.
    pub(super) doubt: M,
    /// Rare bytes that `spot_checks` must look at one by one.
    pub(super) spots: M,
}

/// A check that runs over successive blocks, from the start of a record. Its state is what the
/// operations hand from one block to the next.
pub(super) trait Pass<M>: Default {
    fn block(&mut self, classes: &Classes<M>, regions: &Regions<M>) -> Verdict<M>;

    /// How many bytes from position `at`, which is outside comments, can be left out because they
    /// would change nothing.
    #[inline(always)]
    fn skippable(_input: &[u8], _at: usize) -> usize {
        0
    }
}

/// The pass for [`Checks::Framing`].
#[derive(Default)]
pub(super) struct Framing<M> {
    in_body: Carry,
    after_backslash: M,
}

impl<M: Mask> Pass<M> for Framing<M> {
    #[inline(always)]
    fn block(&mut self, classes: &Classes<M>, regions: &Regions<M>) -> Verdict<M> {
        let outside = !(regions.strings | regions.comments);
        let equals = classes.is(b'=') & outside;
        let ends = classes.is(b';') & outside;
        // Equals signs and semicolons alternate, unless a record has run into the next.
        let in_body = (equals | ends).parity(&mut self.in_body);
        let out_of_turn = equals & !in_body | ends & in_body;
        // An apostrophe after a backslash, even across a line break, may be the operand of `\S\`.
        let after_backslash = classes.is(b'\\').advance(&mut self.after_backslash);
        let spots = after_backslash & (classes.is(b'\'') | classes.control());
        Verdict { ends, doubt: regions.doubt | out_of_turn, spots }
    }

    #[inline(never)]
    fn skippable(input: &[u8], at: usize) -> usize {
        // Both searches read a stretch while it is in the cache. A backslash counts for the byte
        // after it too, so they start one byte early.
        let mut length = 0;
        for stretch in input[at - 1..].chunks(8192) {
            let first = memchr::memchr3(b';', b'\'', b'/', stretch).unwrap_or(stretch.len());
            let first = memchr::memchr2(b'=', b'\\', &stretch[..first]).unwrap_or(first);
            length += first;
            if first < stretch.len() {
                break;
            }
        }
        length.saturating_sub(1)
    }
}

/// The pass for [`Checks::Grammar`].
#[derive(Default)]
pub(super) struct Grammar<M> {
    after_word: M,
    words: WordShapes<M>,
    numbers: NumberShapes<M>,
    order: TokenOrder,
    nesting: Nesting,
}

impl<M: Mask> Pass<M> for Grammar<M> {
    #[inline(always)]
    fn block(&mut self, classes: &Classes<M>, regions: &Regions<M>) -> Verdict<M> {
        let text = Text::new(classes, regions, &mut self.after_word);
        let punctuation = text.comma | text.open | text.close | text.equals | text.semicolon;
        // These are lower-case letters, `"`, `!`, `@` and whatever else no rule below knows.
        let unknown = !(text.word | text.blank | punctuation);

        let (keywords, bad_words) = self.words.check(&text);
        let (digit_spots, bad_numbers) = self.numbers.check(&text, classes);
        let (previous, bad_order) = self.order.check(&text, keywords);
        let bad_nesting = self.nesting.check(&text, &previous);
        let unprintable = classes.control() | classes.is(0x7F) | classes.beyond_ascii();
        Verdict {
            ends: text.semicolon,
            doubt: regions.doubt | unknown | bad_words | bad_numbers | bad_order | bad_nesting,
            spots: (classes.is(b'\\') | unprintable) & text.strings | digit_spots,
        }
    }
}

/// A block as the grammar sees it. A byte in a string is only in `strings` and `word`, and a byte
/// in a comment only in `blank`.
struct Text<M> {
    /// Spaces, control bytes and comments.
    blank: M,
    digit: M,
    /// `A` to `Z`, and the underscore.
    capital: M,
    point: M,
    sign: M,
    hash: M,
    /// `$` and `*`, which are each a whole value.
    placeholder: M,
    strings: M,
    /// All of the above but blanks. A *word* is a run of these bytes. In a sound record each word
    /// is one keyword or one value.
    word: M,
    /// The first byte of each word.
    word_start: M,
    comma: M,
    open: M,
    close: M,
    equals: M,
    semicolon: M,
}

impl<M: Mask> Text<M> {
    #[inline(always)]
    fn new(classes: &Classes<M>, regions: &Regions<M>, after_word: &mut M) -> Self {
        let strings = regions.strings;
        let outside = !(strings | regions.comments);
        let digit = classes.digit() & outside;
        let capital = classes.capital() & outside;
        let point = classes.is(b'.') & outside;
        let hash = classes.is(b'#') & outside;
        let sign = (classes.is(b'+') | classes.is(b'-')) & outside;
        let placeholder = (classes.is(b'$') | classes.is(b'*')) & outside;
        let word = digit | capital | point | sign | hash | placeholder | strings;
        Self {
            blank: (classes.control() | classes.is(b' ')) & outside | regions.comments,
            digit,
            capital,
            point,
            sign,
            hash,
            placeholder,
            strings,
            word,
            word_start: word & !word.advance(after_word),
            comma: classes.is(b',') & outside,
            open: classes.is(b'(') & outside,
            close: classes.is(b')') & outside,
            equals: classes.is(b'=') & outside,
            semicolon: classes.is(b';') & outside,
        }
    }
}

/// Checks the words that are keywords, enumerations, strings, `$` or `*`.
///
/// The first byte of a word tells which token it must be. The check steps over that token, and
/// must then stand just after the word.
#[derive(Default)]
struct WordShapes<M> {
    keyword: Carry,
    enumeration: Carry,
    after_first_point: M,
    after_last_byte: M,
    after_string: M,
}

impl<M: Mask> WordShapes<M> {
    /// Returns the bytes of keywords, and the doubts.
    #[inline(always)]
    fn check(&mut self, text: &Text<M>) -> (M, M) {
        let name = text.capital | text.digit;
        let keywords = (text.word_start & text.capital).sweep(name, &mut self.keyword);
        // An enumeration is a point, a name, and a point where the name ends.
        let first_point = text.word_start & text.point;
        let last_point = first_point.sweep(name, &mut self.enumeration).landed;
        let after_token = keywords.landed
            | (text.placeholder | last_point).advance(&mut self.after_last_byte)
            | text.strings.advance(&mut self.after_string) & !text.strings;
        let doubt =
            // The word goes on after its token, as in `A.`, `$1` or `'a'B`.
            after_token & text.word
            // An enumeration lacks its last point, as in `.T`.
            | last_point & !text.point
            // An enumeration does not start with a capital, as in `..` or `.5.`.
            | first_point.advance(&mut self.after_first_point) & !text.capital;
        (keywords.covered, doubt)
    }
}

/// Checks the words that are references, integers or reals, as [`WordShapes`] does the others.
#[derive(Default)]
struct NumberShapes<M> {
    reference: Carry,
    whole: Carry,
    fraction: Carry,
    after_prefix: M,
    after_e: M,
    exponent: Carry,
    tens: M,
    hundreds: M,
}

impl<M: Mask> NumberShapes<M> {
    /// Returns the digits that need a spot check, and the doubts.
    #[inline(always)]
    fn check(&mut self, text: &Text<M>, classes: &Classes<M>) -> (M, M) {
        let digit = text.digit;
        let digit_or_sign = digit | text.sign;
        let zero = classes.is(b'0');
        // A reference is `#` and digits. A number is digits after an optional sign, and may go on
        // with a point and digits, and then with `E` and digits after an optional sign.
        let references = (text.word_start & text.hash).sweep(digit, &mut self.reference);
        let whole = (text.word_start & digit_or_sign).sweep(digit, &mut self.whole);
        let after_fraction = (whole.landed & text.point).sweep(digit, &mut self.fraction).landed;
        let e = after_fraction & classes.is(b'E');
        let after_e = e.advance(&mut self.after_e);
        let exponents = after_e.sweep(digit, &mut self.exponent);
        let after_prefix = (text.sign | text.hash).advance(&mut self.after_prefix);

        // An exponent is at least 100 if two more digits follow one that is not zero.
        let exponent_digits = exponents.covered & digit;
        let ten_or_more = (exponent_digits & !zero).advance(&mut self.tens) & exponent_digits;
        let hundred_or_more = ten_or_more.advance(&mut self.hundreds) & exponent_digits;

        let after_token =
            references.landed | whole.landed & !text.point | after_fraction & !e | exponents.landed;
        let doubt =
            // The word goes on after its token, as in `#1A`, `1E5` or `1.2.3`.
            after_token & text.word
            // A sign or a `#` has no digit after it.
            | after_prefix & !digit
            // An `E` has no exponent after it.
            | after_e & !digit_or_sign
            // The real may lie beyond the range of `f64`.
            | hundred_or_more;

        // An integer or an id may overflow from 19 digits on. At least ten of those lie in one
        // lane, so it is enough to look for ten in a row, which needs no carries.
        let one = (references.covered | whole.covered) & digit;
        let two = one & one.shift_up::<1>();
        let four = two & two.shift_up::<2>();
        let ten = four & four.shift_up::<4>() & two.shift_up::<8>();
        // An id that starts with a zero may be `#0`.
        let leading_zero = after_prefix & references.covered & zero;
        (ten | leading_zero, doubt)
    }
}

/// Each mask marks the bytes whose nearest earlier byte, blanks aside, is of that kind. Blanks
/// are never marked.
struct Previous<M> {
    keyword: M,
    open: M,
    close: M,
    equals: M,
}

/// Checks which token may follow which.
#[derive(Default)]
struct TokenOrder {
    a: Carry,
    b: Carry,
    c: Carry,
    /// This carry is inverted, so that by default the first record starts as if after a semicolon.
    not_in_head: Carry,
}

impl TokenOrder {
    #[inline(always)]
    fn check<M: Mask>(&mut self, text: &Text<M>, keywords: M) -> (Previous<M>, M) {
        // Each byte must learn the kind of the byte before it, across any blanks. A sweep for each
        // of the seven kinds would do that. Three bits tell the kinds apart, so three sweeps do:
        //
        //        value  `)`  keyword  `(`  `=`  `,`  `;`
        //    a     1     1      1
        //    b                  1      1    1
        //    c           1                  1    1
        let a = (text.word | text.close).sweep(text.blank, &mut self.a).landed;
        let b = (keywords | text.open | text.equals).sweep(text.blank, &mut self.b).landed;
        let c = (text.close | text.equals | text.comma).sweep(text.blank, &mut self.c).landed;
        let previous = Previous { keyword: a & b, open: !a & b & !c, close: a & c, equals: b & c };
        let after_word = a & !c;
        let after_word_or_close = a;
        let after_value_or_close = a & !b;
        let after_semicolon = !(a | b | c | text.blank);

        // The head of a record is the `#12` between the last semicolon and the equals sign.
        let mut in_head = !self.not_in_head;
        let head = text.blank | text.digit | text.hash;
        let after_head = text.semicolon.sweep(head, &mut in_head).landed;
        self.not_in_head = !in_head;

        let keyword_start = text.word_start & text.capital;
        let value_start = text.word_start & !text.capital;
        let doubt =
            // A head does not end in `=`, or an `=` ends no head.
            (after_head ^ text.equals)
            // A record does not start with `#`. This is also how a batch stops at `ENDSEC`.
            | after_semicolon & !text.hash
            // A value lacks the comma before it, or stands in place of the record's keyword.
            | value_start & (after_word_or_close | previous.equals)
            // A keyword follows a word. `Nesting` knows where it may follow a `)`.
            | keyword_start & after_word
            // A list lacks the comma before it.
            | text.open & after_value_or_close
            // A `)` follows a comma, a keyword or `=`.
            | text.close & !(after_value_or_close | previous.open)
            // A comma has no value before it.
            | text.comma & !after_value_or_close
            // A record does not end in `)`.
            | text.semicolon & !previous.close;
        (previous, doubt)
    }
}

/// Checks that parentheses balance, that a complex instance holds only parts, and that a typed
/// parameter holds one value.
#[derive(Default)]
struct Nesting {
    ones: Carry,
    twos: Carry,
    fours: Carry,
    complex: Carry,
    typed: Carry,
    typed_list: Carry,
    after_typed_list: Carry,
}

impl Nesting {
    #[inline(always)]
    fn check<M: Mask>(&mut self, text: &Text<M>, previous: &Previous<M>) -> M {
        // `ones`, `twos` and `fours` are the binary digits of the depth after each byte. The ones
        // flip at every parenthesis. A higher digit flips where the one below it wraps round:
        // to 0 at a `(`, or to 1 at a `)`. The parity of its flips is the digit itself.
        let Text { open, close, .. } = *text;
        let ones = (open | close).parity(&mut self.ones);
        let flip_twos = open & !ones | close & ones;
        let twos = flip_twos.parity(&mut self.twos);
        let flip_fours = flip_twos & (open ^ twos);
        let is_deep = flip_fours.any() || self.fours;
        let fours = if is_deep { flip_fours.parity(&mut self.fours) } else { M::splat(0) };
        let nested = ones | twos | fours;
        let at_depth_1 = ones & !(twos | fours);
        let mut doubt =
            // The counter wraps round, so the depth is above seven or below zero.
            flip_fours & (open ^ fours)
            // A comma stands outside all parentheses.
            | text.comma & !nested
            // A record ends inside parentheses.
            | text.semicolon & nested;

        let keyword_after_close = text.word_start & previous.close;
        // A `(` after a keyword opens a typed parameter, unless it opens a record or a part.
        let mut typed_open = open & previous.keyword & !at_depth_1;
        let complex_open = open & previous.equals;
        // Most blocks hold nothing of a complex instance.
        if complex_open.any() || self.complex {
            let complex = complex_open.sweep(!text.semicolon, &mut self.complex).covered;
            let between_parts = complex & at_depth_1;
            let part_open = complex & open & twos & !(ones | fours);
            doubt = doubt
                // A comma or a value stands between the parts.
                | between_parts & (text.comma | text.word_start & !text.capital)
                // A keyword follows a `)` anywhere but between parts.
                | keyword_after_close & !between_parts
                // A part has no keyword.
                | part_open & !previous.keyword
                // A complex instance has no parts.
                | complex & close & previous.open & !nested;
            typed_open = typed_open & !part_open;
        } else {
            doubt = doubt | keyword_after_close;
        }
        doubt | self.check_typed(text, previous, typed_open)
    }

    /// Passes `KEYWORD(value)` and `KEYWORD((value,...))`, where each value is a single word.
    #[inline(always)]
    fn check_typed<M: Mask>(&mut self, text: &Text<M>, previous: &Previous<M>, typed_open: M) -> M {
        let parentheses = text.open | text.close;
        // The next parenthesis or comma must be a `(` that follows at once, or a `)` that does not.
        let next = typed_open.sweep(!(parentheses | text.comma), &mut self.typed).landed;
        let list_open = next & text.open & previous.open;
        let value_close = text.close & !previous.open;
        let doubt = next & !(list_open | value_close);
        // Few typed parameters hold a list.
        if !list_open.any() && !(self.typed_list | self.after_typed_list) {
            return doubt;
        }
        // The next parenthesis must close the list, and the token after that the typed parameter.
        let list_close = list_open.sweep(!parentheses, &mut self.typed_list).landed;
        let after_list = list_close.sweep(text.blank, &mut self.after_typed_list).landed;
        doubt | (list_close | after_list) & !text.close
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::regions::RegionFinder;

    const MANUAL: &str = include_str!("../../docs/fast-path.md");

    /// The mask that the manual calls `name`, for a `record` of at most 64 bytes.
    fn mask(name: &str, record: &str) -> u64 {
        let block = format!("{record:64}").into_bytes();
        let classes = Classes::<u64>::of(&block);
        let regions = RegionFinder::default().find(&classes);
        let text = Text::new(&classes, &regions, &mut 0);
        let (keywords, _) = WordShapes::default().check(&text);
        let (previous, _) = TokenOrder::default().check(&text, keywords);
        let verdict = Grammar::<u64>::default().block(&classes, &regions);
        let sweep_digits = |marks: u64| marks.sweep(text.digit, &mut false);
        let whole = sweep_digits(text.word_start & (text.digit | text.sign));
        match name {
            "apostrophes" => classes.is(b'\''),
            "strings" => text.strings,
            "digit" => text.digit,
            "word" => text.word,
            "word_start" => text.word_start,
            "number start" => text.word_start & (text.digit | text.sign),
            "after whole" => whole.landed,
            "after fraction" => sweep_digits(whole.landed & text.point).landed,
            "after keyword" => previous.keyword,
            "after `(`" => previous.open,
            "after `)`" => previous.close,
            "ones" => (text.open | text.close).parity(&mut false),
            "twos" => {
                let ones = mask("ones", record);
                (text.open & !ones | text.close & ones).parity(&mut false)
            }
            "doubt" => verdict.doubt,
            "ends" => verdict.ends,
            _ => panic!("the manual shows an unknown mask: {name}"),
        }
    }

    #[test]
    fn the_manual_shows_the_true_masks() {
        const LABEL_WIDTH: usize = 16;
        let mut checked = 0;
        for picture in MANUAL.split("```text").skip(1) {
            let lines = picture.lines().skip(1).take_while(|line| !line.starts_with("```"));
            let mut rows = lines.map(|line| line.split_at(LABEL_WIDTH));
            let (_, record) = rows.next().unwrap();
            for (name, shown) in rows {
                let mask = mask(name.trim_end(), record);
                let bits = (0..record.len()).map(|at| if mask >> at & 1 == 1 { '1' } else { '.' });
                assert_eq!(shown, bits.collect::<String>(), "{name} of {record}");
                checked += 1;
            }
        }
        assert!(checked >= 15);
    }
}
