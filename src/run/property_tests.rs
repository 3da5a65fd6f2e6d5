//! On random rule programs and random books, the interpreter must give the bits and the faults that the plain
//! evaluator gives, whatever the lanes, the block size, the threads and the SIMD level.

use crate::compile::instruction::{Action, Call, Code, Loop};
use crate::compile::{Plan, Request, Subject};
use crate::data::Location;
use crate::economy::Scenario;
use crate::engine::{Evaluator, Job, Point, Tuning};
use crate::model::operation::Binary;
use crate::product::{Options, Product};
use crate::projection::Projection;
use crate::syntax::format::format;
use crate::syntax::parse_file;
use crate::syntax::source::Source;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use std::sync::Arc;

/// Each entity, with its ancestors.
const LINEAGES: [&[&str]; 4] =
    [&["company"], &["fund", "company"], &["policy", "fund", "company"], &["bond", "fund", "company"]];
const DEFINITIONS: usize = 9;
const PRODUCT: &str = "
valuation_date: 2025-09-30
step: quarter
horizon: 15 months
economy:
  curve: {flat: 2%}
  scenarios: 47
  rates: {model: hull_white, mean_reversion: 5%, volatility: 1%}
  indices: {stock: {volatility: 20%}}
";

struct Author {
    random: ChaCha8Rng,
    /// The entity of each definition, and whether it is indexed.
    definitions: Vec<(usize, bool)>,
    /// Without sums of policies that policies read, the engine splits the rows.
    lets_rows_interact: bool,
}

#[derive(Clone, Copy)]
struct Place {
    definition: usize,
    /// The entity of the definition, and that of the rows being summed.
    owner: usize,
    reader: usize,
    variables: usize,
    is_shifted: bool,
}

