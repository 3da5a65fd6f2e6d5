// The search for the fund's bonds, scored by the shipped rule, against every selection of eight lines.

let lines = [
    [2, 0.1, 0.9, 1], [3, 0.1, 2.5, 2], [40, 3, 4.2, 3], [25, 3, 6.5, 2],
    [30, 4, 7.5, 4], [20, 4, 9.5, 3], [35, 7, 12, 2], [45, 6, 8, 3],
];
let selection = rules(["bond_selection", "bonds"], "2020-12-31").curve(0.0)
    .amend(`amendment described_lines for bond {
        column stated_duration: years
        column stated_score: number
        fund.bond_sold_share = 0
        set coupon_rate = 0
        set term = 1 year
        replace line_duration = stated_duration
        replace line_score = stated_score
    }`)
    .data("bond", lines.map(|line, at| #{
        id: `B${at + 1}`, opening_nominal: line[0], opening_book_value: line[0] - line[1],
        stated_duration: line[2], stated_score: line[3],
    }))
    .set(#{target_share: 0.3, target_duration: 9, target_gain_rate: 0.16, target_score: 2.8});

// Each line is a power of two, so that a sum says which lines are chosen.
let bits = lines.map(|line, at| [1 << at]);
let scores = [-1e9];
for chosen in 1..256 {
    let parts = lines.map(|line, at| (chosen >> at) & 1);
    scores.push(selection.set_rows("bond.chosen_part", parts).parameter("selection_fitness"));
}
let fitness = |sums| scores[sums[0].to_int()];

assert(best_subset(bits, fitness) == [0, 1, 4, 6], "the best selection is lines 1, 2, 5 and 7");
let best = scores.reduce(|most, score| max(most, score), -1e9);
assert_close(best, 2.784558, 1e-6, "its fitness");
assert(scores.filter(|score| score > best - 1e-9).len() == 1, "no other selection does as well");
assert(best_subset(bits, 1, fitness) == [0, 1, 4, 6], "the seeded search finds it");
