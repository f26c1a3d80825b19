//! What the unit tests share.

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(21), failure_persistence: None, ..Config::default() }
}

/// What follows the id in a record, for each construct that `docs/fast-path.md` keeps on the
/// fast path.
pub(crate) const STAYS_ON_THE_FAST_PATH: [&str; 17] = [
    "=CARTESIAN_POINT('',(0.,-1.5,2.5E-07));",
    " = POINT ( 'a' , ( 1. , +2.E+99 ) ) ;",
    "=A($,*,.T.,.LEFT_2.,-7,#12,());",
    "=A(0.1234567890123456789012345,123456789012345678,#123456789012345678);",
    "=A(1,\r\n\t2,\n  3);",
    "=A(/* a comment; with (punctuation) = #1, and ünïcödé */1);/* after */",
    "/* before */=/**/A/* between */(1);",
    "=(A()B(*)C(.MILLI.,(1,2)));",
    "=( A ( 1 )\nB ( LABEL('x') ) );",
    "=A(LENGTH_MEASURE(2.),(LABEL('a'),LABEL('b')),INDEX((1,2,3)));",
    "=A('it''s; #1=B(); /* no comment */');",
    r"=A('\\ \S\v \X\F6 \X2\00F603A9\X0\ \X4\0001F527\X0\');",
    "=A('a string that is\r\n\twrapped');",
    "=A(((((((7)))))));",
    "=A_KEYWORD_THAT_IS_LONGER_THAN_THIRTY_TWO_BYTES_2D(1);",
    "=CRTPNT('',(0.,0.,0.));",
    "=A('');",
];

/// A file of `count` records, each with an id of its own and then this `body`.
pub(crate) fn file_with_copies(body: &[u8], count: usize) -> Vec<u8> {
    let mut file = b"ISO-10303-21;HEADER;ENDSEC;DATA;".to_vec();
    for id in 1..=count {
        file.extend(format!("\n#{id}").bytes().chain(body.iter().copied()));
    }
    file.extend(b"\nENDSEC;END-ISO-10303-21;");
    file
}