impl Author {
    fn below(&mut self, limit: usize) -> usize {
        self.random.random_range(0..limit as u32) as usize
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    fn program(&mut self) -> String {
        let mut text = "amendment random {\n  series stock\n  column policy.amount, policy.count, bond.amount, fund.amount: number\n  param company.amount = 0.7\n".to_owned();
        text += "  table curve[x: number interpolated extended]: number = { -1: 2, 0.5: 1, 3: 4 }\n  table cell[x: number]: number = { 0: 1, 1: 3, 2: 2, 3: 5 }\n  fixed[i in 0..3] = 1 / (i + 2)\n";
        for definition in 0..DEFINITIONS {
            let (owner, is_indexed) = self.definitions[definition];
            let place =
                Place { definition, owner, reader: owner, variables: usize::from(is_indexed), is_shifted: false };
            let (entity, index) = (LINEAGES[owner][0], if is_indexed { "[k0 in 0..3]" } else { "" });
            let opening = if self.below(2) == 0 { format!("{entity}.amount") } else { "0.5".into() };
            text += &format!(
                "  {entity}.v{definition}{index} = {} initially {opening} finally 0.25\n",
                self.formula(place, 3)
            );
        }
        format!("{text}}}\n{}", self.parts())
    }

    /// Instances, states and blank cells on top of the definitions and, one time in three, an end to the rows.
    fn parts(&mut self) -> String {
        let place = Place { definition: DEFINITIONS, owner: 2, reader: 2, variables: 0, is_shifted: false };
        let [first, second, rate] = [(); 3].map(|()| self.formula(place, 1));
        let ends = ["step_number > count", "stock > 1.1", "well < 0.4", "previous(ill) > 0.2"];
        let until = if self.below(3) == 0 { format!("until {}", self.pick(&ends)) } else { String::new() };
        let longest = self.pick(&["", "up to 0 months", "up to 6 months"]);
        format!(
            "rule ledger for any entity {{
  needs entry: number
  column spare: number optional
  kept = previous(kept) / 2 + entry + (if is_given(spare) then spare else 1)  initially 0
}}
amendment parts for policy {{
  use ledger as one {{ entry = {first} }}
  use ledger as other {{ entry = one.kept - ({second}) }}
  states {{ well initially amount, ill by duration {longest}, gone }}
  from well to gone at 20% per year, then to ill at min(abs({rate}), 0.6), and to gone as left at 0.1
  from ill to well at duration / 3 years
  {until}
  va = sum(ill * duration / 1 year where duration < 9 months) + gone
  vb = other.kept + next(vb) / 2  finally 2
  fund.vc = sum(policy.va) + sum(policy.vb) + count(policy)
}}
"
        )
    }

    fn name(&mut self, place: Place, among: usize) -> String {
        let is_visible = |(entity, _): &(usize, bool)| LINEAGES[place.reader].contains(&LINEAGES[*entity][0]);
        let visible: Vec<usize> = (0..among).filter(|other| is_visible(&self.definitions[*other])).collect();
        let Some(chosen) = (!visible.is_empty()).then(|| self.pick(&visible)) else { return "1.5".into() };
        let (entity, is_indexed) = self.definitions[chosen];
        format!(
            "{}.v{chosen}{}",
            LINEAGES[entity][0],
            if is_indexed { format!("[{}]", self.small(place)) } else { String::new() }
        )
    }

    /// A whole number from 0 to 3, seldom more.
    fn small(&mut self, place: Place) -> String {
        match self.below(5) {
            0 if place.reader == 2 => "policy.count".into(),
            1 if place.variables > 0 => format!("min(round_down(abs(k{}), 1), 3)", self.below(place.variables)),
            2 => format!("min(step_number, {})", self.pick(&[2, 3, 3, 3, 3, 4])),
            _ => self.below(4).to_string(),
        }
    }

    fn formula(&mut self, place: Place, depth: usize) -> String {
        if depth == 0 {
            return match self.below(12) {
                0 => self.pick(&["0", "1", "2", "0.3", "(-0.8)", "step_number"]).into(),
                1 => self.pick(&["stock", "deflator", "zero_coupon(2 years)"]).into(),
                2 | 3 => format!("{}.amount", self.pick(LINEAGES[place.reader])),
                4 if place.variables > 0 => format!("k{}", self.below(place.variables)),
                5 | 6 if !place.is_shifted => {
                    format!("previous({}, {})", self.name(place, DEFINITIONS), self.pick(&[1, 1, 1, 2, 3]))
                }
                7 if !place.is_shifted && self.below(3) == 0 => {
                    format!("next({})", self.name(place, DEFINITIONS.min(place.definition + 1)))
                }
                _ => self.name(place, place.definition),
            };
        }
        let inner = Place { variables: place.variables + 1, ..place };
        let (a, b) = (self.formula(place, depth - 1), self.formula(place, depth - 1));
        let (variable, small) = (format!("k{}", place.variables), self.small(place));
        match self.below(29) {
            0..6 => format!("({a} {} {b})", self.pick(&["+", "-", "*"])),
            6 => format!("({a} / {b})"),
            7 => format!("{}({a}, {b})", self.pick(&["min", "max"])),
            8 | 9 => format!(
                "(if {a} {} 0.9 {} then {b} else {})",
                self.pick(&["<", ">=", "<>", "=", "<=", ">"]),
                self.pick(&["", "and step_number > 1", "or stock > 1"]),
                self.formula(place, 0)
            ),
            10 => self
                .pick(&[
                    "abs(@)",
                    "sqrt(abs(@))",
                    "exp(min(@, 2))",
                    "(abs(@) ^ 0.3)",
                    "round_down(@, 0.25)",
                    "round_down(@, 1)",
                    "(1.1 ^ round_down(@ + step_number / 3, 1))",
                    "clamp(@, 0, 1)",
                    "curve[@]",
                    "zero_coupon(abs(@) * 1 year)",
                ])
                .replace('@', &a),
            11 => format!("({}[{small}] * {a})", self.pick(&["cell", "fixed"])),
            12 | 13 => format!(
                "{}({variable} in {}..{small}: {})",
                self.pick(&["sum", "sum", "product", "max"]),
                self.below(2),
                self.formula(inner, depth - 1)
            ),
            14 => format!(
                "solve({variable} in -40..41: {variable} + 0.1 * curve[{}] = min(max({a}, -30), 30))",
                self.formula(inner, 0)
            ),
            15 => {
                let plain = self.formula(Place { is_shifted: true, ..place }, depth - 1);
                format!(
                    "{}({plain})",
                    self.pick(&[
                        "total",
                        "final",
                        "opening",
                        "cumulative",
                        "year_to_date",
                        if place.is_shifted { "abs" } else { "previous" }
                    ])
                )
            }
            16..21 if place.reader == place.owner && place.owner < 2 => {
                let reader = if self.lets_rows_interact || place.definition + 2 >= DEFINITIONS {
                    self.pick(&[2, 2, 3])
                } else {
                    3
                };
                let (term, rows) =
                    (self.formula(Place { reader, variables: 0, ..place }, depth - 1), LINEAGES[reader][0]);
                format!(
                    "{}({term} * {rows}.amount{}) / 50",
                    self.pick(&["sum", "sum", "sum", "min"]),
                    self.pick(&["", " where @.amount > 0.5"]).replace('@', rows)
                )
            }
            24 => format!("(if {a} {} {b} then 1 else 0)", self.pick(&["<", "<=", "=", "<>"])),
            25 => format!("(({a} {} {b}) {} {small})", self.pick(&["+", "-", "*"]), self.pick(&["+", "-", "*"])),
            26 => format!("max({a} {} {b}, {})", self.pick(&["-", "*"]), self.formula(place, 0)),
            27 => {
                format!("(if {small} {} 1 then {a} else {})", self.pick(&["<", ">=", "="]), self.pick(&[&b[..], "0"]))
            }
            _ => a,
        }
    }

    fn rows(&mut self, count: usize, funds: usize) -> String {
        let row = |id| {
            let (fund, amount) = (self.below(funds), self.below(200) as f64 / 100.0);
            format!("r{id},r{fund},{amount},{},{}\n", self.below(4), self.pick(&["", "0.5"]))
        };
        format!("id,fund,amount,count,one_spare\n{}", (0..count).map(row).collect::<String>())
    }
}

