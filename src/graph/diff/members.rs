//! Which members of a changed list were removed, and which were added.

use super::compare::{Comparison, Member};
use super::pairs::{NEW, OLD};
use super::schemas::Nesting;
use crate::syntax::{List, Value};

/// The positions of two equal members, in the old list and in the new one.
type Match = [usize; 2];

/// Answers [`Change::changed_members`](super::Change::changed_members) for two values.
pub(super) fn changed<'v>(
    comparison: &Comparison<'_>,
    values: [Value<'v>; 2],
    nesting: Nesting,
) -> Option<[Vec<(usize, Value<'v>)>; 2]> {
    let (lists, nesting) = match values {
        [Value::List(old), Value::List(new)] => ([old, new], nesting),
        [Value::Typed(old), Value::Typed(new)] if old.keyword() == new.keyword() => {
            let [Value::List(a), Value::List(b)] = [old.value(), new.value()] else { return None };
            let keyword = comparison.documents()[OLD].short_names().long(old.keyword());
            ([a, b], comparison.schemas().map_or(nesting, |it| it.nesting_in(keyword, nesting)))
        }
        _ => return None,
    };
    let inner = nesting.of_members();
    let mut matches = equal_members(comparison, lists, inner);
    if !nesting.is_set() {
        // Where members repeat, going through both lists in step may well match more of them.
        let in_step = matches_in_step(comparison, lists, inner);
        matches = std::cmp::max_by_key(longest_in_order(matches), in_step, Vec::len);
    }
    Some([OLD, NEW].map(|side| {
        let mut is_matched = vec![false; lists[side].len()];
        for found in &matches {
            is_matched[found[side]] = true;
        }
        lists[side].iter().enumerate().filter(|&(position, _)| !is_matched[position]).collect()
    }))
}

/// Matches equal members wherever they stand.
fn equal_members(
    comparison: &Comparison<'_>,
    lists: [List<'_>; 2],
    nesting: Nesting,
) -> Vec<Match> {
    let [old, new] = [OLD, NEW].map(|side| comparison.sorted_members(side, lists[side], nesting));
    let mut old = old.iter().peekable();
    let mut new = new.iter().peekable();
    let mut matches = Vec::new();
    while let (Some(a), Some(b)) = (old.peek(), new.peek()) {
        if comparison.is_equivalent(a.value, b.value, nesting) {
            matches.push([a.position, b.position]);
            old.next();
            new.next();
        } else if Member::order(a, b).is_lt() {
            old.next();
        } else {
            new.next();
        }
    }
    matches
}

/// Matches the members at the end of both lists as far as they are equal, and of the others those
/// that are equal and have the same position.
fn matches_in_step(
    comparison: &Comparison<'_>,
    lists: [List<'_>; 2],
    nesting: Nesting,
) -> Vec<Match> {
    let [old, new] = lists.map(|list| list.iter().collect::<Vec<_>>());
    let is_match = |&[a, b]: &Match| comparison.is_equivalent(old[a], new[b], nesting);
    let from_the_end = (0..old.len()).rev().zip((0..new.len()).rev());
    let mut matches: Vec<_> = from_the_end.map(Match::from).take_while(is_match).collect();
    let rest = old.len().min(new.len()) - matches.len();
    matches.extend((0..rest).map(|position| [position; 2]).filter(is_match));
    matches
}

/// Keeps as many matches as can have the same order in both lists. That is a longest increasing
/// subsequence, which patience sorting finds.
fn longest_in_order(mut matches: Vec<Match>) -> Vec<Match> {
    matches.sort_unstable();
    // For each length, the match that ends a run of that length earliest in the new list.
    let mut ends = Vec::<usize>::new();
    // For each match, the one before it in its run.
    let mut previous = Vec::new();
    for (number, found) in matches.iter().enumerate() {
        let length = ends.partition_point(|&end| matches[end][NEW] < found[NEW]);
        previous.push(ends[..length].last().copied());
        match ends.get_mut(length) {
            Some(end) => *end = number,
            None => ends.push(number),
        }
    }
    let run = std::iter::successors(ends.last().copied(), |&number| previous[number]);
    run.map(|number| matches[number]).collect()
}
