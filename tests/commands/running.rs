//! `avenant run` and `avenant check`.

use crate::support::{Folder, assert_close, standard_error, value};

#[test]
fn results_have_the_same_bits_however_the_work_is_shared() {
    let folder = Folder::new();
    for product in ["euro-savings --scenarios 50", "guaranteed-savings", "term-assurance"] {
        let outputs = |tuning: &str| {
            let printed = folder.succeed(&format!("run {product} {tuning} --json --out run --by-row"));
            [
                printed,
                folder.read("run/by_date.csv"),
                folder.read("run/by_scenario.csv"),
                folder.read("run/by_policy.csv"),
            ]
        };
        let usual = outputs("--threads 1");
        for tuning in ["--threads 2", "--threads 3 --block-size 7", "--block-size 1000 --no-simd"] {
            assert!(outputs(tuning) == usual, "{product} {tuning}");
        }
    }
}

#[test]
fn a_profile_names_the_costly_definition() {
    let profile = &Folder::new().json("run euro-savings --scenarios 20 --profile")["profile"];
    let definitions = profile["definitions"].as_array().unwrap();
    assert!(definitions.iter().any(|cost| cost["name"] == "policy.exits"));
    assert_close(definitions.iter().map(|cost| cost["share"].as_f64().unwrap()).sum(), 1.0, 1e-9);
}

#[test]
fn a_result_is_the_same_alone() {
    let folder = Folder::new();
    let all = folder.json("run euro-savings --scenarios 20")["results"].clone();
    for (name, figure) in all.as_object().unwrap() {
        assert_eq!(&folder.json(&format!("run euro-savings --scenarios 20 --only {name}"))["results"][name], figure);
    }
}

#[test]
fn bonds_need_no_rating_until_it_matters() {
    let (folder, run) = (Folder::new(), "euro-savings --scenarios 0");
    let bonds = std::fs::read_to_string(crate::support::project("products/euro-savings/bonds.csv")).unwrap();
    folder.write("bonds.csv", bonds.replace("rating", "remark"));
    assert_eq!(folder.result(&format!("run {run} --data ."), "pvfp"), folder.result(&format!("run {run}"), "pvfp"));
    assert!(folder.run(&format!("solvency {run} --data .")).errors.contains("no bond has a `rating`"));
}

#[test]
fn a_scenario_can_be_run_alone() {
    let folder = Folder::new();
    folder.succeed("run euro-savings --scenarios 40 --out run");
    assert_eq!(
        folder.result("run euro-savings --scenario 18", "pvfp"),
        folder.table("run/by_scenario.csv").column("pvfp")[18]
    );
}

#[test]
fn a_standard_error_counts_an_antithetic_pair_as_one_draw() {
    let folder = Folder::new();
    let results = &folder.json("run @/tests/books/euro-guarantees --scenarios 60 --out run")["results"];
    let pairs: Vec<f64> = folder.table("run/by_scenario.csv").column("pvfp")[1..]
        .chunks(2)
        .map(|pair| (pair[0] + pair[1]) / 2.0)
        .collect();
    let mean = pairs.iter().sum::<f64>() / 30.0;
    let error = (pairs.iter().map(|pair| (pair - mean).powi(2)).sum::<f64>() / 29.0 / 30.0).sqrt();
    assert_close(value(&results["pvfp"]), mean, 1e-9);
    assert_close(standard_error(&results["pvfp"]), error, 1e-9);
    assert_close(standard_error(&results["tvog"]), error, 1e-9);
    assert!(results["pvfp_central"]["standard_error"].is_null());
}

#[test]
fn without_scenarios_the_central_path_stands_for_all() {
    let results = &Folder::new().json("run euro-savings --scenarios 0")["results"];
    assert_eq!((value(&results["tvog"]), &results["pvfp"]), (0.0, &results["pvfp_central"]));
    assert_close(value(&results["leakage"]), 0.0, 1e-12);
}

#[test]
fn the_fund_does_not_leak() {
    let leakage = &Folder::new().json("run euro-savings --scenarios 400")["results"]["leakage"];
    assert_close(value(leakage), 0.0, 4.0 * standard_error(leakage));
}