fn author(seed: u64) -> Author {
    let mut author = Author {
        random: ChaCha8Rng::seed_from_u64(seed),
        definitions: vec![],
        lets_rows_interact: seed.is_multiple_of(2),
    };
    author.definitions = (0..DEFINITIONS)
        .map(|at| {
            (
                if at + 2 >= DEFINITIONS { author.below(2) } else { author.pick(&[0, 1, 2, 2, 2, 3]) },
                author.below(5) == 0,
            )
        })
        .collect();
    author
}

/// None for a program that the compiler refuses, such as one that needs both its past and its future.
fn projection(author: &mut Author, program: &str) -> Option<Projection> {
    let mut options = Options::default();
    options.with = vec![options.hold("random", "avn", program)];
    let (funds, policies) = (author.pick(&[1, 3]), author.pick(&[1, 7, 40, 300, 600]));
    for (entity, count) in [("fund", funds), ("policy", policies), ("bond", 4)] {
        let file = options.hold(entity, "csv", &author.rows(count, funds));
        options.data.push(format!("{entity}={file}"));
    }
    let product = Product::at(Location::memory("random", "yaml", PRODUCT), Arc::default()).unwrap();
    Projection::new(&product, &options).ok()
}

/// For each request and each scenario, the values by date and row.
fn interpreted(
    projection: &Projection,
    plan: &Plan,
    scenarios: usize,
    tuning: Tuning,
    threads: usize,
) -> Vec<Vec<Vec<f64>>> {
    let (mut all, names): (Vec<Vec<Vec<f64>>>, _) = (vec![], projection.series_names());
    let job = Job { model: &projection.model, plan, inputs: &projection.inputs, tuning: &tuning, room: || None };
    let run = || {
        job.run(
            0..scenarios,
            |block| Arc::new(projection.economy.block(Some(block), &names)),
            |block| {
                all.resize(block.outputs.len(), vec![]);
                for (paths, values) in all.iter_mut().zip(&block.outputs) {
                    paths.extend(
                        (0..block.scenarios.len())
                            .map(|lane| values.iter().skip(lane).step_by(block.scenarios.len()).copied().collect()),
                    );
                }
            },
        )
    };
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(run).unwrap();
    all
}

fn evaluated(evaluator: &mut Evaluator, request: &Request) -> Vec<f64> {
    let (Subject::Term(term), entity) = (request.subject, request.entity) else { panic!("the requests are terms") };
    let (rows, mut values) = (evaluator.inputs.rows[entity].len(), vec![]);
    for step in 1..=evaluator.inputs.last_step {
        match request.by_row {
            true => values.extend((0..rows).map(|row| evaluator.term(term, Point { entity, row, step }))),
            false => values.push(evaluator.over_rows(Binary::Add, entity, 0..rows, term, step)),
        }
    }
    values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect()
}

