//! Whatever composes is right, or is refused: every built-in amendment on every built-in product, at each step length.
//!
//! `composition/` holds each product on a few rows, with an audit that adds the results read here.

use crate::support::{Folder, project, value};
use serde_json::Value;
use std::collections::BTreeSet;

const TOLERANCE: f64 = 1e-9;
const STEPS: [&str; 4] = ["year", "quarter", "month", "half-month"];

/// A built-in product, and the least that must be accepted on it at each step length that it takes.
struct Subject {
    product: &'static str,
    /// The amendment that `avenant solvency` adds to pass the shocks on.
    shock_links: Option<&'static str>,
    steps: usize,
    least_accepted: usize,
}

const SUBJECTS: [Subject; 13] = [
    Subject { product: "borrower", shock_links: Some("borrower_shocks"), steps: 1, least_accepted: 30 },
    Subject { product: "euro-savings", shock_links: Some("savings_shocks"), steps: 1, least_accepted: 60 },
    Subject { product: "eurocroissance", shock_links: Some("eurocroissance_shocks"), steps: 4, least_accepted: 30 },
    Subject { product: "funeral", shock_links: Some("funeral_shocks"), steps: 4, least_accepted: 25 },
    Subject {
        product: "guaranteed-savings",
        shock_links: Some("guaranteed_savings_shocks"),
        steps: 1,
        least_accepted: 20,
    },
    Subject { product: "life-annuity", shock_links: Some("life_annuity_shocks"), steps: 2, least_accepted: 25 },
    Subject { product: "long-term-care", shock_links: Some("care_shocks"), steps: 1, least_accepted: 25 },
    Subject { product: "one-year", shock_links: None, steps: 1, least_accepted: 15 },
    Subject { product: "per", shock_links: Some("retirement_shocks"), steps: 1, least_accepted: 70 },
    Subject { product: "renewable-term", shock_links: Some("renewable_term_shocks"), steps: 4, least_accepted: 25 },
    Subject { product: "term-assurance", shock_links: Some("policy_count_shocks"), steps: 1, least_accepted: 20 },
    Subject { product: "three-funds", shock_links: Some("savings_shocks"), steps: 1, least_accepted: 60 },
    Subject { product: "unit-linked", shock_links: Some("unit_linked_shocks"), steps: 4, least_accepted: 25 },
];

/// What an amendment is given, where it would otherwise lack its data or move no money.
const INPUTS: [(&str, &str); 12] = [
    ("annuity_phase", "--data annuity_survivors=builtin:tables/tgh_tgf_05.csv"),
    ("annuity_weighted_by_survival", "--with eurocroissance_annuity_phase"),
    ("borrower_mortality_table", "--data mortality=builtin:tables/th_tf_00_02.csv"),
    ("borrower_sensitivity", "--set age_shift=3 --set term_shift=-6 --set lapse_shift=2%"),
    ("equivalent_mix", "--set fixed_share=80%"),
    ("exit_penalties", "--set surrender_penalty_rate=3%"),
    ("future_premiums", "--set free_premium_rate=1% --set paid_up_rate=5%"),
    ("generational_survivors_table", "--data generational_survivors=builtin:tables/tgh_tgf_05.csv"),
    ("glide_path", "--with conversion_to_per"),
    ("itemised_expenses", "--set acquisition_expense_rate=1% --set handling_expense_rate=1%"),
    ("itemised_expenses", "--set investment_expense_rate=0.1%"),
    ("unit_linked_savings", "--set opening_units=250000"),
];

/// Words of an error that tells of a fault in the rules, and not of why they do not go together.
const OBSCURE_FAULTS: [&str; 9] = [
    "division by zero",
    "no finite value",
    "too large",
    "has no row for",
    "is not defined",
    "the bounds of a range",
    "does not balance",
    "has assets of",
    "the engine saw",
];

/// What became of a case that broke nothing.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Refused,
    /// Nothing leaks and everything reconciles; `solvency` values on another basis, or not at all.
    Reconciled,
    /// `solvency` and `run` also give one best estimate.
    ValuedAlike,
}

/// The results of a run, or the clear error that refused it.
enum Answer {
    Results(Value),
    Refusal(String),
}

/// One product at one step length.
struct Bench {
    folder: Folder,
    shock_links: Option<&'static str>,
}

