//! Shares the effect of a change among its parts: one at a time, in sequence, and by Shapley values.

use crate::run::Figure;

use crate::syntax::diagnostic::Outcome;
use std::collections::HashMap;

/// Shapley values need a run for every subset of the parts.
pub const MOST_SHAPLEY_PARTS: usize = 6;

/// Each list of effects has one entry for each part; each entry has one figure for each result.
pub struct Attribution {
    pub parts: Vec<String>,
    pub alone: Vec<Vec<Figure>>,
    /// What the parts do together beyond what they do alone.
    pub interaction: Vec<Figure>,
    pub in_sequence: Vec<Vec<Figure>>,
    pub shapley: Option<Vec<Vec<Figure>>>,
}

/// `run` gives the figures of the base with some of the parts, in the order of `base` and `all`.
pub fn attribute(
    parts: &[String],
    base: &[Figure],
    all: &[Figure],
    mut run: impl FnMut(&[String]) -> Outcome<Vec<Figure>>,
) -> Outcome<Attribution> {
    let count = parts.len();
    let mut known: HashMap<Vec<usize>, Vec<Figure>> =
        HashMap::from([(vec![], base.to_vec()), ((0..count).collect(), all.to_vec())]);
    let mut effect = |before: Vec<usize>, part: usize| -> Outcome<Vec<Figure>> {
        let mut after = [&before[..], &[part]].concat();
        after.sort_unstable();
        for subset in
            [&before, &after].into_iter().filter(|subset| !known.contains_key(*subset)).cloned().collect::<Vec<_>>()
        {
            let figures = run(&subset.iter().map(|part| parts[*part].clone()).collect::<Vec<_>>())?;
            known.insert(subset, figures);
        }
        Ok(combined(&known[&after], -1.0, &known[&before]))
    };
    let alone: Vec<Vec<Figure>> = (0..count).map(|part| effect(vec![], part)).collect::<Outcome<_>>()?;
    let in_sequence = (0..count).map(|part| effect((0..part).collect(), part)).collect::<Outcome<_>>()?;
    let shapley_value = |part: usize| {
        let factorial = |number: usize| (1..=number).product::<usize>() as f64;
        (0..1usize << count).filter(|members| members >> part & 1 == 0).try_fold(
            combined(base, -1.0, base),
            |sum, members| {
                let before: Vec<usize> = (0..count).filter(|other| members >> other & 1 == 1).collect();
                let weight = factorial(before.len()) * factorial(count - 1 - before.len()) / factorial(count);
                Ok(combined(&sum, weight, &effect(before, part)?))
            },
        )
    };
    let shapley =
        (count <= MOST_SHAPLEY_PARTS).then(|| (0..count).map(shapley_value).collect::<Outcome<_>>()).transpose()?;
    let interaction = alone.iter().fold(combined(all, -1.0, base), |rest, effect| combined(&rest, -1.0, effect));
    Ok(Attribution { parts: parts.to_vec(), alone, interaction, in_sequence, shapley })
}

fn combined(first: &[Figure], weight: f64, second: &[Figure]) -> Vec<Figure> {
    first.iter().zip(second).map(|(first, second)| first.plus(weight, second)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shapley_shares_a_joint_effect_equally() {
        // a gives 1 and b gives 2; a, b and c together give 6 more.
        let value = |parts: &[String]| {
            let has = |name: &str| f64::from(parts.iter().any(|part| part == name));
            vec![Figure::exact(has("a") + 2.0 * has("b") + 6.0 * has("a") * has("b") * has("c"))]
        };
        let parts = ["a", "b", "c"].map(String::from);
        let found = attribute(&parts, &value(&[]), &value(&parts), |subset| Ok(value(subset))).unwrap();
        let values = |effects: &[Vec<Figure>]| {
            effects.iter().map(|effect| (effect[0].value * 1e9).round() / 1e9).collect::<Vec<_>>()
        };
        assert_eq!((values(&found.alone), found.interaction[0].value), (vec![1.0, 2.0, 0.0], 6.0));
        assert_eq!(values(&found.in_sequence), [1.0, 2.0, 6.0]);
        assert_eq!(values(&found.shapley.unwrap()), [3.0, 4.0, 2.0]);
    }
}
