//! The grammar of a record, checked for a whole block at once.
//!
//! Each check returns the bytes that it doubts. A doubt always lies at or before the semicolon
//! of its record, and nothing after the first one means anything.

use super::classes::Classes;
use super::lanes::{Carry, Mask};
use super::regions::RegionFinder;

/// Depth is counted in three bits.
pub(crate) const DEEPEST_NESTING: usize = 7;

pub(super) struct Verdict<M> {
    /// The semicolons that end records.
    pub(super) ends: M,
    pub(super) doubt: M,
    /// Rare bytes that need a closer look; see `spot_checks`.
    pub(super) spots: M,
}

/// A check that runs over successive blocks, from the start of a record.
pub(super) trait Pass: Default {
    fn block<M: Mask>(&mut self, block: &[u8]) -> Verdict<M>;
}

/// Finds the ends of records without checking their parameters.
#[derive(Default)]
pub(super) struct Framing {
    regions: RegionFinder,
    in_body: Carry,
    after_backslash: Carry,
}

impl Pass for Framing {
    #[inline(always)]
    fn block<M: Mask>(&mut self, block: &[u8]) -> Verdict<M> {
        let classes = Classes::<M>::of(block);
        let regions = self.regions.find(&classes);
        let code = !(regions.strings | regions.comments);
        let (equals, ends) = (classes.is(b'=') & code, classes.is(b';') & code);
        // Equals signs and semicolons alternate, unless a record has run into the next.
        let in_body = (equals | ends).parity(&mut self.in_body);
        let out_of_turn = equals & !in_body | ends & in_body;
        // An apostrophe after a backslash may be the operand of `\S\`.
        let backslashes = classes.is(b'\\');
        let after_backslash = backslashes.advance(&mut self.after_backslash);
        let spots = after_backslash & (classes.is(b'\'') | classes.control());
        Verdict { ends, doubt: regions.doubt | out_of_turn, spots }
    }
}

/// Checks all syntax.
#[derive(Default)]
pub(super) struct Grammar {
    regions: RegionFinder,
    words: WordShapes,
    numbers: NumberShapes,
    order: TokenOrder,
    nesting: Nesting,
}

/// The classes of the bytes outside strings and comments.
struct Code<M> {
    blank: M,
    digit: M,
    capital: M,
    point: M,
    sign: M,
    hash: M,
    /// `$` and `*`
    unit: M,
    strings: M,
    /// All of the above but blanks. Each token other than punctuation is one run of these.
    word: M,
    word_start: M,
    comma: M,
    open: M,
    close: M,
    equals: M,
    semicolon: M,
}

impl Pass for Grammar {
    #[inline(always)]
    fn block<M: Mask>(&mut self, block: &[u8]) -> Verdict<M> {
        let classes = Classes::<M>::of(block);
        let regions = self.regions.find(&classes);
        let (strings, outside) = (regions.strings, !(regions.strings | regions.comments));
        let (digit, capital) = (classes.digit() & outside, classes.capital() & outside);
        let (point, hash) = (classes.is(b'.') & outside, classes.is(b'#') & outside);
        let sign = (classes.is(b'+') | classes.is(b'-')) & outside;
        let unit = (classes.is(b'$') | classes.is(b'*')) & outside;
        let word = digit | capital | point | sign | hash | unit | strings;
        let code = Code {
            blank: (classes.control() | classes.is(b' ')) & outside | regions.comments,
            digit,
            capital,
            point,
            sign,
            hash,
            unit,
            strings,
            word,
            word_start: word & !word.advance(&mut self.words.after_word),
            comma: classes.is(b',') & outside,
            open: classes.is(b'(') & outside,
            close: classes.is(b')') & outside,
            equals: classes.is(b'=') & outside,
            semicolon: classes.is(b';') & outside,
        };
        let punctuation = code.comma | code.open | code.close | code.equals | code.semicolon;
        let foreign = !(word | code.blank | punctuation);

        let (keywords, bad_words) = self.words.check(&code);
        let (odd_digits, bad_numbers) = self.numbers.check(&code, &classes);
        let (previous, bad_order) = self.order.check(&code, keywords);
        let bad_nesting = self.nesting.check(&code, &previous);
        let unprintable = classes.control() | classes.is(0x7F) | classes.beyond_ascii();
        Verdict {
            ends: code.semicolon,
            doubt: regions.doubt | foreign | bad_words | bad_numbers | bad_order | bad_nesting,
            spots: (classes.is(b'\\') | unprintable) & strings | odd_digits,
        }
    }
}

