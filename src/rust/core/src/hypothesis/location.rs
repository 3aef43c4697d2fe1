//! Whether a level that moves over time explains what looks like a change of the tail index.
//!
//! Hill's estimate measures from zero, so adding a constant to a part of a series lowers it there.

use super::change::{self, Outcome};
use super::Top;
use crate::control::Control;
use crate::numeric::memory::{collected, copied};
use crate::numeric::{ln, median};
use crate::sample::{Data, SortedSample};
use crate::Result;

/// The height of the top `share` of some rows above their median, as a part of their height above
/// zero. Hill's estimate is about in proportion to it.
fn clearance(data: &Data, origin: f64, share: f64) -> f64 {
    let mut values = collected(data.values.iter().map(|&value| data.side.apply(value)));
    let rank = ((share * values.len() as f64) as usize).min(values.len() - 1);
    let (_, &mut threshold, _) = values.select_nth_unstable_by(rank, |a, b| b.total_cmp(a));
    (threshold - data.side.apply(median(&mut copied(data.values)))) / (threshold + origin)
}

/// The p-value of the test on the series less its running median, if the level moves in the way that
/// would give the change that was `found`.
pub fn centred_p_value(
    data: &Data,
    sample: &SortedSample,
    found: &Outcome,
    control: &Control,
) -> Result<Option<f64>> {
    let (n, origin) = (data.values.len(), sample.to_sample_scale(0.0));
    let share = (found.k as f64 / n as f64).min(0.1);
    let parts = [data.rows(0..found.place), data.rows(found.place..n)];
    let [before, after] = parts.map(|part| clearance(&part, origin, share));
    if ln(before / after) / ln(found.before / found.after) < 0.25 {
        return Ok(None);
    }
    let mut values = copied(data.values);
    let (early, late) = values.split_at_mut(found.place);
    for part in [early, late] {
        let length = part.len().div_ceil((part.len() / (n / 20).max(50)).max(1));
        for stretch in part.chunks_mut(length) {
            let level = median(&mut copied(stretch));
            stretch.iter_mut().for_each(|value| *value -= level);
        }
    }
    let centred = Data { values: &values, shift: None, ..*data };
    let sorted = SortedSample::new(&centred, control)?;
    // If only the level moves, the law is the same throughout, and a large k is as valid as any.
    let levels = [found.k.min(sorted.positive() / 4), sorted.positive() / 2];
    let tests = levels.map(|k| change::run(&centred, &sorted, Top::Given(k as f64), control));
    control.check()?;
    let least = tests.iter().flatten().map(|test| test.p_value).reduce(f64::min);
    Ok(least.map(|p_value| (2.0 * p_value).min(1.0)))
}
