//! The sort of a sample whose values must keep track of their rows.

use super::Data;
use crate::control::{join, Control};
use crate::numeric::memory::{collected, copied, with_capacity};
use crate::numeric::sort::{flip, sort_descending};
use std::cmp::Ordering;

/// One observation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ranked {
    pub value: f64,
    pub row: u32,
    /// Its place in time, once every row is repeated as often as it was seen.
    pub position: u32,
}

/// The rows that were seen at all, each once and in descending order of `value(row)`.
pub(super) fn rows(data: &Data, value: impl Fn(usize) -> f64, control: &Control) -> Vec<Ranked> {
    let (mut order, mut position) = (with_capacity(data.values.len()), 0);
    for row in (0..data.values.len()).filter(|&row| data.copies(row) > 0) {
        order.push(Ranked { value: value(row), row: row as u32, position });
        position += data.copies(row) as u32;
    }
    sort(&mut order, data, control);
    order
}

impl Data<'_> {
    /// The row of each of the top k observations, in the order of the data.
    pub fn top_rows(&self, k: usize, control: &Control) -> Vec<usize> {
        let middle = |row: usize| match self.upper {
            Some(upper) => self.values[row] / 2.0 + upper[row] / 2.0,
            None => self.side.apply(self.values[row]),
        };
        let ranked = rows(self, middle, control).into_iter().map(|item| item.row as usize);
        let copies = |row| std::iter::repeat(row).take(self.copies(row));
        let mut top = collected(ranked.flat_map(copies).take(k));
        top.sort_unstable();
        top
    }
}

/// Each row as often as it was seen.
pub(super) fn repeated(order: Vec<Ranked>, data: &Data) -> Vec<Ranked> {
    if data.frequency.is_none() {
        return order;
    }
    let mut all = with_capacity(data.size());
    for item in order {
        let copies = 0..data.copies(item.row as usize) as u32;
        all.extend(copies.map(|copy| Ranked { position: item.position + copy, ..item }));
    }
    all
}

/// Among ties a censored value ranks higher, as it is known to be larger.
pub(super) fn sort(order: &mut [Ranked], data: &Data, control: &Control) {
    let among_ties = |item: &Ranked| (data.is_event(item.row as usize), item.position);
    let compare = |a: &Ranked, b: &Ranked| {
        let by_value = flip(a.value).to_bits().cmp(&flip(b.value).to_bits());
        by_value.then_with(|| among_ties(a).cmp(&among_ties(b)))
    };
    if order.windows(2).all(|pair| compare(&pair[0], &pair[1]).is_le()) {
        return;
    }
    let tag_bits = (order.len() as u64).next_power_of_two() - 1;
    sort_roughly(order, tag_bits, control);
    let rough = |item: &Ranked| item.value.to_bits() | tag_bits;
    for run in order.chunk_by_mut(|a, b| rough(a) == rough(b)).filter(|run| run.len() > 1) {
        sort_in_halves(run, &compare, control);
    }
}

/// Sorts by all but the `tag_bits` of each value. They carry its place through the sort of plain
/// values, which is several times as fast as one that compares.
fn sort_roughly(order: &mut [Ranked], tag_bits: u64, control: &Control) {
    let tagged = |(at, item): (usize, &Ranked)| (item.value.to_bits() | tag_bits) - at as u64;
    let mut keys = collected(order.iter().enumerate().map(tagged).map(f64::from_bits));
    sort_descending(&mut keys, control);
    let before = copied(order);
    for (slot, key) in order.iter_mut().zip(keys) {
        *slot = before[(!key.to_bits() & tag_bits) as usize];
    }
}

/// Halving lets threads share a long sort, and an interrupt end it.
fn sort_in_halves(
    order: &mut [Ranked],
    compare: &(impl Fn(&Ranked, &Ranked) -> Ordering + Sync),
    control: &Control,
) {
    if order.len() <= 1 << 18 {
        order.sort_unstable_by(compare);
    } else if !control.is_cancelled() {
        let (high, _, low) = order.select_nth_unstable_by(order.len() / 2, compare);
        join(|| sort_in_halves(high, compare, control), || sort_in_halves(low, compare, control));
    }
}

/// A column of the data in the order of the ranks. It is empty if the column is absent, or the
/// same for every observation.
pub(super) fn varying(column: Option<&[f64]>, order: &[Ranked]) -> Vec<f64> {
    let (Some(column), Some(first)) = (column, order.first()) else { return Vec::new() };
    let entries = || order.iter().map(|item| column[item.row as usize]);
    if entries().all(|entry| entry == column[first.row as usize]) {
        return Vec::new();
    }
    collected(entries())
}