/// Keywords, enumerations, strings, `$` and `*`: each must end where its word does.
#[derive(Default)]
struct WordShapes {
    after_word: Carry,
    keyword: Carry,
    enumeration: Carry,
    after_first_point: Carry,
    after_last_byte: Carry,
    after_string: Carry,
}

impl WordShapes {
    /// Returns the bytes of keywords, and the doubts.
    #[inline(always)]
    fn check<M: Mask>(&mut self, code: &Code<M>) -> (M, M) {
        let name = code.capital | code.digit;
        let keywords = (code.word_start & code.capital).sweep(name, &mut self.keyword);
        let first_point = code.word_start & code.point;
        let last_point = first_point.sweep(name, &mut self.enumeration).landed;
        let word_ends = keywords.landed
            | (code.unit | last_point).advance(&mut self.after_last_byte)
            | code.strings.advance(&mut self.after_string) & !code.strings;
        let doubt = word_ends & code.word
            | last_point & !code.point
            | first_point.advance(&mut self.after_first_point) & !code.capital;
        (keywords.covered, doubt)
    }
}

/// References, integers and reals.
#[derive(Default)]
struct NumberShapes {
    reference: Carry,
    whole: Carry,
    fraction: Carry,
    after_prefix: Carry,
    after_e: Carry,
    exponent: Carry,
    large_exponent: [Carry; 2],
}

impl NumberShapes {
    /// Returns digits that may be `#0` or may overflow, and the doubts.
    #[inline(always)]
    fn check<M: Mask>(&mut self, code: &Code<M>, classes: &Classes<M>) -> (M, M) {
        let (digit, signed, zero) = (code.digit, code.digit | code.sign, classes.is(b'0'));
        let references = (code.word_start & code.hash).sweep(digit, &mut self.reference);
        let whole = (code.word_start & signed).sweep(digit, &mut self.whole);
        let after_fraction = (whole.landed & code.point).sweep(digit, &mut self.fraction).landed;
        let e = after_fraction & classes.is(b'E');
        let after_e = e.advance(&mut self.after_e);
        let exponents = after_e.sweep(digit, &mut self.exponent);
        let after_prefix = (code.sign | code.hash).advance(&mut self.after_prefix);

        let exponent_digits = exponents.covered & digit;
        let [tens, hundreds] = &mut self.large_exponent;
        let ten_or_more = (exponent_digits & !zero).advance(tens) & exponent_digits;
        let hundred_or_more = ten_or_more.advance(hundreds) & exponent_digits;

        let word_ends =
            references.landed | whole.landed & !code.point | after_fraction & !e | exponents.landed;
        let doubt =
            word_ends & code.word | after_prefix & !digit | after_e & !signed | hundred_or_more;

        // Of 19 digits in a row, at least 10 lie in one lane.
        let one = (references.covered | whole.covered) & digit;
        let two = one & one.shift_up::<1>();
        let four = two & two.shift_up::<2>();
        let ten = four & four.shift_up::<4>() & two.shift_up::<8>();
        (ten | after_prefix & references.covered & zero, doubt)
    }
}

/// For each token, the kind of the token before it.
struct Previous<M> {
    keyword: M,
    open: M,
    close: M,
    equals: M,
}

#[derive(Default)]
struct TokenOrder {
    kind: [Carry; 3],
    /// Inverted, because the first record starts as if after a semicolon.
    not_in_head: Carry,
}