#[test]
fn every_amendment_on_every_product_is_right_or_is_refused() {
    let amendments = listed("amendments");
    assert!(amendments.len() > 100, "{amendments:?}");
    assert_eq!(listed("products"), SUBJECTS.map(|subject| subject.product), "give each product a book and an audit");

    let mut faults = vec![];
    let mut never_accepted: BTreeSet<&String> = amendments.iter().collect();
    for subject in &SUBJECTS {
        let benches = STEPS.map(|step| (step, Bench::new(subject, step)));
        let taken = |bench: &Bench| bench.judge("").unwrap_or_else(|fault| panic!("{}: {fault}", subject.product));
        let benches: Vec<_> = benches.iter().filter(|(_, bench)| taken(bench) != Verdict::Refused).collect();
        assert_eq!(benches.len(), subject.steps, "the step lengths that {} takes", subject.product);

        for (step, bench) in benches {
            let mut accepted = vec![];
            for (amendment, verdict) in amendments.iter().zip(bench.judge_each(&amendments)) {
                match verdict {
                    Ok(Verdict::Refused) => {}
                    Ok(verdict) => {
                        never_accepted.remove(amendment);
                        accepted.push(verdict);
                    }
                    Err(fault) => faults.push(format!("{} by {step} with {amendment}: {fault}", subject.product)),
                }
            }
            let valued_alike = accepted.iter().filter(|verdict| **verdict == Verdict::ValuedAlike).count();
            let tally =
                format!("{} by {step}: {} accepted, {valued_alike} valued alike", subject.product, accepted.len());
            println!("{tally}");
            let is_seldom_valued = subject.shock_links.is_some() && 4 * valued_alike < 3 * accepted.len();
            if accepted.len() < subject.least_accepted || is_seldom_valued {
                faults.push(format!("too few cases were checked for {tally}"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    println!("accepted by no product: {never_accepted:?}");
    assert!(8 * never_accepted.len() < amendments.len(), "give these their inputs: {never_accepted:?}");
}

#[test]
fn the_audits_find_amendments_that_are_wrong() {
    let mistakes = [
        ("euro-savings", "outgo_left_out_of_the_value", "audit_leak"),
        ("euro-savings", "equity_handed_to_policies", "audit_imbalance"),
        ("euro-savings", "units_left_out_of_solvency", "best estimate"),
        ("term-assurance", "policies_that_vanish", "audit_imbalance"),
        ("one-year", "expenses_divided_by_zero", "division by zero"),
    ];
    for (product, amendment, symptom) in mistakes {
        let verdict = Bench::as_shipped(product).judge(&format!("--with {amendment}"));
        assert!(verdict.as_ref().is_err_and(|fault| fault.contains(symptom)), "{amendment}: {:?}", verdict.err());
    }
}

/// The other tests read the base run of `avenant solvency` without its shocks. This one holds the command to it.
#[test]
fn the_solvency_command_gives_the_best_estimate_of_a_run() {
    let units = "--with unit_linked_savings --set opening_units=250000";
    let plain = SUBJECTS.iter().filter(|subject| subject.shock_links.is_some()).map(|subject| (subject.product, ""));
    for (product, options) in plain.chain([("euro-savings", units), ("euro-savings", "--with retained_results")]) {
        let folder = Bench::as_shipped(product).folder;
        let line = format!("case.yaml --scenarios 0 {options}");
        let run = folder.result(&format!("run {line}"), "audit_best_estimate");
        let solvency = folder.result(&format!("solvency {line} --set future_scr=by_driver"), "best_estimate");
        assert!(agree(run, solvency), "{product} {options}: {run} in a run, and {solvency} under solvency");
    }
}

#[test]
fn the_products_hold_at_their_limits() {
    let all_dead = "--with everybody_dies";
    let limits = [
        ("euro-savings", all_dead),
        ("three-funds", all_dead),
        ("per", all_dead),
        ("term-assurance", all_dead),
        ("renewable-term", all_dead),
        ("funeral", all_dead),
        ("guaranteed-savings", all_dead),
        ("eurocroissance", all_dead),
        ("life-annuity", "--with every_life_dies"),
        ("unit-linked", all_dead),
        ("long-term-care", all_dead),
        ("borrower", "--with every_borrower_dies"),
        ("euro-savings", "--with nothing_at_the_opening"),
        ("euro-savings", "--with nothing_at_the_opening --with future_premiums --set periodic_premium=100"),
        ("euro-savings", "--with rates_near_nil"),
        ("three-funds", "--with rates_near_nil"),
        ("per", "--with rates_near_nil"),
        ("eurocroissance", "--with rates_near_nil"),
        ("borrower", "--with rates_near_nil"),
        ("euro-savings", "--data policy=@/tests/long/composition/data/one_policy.csv"),
    ];
    for (product, options) in limits {
        let verdict = Bench::as_shipped(product).judge(options);
        assert!(verdict == Ok(Verdict::ValuedAlike), "{product} {options}: {:?}", verdict.err());
    }
}

fn listed(kind: &str) -> Vec<String> {
    let list = Folder::new().succeed(&format!("list {kind}"));
    let entries = list.lines().filter(|line| line.starts_with("  "));
    entries.filter_map(|line| line.split_whitespace().next()).map(str::to_owned).collect()
}

fn agree(first: f64, second: f64) -> bool {
    (first - second).abs() <= TOLERANCE * first.abs().max(second.abs())
}

impl Bench {
    fn new(subject: &Subject, step: &str) -> Bench {
        Bench::with_keys(subject, &format!("step: {step}\n"))
    }

    fn as_shipped(product: &str) -> Bench {
        Bench::with_keys(SUBJECTS.iter().find(|subject| subject.product == product).unwrap(), "")
    }

    fn with_keys(subject: &Subject, keys: &str) -> Bench {
        let book = project(&format!("tests/long/composition/{}.yaml", subject.product));
        let folder = Folder::new();
        folder.write("case.yaml", format!("extends: '{book}'\n{keys}"));
        Bench { folder, shock_links: subject.shock_links }
    }

    /// Judges each amendment alone, on as many threads as there are cores.
    fn judge_each(&self, amendments: &[String]) -> Vec<Result<Verdict, String>> {
        let judge = |amendment: &String| {
            let inputs = INPUTS.iter().filter(|(name, _)| name == amendment).map(|(_, options)| *options);
            self.judge(&format!("--with {amendment} {}", inputs.collect::<Vec<_>>().join(" ")))
        };
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        std::thread::scope(|scope| {
            let parts = amendments.chunks(amendments.len().div_ceil(4 * cores));
            let threads: Vec<_> =
                parts.map(|part| scope.spawn(|| part.iter().map(judge).collect::<Vec<_>>())).collect();
            threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
        })
    }

    /// Runs a case as `avenant run` does, then as `avenant solvency` does before any shock of its own.
    fn judge(&self, options: &str) -> Result<Verdict, String> {
        let run = match self.audited_run(options)? {
            Answer::Results(results) => Some(results),
            // A shock runs only with the links.
            Answer::Refusal(error) if error.contains("links") => None,
            Answer::Refusal(_) => return Ok(Verdict::Refused),
        };
        let Some(links) = self.shock_links else {
            return Ok(if run.is_some() { Verdict::Reconciled } else { Verdict::Refused });
        };
        let solvency = match self.audited_run(&format!("{options} --with {links} --with solvency_measures"))? {
            Answer::Results(results) => results,
            Answer::Refusal(_) => return Ok(if run.is_some() { Verdict::Reconciled } else { Verdict::Refused }),
        };
        let run = run.as_ref().unwrap_or(&solvency);
        if value(&run["audit_basis_gap"]) > TOLERANCE {
            return Ok(Verdict::Reconciled);
        }
        let (of_run, of_solvency) = (value(&run["audit_best_estimate"]), value(&solvency["mean_outgo"]));
        match agree(of_run, of_solvency) {
            true => Ok(Verdict::ValuedAlike),
            false => Err(format!("the best estimate is {of_run} in a run, and {of_solvency} under solvency")),
        }
    }

    /// A run's results are given only if it measured its leak and its imbalance, and found neither.
    fn audited_run(&self, options: &str) -> Result<Answer, String> {
        let finished = self.folder.run(&format!("run case.yaml --scenarios 0 --threads 1 --json {options}"));
        if finished.status != 0 {
            let error = finished.errors.lines().find(|line| line.starts_with("error: ")).unwrap_or_default();
            let is_obscure = OBSCURE_FAULTS.iter().any(|words| error.contains(words));
            return match finished.status == 1 && !error.is_empty() && !is_obscure {
                true => Ok(Answer::Refusal(error.to_owned())),
                false => Err(format!("status {}, and no clear cause: {error}", finished.status)),
            };
        }
        let results = serde_json::from_str::<Value>(&finished.output).unwrap()["results"].take();
        if value(&results["audit_volume"]) <= 0.0 {
            return Err("nothing was projected".into());
        }
        for name in ["audit_leak", "audit_imbalance"] {
            let found = value(&results[name]);
            if found.abs() > TOLERANCE {
                return Err(format!("{name} is {found}"));
            }
        }
        Ok(Answer::Results(results))
    }
}
