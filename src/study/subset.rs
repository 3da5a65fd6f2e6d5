//! Chooses the subset of some rows whose column sums score best.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

pub const MOST_ENUMERATED: usize = 20;
const RESTARTS: usize = 6;
const MOVES: usize = 25_000;

type Chosen = Vec<bool>;

/// Tries every subset but the empty one. Of equal scores, the first wins.
pub fn enumerate<E>(rows: &[Vec<f64>], mut score: impl FnMut(&[f64]) -> Result<f64, E>) -> Result<Chosen, E> {
    let mut best = (f64::NEG_INFINITY, vec![true; rows.len()]);
    for members in 1..1usize << rows.len() {
        let chosen: Chosen = (0..rows.len()).map(|row| members >> row & 1 == 1).collect();
        let value = score(&sums(rows, &chosen))?;
        best = if value > best.0 { (value, chosen) } else { best };
    }
    Ok(best.1)
}

/// Simulated annealing, several times over, by moves that add, drop or swap up to three rows.
pub fn search<E>(rows: &[Vec<f64>], seed: u64, mut score: impl FnMut(&[f64]) -> Result<f64, E>) -> Result<Chosen, E> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut value_of = |chosen: &Chosen| {
        let value = if chosen.contains(&true) { score(&sums(rows, chosen))? } else { f64::NAN };
        Ok(if value.is_nan() { f64::NEG_INFINITY } else { value })
    };
    let mut best = (value_of(&vec![true; rows.len()])?, vec![true; rows.len()]);
    for _ in 0..RESTARTS {
        let mut chosen: Chosen = rows.iter().map(|_| random.random_bool(0.3)).collect();
        // The temperature follows the size of the moves, so that the scale of the score does not matter.
        let mut value = value_of(&chosen)?;
        let mut usual_gap = 0.0;
        for turn in 0..MOVES.min(100 << rows.len().min(8)) {
            let neighbour = moved(&chosen, &mut random);
            let other = value_of(&neighbour)?;
            usual_gap += if (other - value).is_finite() { 0.01 * ((other - value).abs() - usual_gap) } else { 0.0 };
            let temperature = usual_gap * libm::pow(1e-3, turn as f64 / MOVES as f64);
            if other >= value || random.random::<f64>() < libm::exp((other - value) / temperature) {
                (chosen, value) = (neighbour, other);
                best = if value > best.0 { (value, chosen.clone()) } else { best };
            }
        }
    }
    Ok(best.1)
}

fn moved(chosen: &Chosen, random: &mut ChaCha8Rng) -> Chosen {
    let mut neighbour = chosen.clone();
    for _ in 0..random.random_range(1..=3u32) {
        let is_dropped = random.random_bool(0.5);
        let side: Vec<usize> = (0..chosen.len()).filter(|row| chosen[*row] == is_dropped).collect();
        if !side.is_empty() {
            neighbour[side[random.random_range(0..side.len() as u64) as usize]] = !is_dropped;
        }
    }
    neighbour
}

fn sums(rows: &[Vec<f64>], chosen: &Chosen) -> Vec<f64> {
    let mut sums = vec![0.0; rows.first().map_or(0, Vec::len)];
    for (row, _) in rows.iter().zip(chosen).filter(|(_, is_chosen)| **is_chosen) {
        sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_what_enumeration_does() {
        for seed in 0..4 {
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            let rows: Vec<Vec<f64>> = (0..11).map(|_| vec![random.random(), random.random()]).collect();
            let score = |sums: &[f64]| Ok::<f64, ()>(-(sums[0] - 2.0).abs() - (sums[1] / sums[0] - 1.2).abs());
            assert_eq!(search(&rows, seed, score), enumerate(&rows, score));
        }
    }
}