impl TokenOrder {
    /// Checks which token may follow which.
    #[inline(always)]
    fn check<M: Mask>(&mut self, code: &Code<M>, keywords: M) -> (Previous<M>, M) {
        // Three bits tell seven kinds apart, so three sweeps carry them all over the blanks:
        //
        //        value  `)`  keyword  `(`  `=`  `,`  `;`
        //    a     1     1      1
        //    b                  1      1    1
        //    c           1                  1    1
        let [carry_a, carry_b, carry_c] = &mut self.kind;
        let a = (code.word | code.close).sweep(code.blank, carry_a).landed;
        let b = (keywords | code.open | code.equals).sweep(code.blank, carry_b).landed;
        let c = (code.close | code.equals | code.comma).sweep(code.blank, carry_c).landed;
        let previous = Previous { keyword: a & b, open: !a & b & !c, close: a & c, equals: b & c };
        let (after_value_or_close, after_semicolon) = (a & !b, !(a | b | c));

        let mut in_head = !self.not_in_head;
        let head = code.blank | code.digit | code.hash;
        let after_head = code.semicolon.sweep(head, &mut in_head).landed;
        self.not_in_head = !in_head;

        let keyword_start = code.word_start & code.capital;
        let value_start = code.word_start & !code.capital;
        let doubt = (after_head ^ code.equals)
            | after_semicolon & !code.blank & !code.hash
            | value_start & (a | previous.equals)
            | keyword_start & a & !c
            | code.open & after_value_or_close
            | code.close & !(after_value_or_close | previous.open)
            | code.comma & !after_value_or_close
            | code.semicolon & !previous.close;
        (previous, doubt)
    }
}

/// Parentheses: they balance, parts hold only records, and a typed parameter holds one value.
#[derive(Default)]
struct Nesting {
    depth: [Carry; 3],
    complex: Carry,
    typed: Carry,
    typed_list: Carry,
    after_typed_list: Carry,
}

impl Nesting {
    #[inline(always)]
    fn check<M: Mask>(&mut self, code: &Code<M>, previous: &Previous<M>) -> M {
        // A binary counter of the depth after each byte: a bit flips where the one below wraps.
        let (open, close, none) = (code.open, code.close, M::splat(0));
        let [carry_1, carry_2, carry_4] = &mut self.depth;
        let ones = (open | close).parity(carry_1);
        let flip_twos = open & !ones | close & ones;
        let twos = flip_twos.parity(carry_2);
        let flip_fours = flip_twos & (open ^ twos);
        let is_deep = flip_fours.any() || *carry_4;
        let fours = if is_deep { flip_fours.parity(carry_4) } else { none };
        let nested = ones | twos | fours;
        let at_depth_1 = ones & !(twos | fours);
        let mut doubt =
            flip_fours & (open ^ fours) | code.comma & !nested | code.semicolon & nested;

        let keyword_after_close = code.word_start & previous.close;
        let mut typed_open = open & previous.keyword & !at_depth_1;
        let complex_open = open & previous.equals;
        if complex_open.any() || self.complex {
            let complex = complex_open.sweep(!code.semicolon, &mut self.complex).covered;
            let between_parts = complex & at_depth_1;
            let part_open = complex & open & twos & !(ones | fours);
            doubt = doubt
                | between_parts & (code.comma | code.word_start & !code.capital)
                | keyword_after_close & !between_parts
                | part_open & !previous.keyword
                | complex & close & previous.open & !nested;
            typed_open = typed_open & !part_open;
        } else {
            doubt = doubt | keyword_after_close;
        }
        doubt | self.check_typed(code, previous, typed_open)
    }

    /// Accepts `KEYWORD(value)` and `KEYWORD((value,...))`.
    #[inline(always)]
    fn check_typed<M: Mask>(&mut self, code: &Code<M>, previous: &Previous<M>, typed_open: M) -> M {
        let parentheses = code.open | code.close;
        let next = typed_open.sweep(!(parentheses | code.comma), &mut self.typed).landed;
        let list_open = next & code.open & previous.open;
        let doubt = next & !(list_open | code.close & !previous.open);
        if !list_open.any() && !(self.typed_list | self.after_typed_list) {
            return doubt;
        }
        let list_close = list_open.sweep(!parentheses, &mut self.typed_list).landed;
        let after_list = list_close.sweep(code.blank, &mut self.after_typed_list).landed;
        doubt | (list_close | after_list) & !code.close
    }
}
