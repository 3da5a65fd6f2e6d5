//! The root search behind `solve`: false position in the Illinois manner, with a bisection every third turn so that
//! the bracket always shrinks. It is driven from outside, so that many lanes can search together.

const MOST_TURNS: u32 = 600;

#[derive(Clone, Copy)]
pub struct Search {
    /// Each end of the bracket, with its gap.
    ends: [(f64, f64); 2],
    /// The weight of each end's gap, which halves while the end stays put.
    weights: [f64; 2],
    /// A gap above this, once the bracket has closed, is a jump and not a root.
    tolerance: f64,
    turn: u32,
    /// A root, or a fault if there is none.
    pub answer: Option<f64>,
}

impl Search {
    pub fn new(low: f64, high: f64) -> Search {
        let answer = (!(low.is_finite() && high.is_finite())).then_some(f64::NAN);
        Search { ends: [(low, 0.0), (high, 0.0)], weights: [1.0; 2], tolerance: 0.0, turn: 0, answer }
    }

    pub fn guess(&self) -> f64 {
        let [(a, gap_a), (b, gap_b)] = self.ends;
        let (gap_a, gap_b) = (gap_a * self.weights[0], gap_b * self.weights[1]);
        let secant = a + (b - a) * (gap_a / (gap_a - gap_b));
        match self.turn {
            0 => a,
            1 => b,
            turn if turn % 3 != 1 && a.min(b) < secant && secant < a.max(b) => secant,
            _ => a + 0.5 * (b - a),
        }
    }

    /// Takes the gap found at the current guess.
    pub fn observe(&mut self, gap: f64) {
        if self.answer.is_some() {
            return;
        }
        let guess = self.guess();
        let side = if self.turn < 2 { self.turn as usize } else { usize::from((gap < 0.0) != (self.ends[0].1 < 0.0)) };
        self.ends[side] = (guess, gap);
        self.weights[1 - side] *= if self.turn >= 2 && self.weights[side] == 1.0 { 0.5 } else { 1.0 };
        self.weights[side] = 1.0;
        self.turn += 1;
        let [(a, gap_a), (b, gap_b)] = self.ends;
        if self.turn == 2 {
            self.tolerance = (1e-6 * gap_a.abs().min(gap_b.abs())).max(1e-13 * gap_a.abs().max(gap_b.abs()));
        }
        let is_closed = (b - a).abs() <= 2.0 * f64::EPSILON * a.abs().max(b.abs()).max(1e-6) || self.turn == MOST_TURNS;
        self.answer = match gap {
            0.0 => Some(guess),
            _ if !gap.is_finite() || self.turn == 2 && (gap_a < 0.0) == (gap_b < 0.0) => Some(f64::NAN),
            _ if self.turn < 2 || !is_closed => None,
            _ if gap_a.abs().min(gap_b.abs()) > self.tolerance => Some(f64::NAN),
            _ => Some(if gap_a.abs() < gap_b.abs() { a } else { b }),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::Search;

    fn root(low: f64, high: f64, gap: impl Fn(f64) -> f64) -> (f64, u32) {
        let mut search = Search::new(low, high);
        while search.answer.is_none() {
            search.observe(gap(search.guess()));
        }
        (search.answer.unwrap(), search.turn)
    }

    #[test]
    fn finds_a_smooth_root_in_few_turns() {
        let (found, turns) = root(0.0, 2.0, |x| x * x - 2.0);
        assert!((found - 2f64.sqrt()).abs() < 1e-15 && turns < 25, "{found} in {turns}");
    }

    #[test]
    fn a_jump_or_a_bracket_without_a_change_of_sign_is_no_root() {
        assert!(root(0.0, 2.0, |x| if x < 0.7 { -1.0 } else { 1.0 }).0.is_nan());
        assert!(root(0.0, 2.0, |x| x + 1.0).0.is_nan());
    }
}