#[test]
fn the_two_evaluators_agree() {
    let cases = std::env::var("AVENANT_CASES").map_or(250, |count| count.parse().unwrap());
    let (mut programs, mut splits, mut finite, mut faulty) = (0, 0, 0, 0);
    let mut with_ends = 0;
    let (mut codes, mut shared_loops) = (std::collections::BTreeSet::new(), 0);
    for seed in 0..cases {
        let mut author = author(seed);
        let program = author.program();
        let Some(projection) = projection(&mut author, &program) else { continue };
        let model = &projection.model;
        let wanted = model
            .definitions
            .iter()
            .filter(|known| known.name.len() == 2 && known.name.starts_with('v') && known.indices.is_empty());
        let mut requests: Vec<Request> = wanted
            .map(|known| Request {
                subject: Subject::Term(known.value),
                entity: known.entity,
                by_row: author.below(2) == 0,
                by_date: true,
            })
            .collect();
        requests.retain(|_| author.below(3) > 0);
        let plan = Plan::new(model, &requests).unwrap();
        let tuning = Tuning { block_size: Some(author.pick(&[1, 3, 8, 100])), without_simd: true, ..Tuning::default() };
        let runs = [(47, Tuning::default(), 1), (47, tuning.clone(), 2), (2, Tuning::default(), 1), (2, tuning, 2)];
        let runs = runs.map(|(scenarios, tuning, threads)| interpreted(&projection, &plan, scenarios, tuning, threads));
        for scenario in [1, 18, 45] {
            let path = projection.path(Scenario::Drawn(scenario));
            let mut evaluator = Evaluator::new(model, &projection.inputs, Some(&path));
            evaluator.is_unaided = true;
            for (position, request) in requests.iter().enumerate() {
                let expected = evaluated(&mut evaluator, request);
                let are_equal = |(fast, plain): (&f64, &f64)| fast == plain || !fast.is_finite() && plain.is_nan();
                for (number, found) in
                    runs.iter().enumerate().filter_map(|(number, run)| Some((number, run[position].get(scenario)?)))
                {
                    assert!(
                        found.len() == expected.len() && found.iter().zip(&expected).all(are_equal),
                        "seed {seed}, run {number}, {request:?}\n{program}"
                    );
                }
                finite += expected.iter().filter(|value| value.is_finite()).count();
                faulty += expected.iter().filter(|value| value.is_nan()).count();
            }
        }
        programs += 1;
        with_ends += u64::from(model.endings.iter().any(Option::is_some));
        let program = plan.assemble(model, &projection.inputs.counts(), true);
        splits += u64::from(program.split.is_some());
        let is_shared =
            |call: &&Call| matches!(call.action, Action::Loop(Loop { is_shared: true, operation: Some(_), .. }));
        shared_loops += program.calls.iter().filter(is_shared).count();
        codes.extend(program.instructions.iter().map(|instruction| instruction.code as u8));
    }
    assert!(with_ends > cases / 20, "only {with_ends} programs end their rows");
    assert!(shared_loops > 0, "no loop is shared among rows");
    assert_eq!(Vec::from_iter(codes), Vec::from_iter(0..=Code::Call as u8), "some codes are not tested");
    let reach = format!("{programs} programs, {splits} split, {finite} sound and {faulty} faulty values");
    println!("{reach}");
    assert!(
        programs > cases / 3 && splits > cases / 40 && finite > faulty && faulty > 0,
        "the programs do not test enough: {reach}"
    );
}

#[test]
fn formatting_changes_no_meaning_and_settles_at_once() {
    let tree = |text: &str| {
        format!("{:?}", parse_file(&Source::new("random.avn", text)).unwrap().amendments)
            .replace(|c: char| c.is_whitespace(), "")
    };
    for seed in 0..200 {
        let mut author = author(seed);
        let gap = |word: &str| format!("{word}{}", author.pick(&[" ", " ", "   ", "\t"]));
        let untidy: String = self::author(seed).program().split(' ').map(gap).collect();
        let tidy = format(&Source::new("random.avn", &untidy)).unwrap();
        assert_eq!(tree(&untidy), tree(&tidy), "seed {seed}");
        assert_eq!(format(&Source::new("random.avn", &tidy)).unwrap(), tidy, "seed {seed}");
    }
}