#[test]
fn quantiles_probabilities_and_means_by_date() {
    let folder = Folder::new();
    folder.write(
        "p/product.yaml",
        "rules: [draws]\nvaluation_date: 2025-12-31\nhorizon: 2 years\ndata: {draw: draws.csv}",
    );
    folder.write("p/draws.csv", "scenario,a,b\n1,1,4\n2,2,1\n3,3,5\n4,6,2").write(
        "p/draws.avn",
        "rule draws {
           series draw
           result third = quantile(total(draw), 25%)
           result often = probability(final(draw) > 1)
           result ratio = mean(total(draw)) / mean(final(draw))
           result by_date = total(mean(draw) * step_number)
           result direct = mean(total(draw * step_number))
         }",
    );
    let results = &folder.json("run p")["results"];
    assert_eq!(["third", "often", "ratio", "by_date"].map(|name| value(&results[name])), [4.5, 0.75, 2.0, 9.0]);
    assert!(results["third"]["standard_error"].is_null());
    assert_close(standard_error(&results["by_date"]), standard_error(&results["direct"]), 1e-12);
}

#[test]
fn the_law_is_that_of_the_valuation_date_unless_another_is_named() {
    let folder = Folder::new();
    folder.write("p/product.yaml", "rules: [law]\nvaluation_date: 2025-12-31\nhorizon: 1 year");
    folder.write(
        "p/law.avn",
        "rule law {\n param coût = from 2016-01-01: 6%, from 2027-01-30: 4.75%\n result coût = central(coût)\n}",
    );
    assert_eq!([folder.result("run p", "coût"), folder.result("run p --law-date 2027-01-30", "coût")], [0.06, 0.0475]);
}

#[test]
fn amendments_come_from_files_and_stack() {
    let folder = Folder::new();
    folder.write("cut.avn", "amendment cut { set technical_rate = -3% per year  set guarantee = gross }");
    folder.write("half.avn", "amendment half { adjust financial_yield = original / 2 }");
    assert_close(
        folder.result(
            "run one-year --with cut.avn --with half.avn --with a132_11_amended --set financial_yield=-10%",
            "closing_reserve",
        ),
        96.4,
        1e-9,
    );
}

#[test]
fn the_manifest_names_every_input() {
    let manifest = &Folder::new()
        .json("run euro-savings --scenarios 0 --seed 5 --with a132_11_amended --set equity_weight=0.1")["manifest"];
    assert_eq!(
        (&manifest["format"], &manifest["seed"], &manifest["parameters"]["equity_weight"]),
        (&1.into(), &5.into(), &"0.1".into())
    );
    assert_eq!(manifest["amendments"].as_array().unwrap().iter().filter(|name| *name == "signed_financial").count(), 1);
    for input in ["builtin:products/euro-savings/policies.csv", "builtin:tables/eur_2025_12_31.yaml", "builtin:rules"] {
        assert_eq!(manifest["inputs"][input].as_str().unwrap().len(), 64);
    }
}

#[test]
fn a_wrong_call_has_status_2() {
    for line in [
        "run",
        "run one-year --set x",
        "run one-year --threads 0",
        "compare one-year",
        "run one-year --report a.pdf",
        "sweep one-year --vary a=1,2 --vary a=3",
    ] {
        assert_eq!(Folder::new().run(line).status, 2, "{line}");
    }
}

#[test]
fn every_stage_can_be_printed() {
    let stages = [
        ("syntax", "one_year_results"),
        ("model", "formula policy.reserve_floor: money"),
        ("graph", "Carry"),
        ("steps", "each step, forward in time"),
        ("tape", "= Max"),
    ];
    for (stage, text) in stages {
        assert!(Folder::new().succeed(&format!("check one-year --show {stage}")).contains(text), "{stage}");
    }
}

#[test]
fn ten_thousand_chained_definitions_need_no_deep_stack() {
    let folder = Folder::new();
    let chain: String = (0..10_000).map(|link| format!("x{link} = x{} + 1\n", link + 1)).collect();
    folder.write("p/product.yaml", "rules: [chain]\nvaluation_date: 2025-12-31\nhorizon: 2 years");
    folder
        .write("p/chain.avn", format!("rule chain {{\n{chain}x10000 = step_number\nresult end = mean(final(x0))\n}}"));
    assert_eq!(folder.result("run p", "end"), 10_002.0);
    assert_eq!(folder.json("explain p x0 --step 2")["value"], 10_002.0);
}

#[test]
fn a_fault_is_traced_to_its_row_among_thousands() {
    let folder = Folder::new();
    let rows: String = (1..=3000).map(|id| format!("P{id},{}\n", if id == 2777 { 3 } else { 9 })).collect();
    folder
        .write(
            "p/product.yaml",
            "rules: [ratios]\nvaluation_date: 2025-12-31\nhorizon: 5 years\ndata: {policy: rows.csv}",
        )
        .write("p/rows.csv", format!("id,n\n{rows}"));
    folder.write("p/r.avn", "rule ratios for policy {\n column n: number\n x = min(1 EUR / (n - step_number), 5 EUR)\n result y = mean(total(x))\n}");
    assert!(folder.fail("run p").contains("for policy `P2777`, in the central scenario, at step 3"));
}
