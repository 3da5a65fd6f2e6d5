//! The commands for writing a contract: `new`, `test`, `explain`, `fmt`, `doc`, `list` and `show`.

use crate::support::{Folder, project};

#[test]
fn a_new_product_works_and_is_never_overwritten() {
    for product in ["one-year", "euro-savings", "term-assurance", "guaranteed-savings"] {
        let folder = Folder::new();
        folder.succeed(&format!("new mine --from {product}"));
        folder.succeed("test mine");
        folder.succeed("fmt --check mine");
        assert_eq!(
            folder.json("run mine --scenarios 0")["results"],
            folder.json(&format!("run {product} --scenarios 0"))["results"]
        );
        folder.write("mine/product.yaml", "mine");
        assert!(folder.fail(&format!("new mine --from {product}")).contains("already exists"));
        assert_eq!(folder.read("mine/product.yaml"), "mine");
    }
}

#[test]
fn a_snapshot_fails_when_it_is_missing_or_has_moved() {
    let folder = Folder::new();
    folder.write("p/product.yaml", "extends: one-year");
    assert!(folder.fail("test p").contains("there is no snapshot"));
    folder.succeed("test p --accept");
    let accepted = folder.read("p/snapshots/base.snap");
    assert!(
        accepted.find("financial_yield = 1% per year").unwrap() < accepted.find("closing_reserve = 100.4").unwrap()
    );
    folder.write("p/snapshots/base.snap", accepted.replace('\n', "\r\n")).succeed("test p");
    folder.write("p/product.yaml", "extends: one-year\nparameters: {financial_yield: 2%}");
    assert!(folder.fail("test p").contains("closing_reserve: 100.4 -> 101.4 (moved by 1, or 0.996%)"));
    folder.succeed("test p --accept");
    folder.succeed("test p");
}

#[test]
fn coverage_lists_what_no_test_reached() {
    let folder = Folder::new();
    folder.write("r.avn", "rule r {\n param a = 1\n b = if a > 2 then 3 else if a > 0 then 4 else 5\n c = a\n}\ntest \"t\" of r { expect b = 4 }");
    let missed: Vec<String> = folder.json("test r.avn --coverage")["not_reached"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| one["what"].as_str().unwrap().into())
        .collect();
    assert_eq!(missed, ["the branch `3` of `b`", "the branch `5` of `b`", "`c`"]);
}

#[test]
fn an_explanation_has_the_bits_of_the_run_in_a_shared_fund() {
    let folder = Folder::new();
    folder.succeed("run euro-savings --scenarios 40 --out all");
    folder.succeed("run euro-savings --scenario 17 --out one --by-row --output policy.reserve");
    let (by_row, explained) = (folder.table("one/by_policy_and_date.csv"), |rest: &str| {
        folder.json(&format!("explain euro-savings {rest} --scenario 17"))["value"].as_f64().unwrap()
    });
    let row = by_row.rows.iter().position(|row| row[0] == "P042" && row[1] == "23").unwrap();
    assert_eq!(explained("policy.reserve --row P042 --step 23"), by_row.column("policy.reserve")[row]);
    assert_eq!(explained("fund.ppb --step 12"), folder.table("one/by_date.csv").column("fund.ppb")[11]);
    assert_eq!(explained("pvfp"), folder.table("all/by_scenario.csv").column("pvfp")[17]);
}

#[test]
fn an_explanation_shows_branches_limits_cells_citations_and_amendments() {
    let folder = Folder::new();
    let account = folder.succeed("explain one-year minimum_participation --with partial_guarantee,a132_11_amended --set financial_yield=-1% --depth 6");
    let deaths = folder.succeed("explain euro-savings death_rate --row P001 --depth 4");
    let texts = [
        "replaced by the amendment debit_imputation",
        "(Code des assurances, A132-11 to A132-15)",
        "in max, `account_balance` (-0.76 EUR) binds",
    ];
    texts.iter().for_each(|text| assert!(account.contains(text), "{text}\n{account}"));
    assert!(deaths.contains("` is false, so it takes `listed_death_rate`"), "{deaths}");
    assert!(deaths.contains("reads the cell of `mortality` at sex "), "{deaths}");
}

#[test]
fn formatting_keeps_comments_and_settles() {
    let folder = Folder::new();
    folder.write("r.avn", "\n\nrule  r \"a // b\"{\n\n/// Why.\n      a=-1*max( 2 , 3 )// note\n\n\n b[k in 1 .. 2]=a\n-k initially 0\n// last\n\n}");
    assert!(folder.fail("fmt --check").contains("not formatted"));
    folder.succeed("fmt");
    assert_eq!(
        folder.read("r.avn"),
        "rule r \"a // b\" {\n  /// Why.\n  a = -1 * max(2, 3)  // note\n\n  b[k in 1..2] = a\n    - k  initially 0\n  // last\n}\n"
    );
    folder.succeed("fmt --check");
}

#[test]
fn the_product_page_has_rules_columns_dependencies_and_order() {
    let page = Folder::new().succeed("doc euro-savings --with a132_11_amended");
    for text in [
        "A132-16",
        "policy.opening_age",
        "Read by",
        "Changed by signed_financial",
        "each step, forward in time",
        "max(financial_income, 0)",
    ] {
        assert!(page.contains(text), "{text}");
    }
}

#[test]
fn what_is_built_in_can_be_listed_and_printed() {
    let folder = Folder::new();
    let list = folder.succeed("list");
    ["euro-savings", "minimum_participation", "a132_11_amended", "present_value(flow)", "th_tf_00_02.csv"]
        .iter()
        .for_each(|name| assert!(list.contains(name), "{name}"));
    assert!(folder.succeed("show partial_guarantee").contains("set technical_rate = -1.4% per year"));
    assert!(folder.succeed("completions bash").contains("--scenario-file"));
    let schema: serde_json::Value = serde_json::from_str(&folder.succeed("schema")).unwrap();
    assert_eq!((&schema["additionalProperties"], schema["properties"]["horizon"].is_object()), (&false.into(), true));
}

#[test]
fn the_textmate_grammar_knows_every_keyword() {
    let read = |path: &str| std::fs::read_to_string(project(path)).unwrap();
    let grammar: serde_json::Value = serde_json::from_str(&read("editors/vscode/avenant.tmLanguage.json")).unwrap();
    let patterns = grammar["patterns"].to_string();
    for keyword in
        read("grammar/avenant.pest").lines().filter_map(|line| line.strip_prefix("k_")?.split_whitespace().next())
    {
        assert!(patterns.split(['|', '(', ')']).any(|word| word == keyword), "{keyword}");
    }
}

#[test]
fn a_new_product_is_by_default_the_smallest_contract() {
    let folder = Folder::new();
    folder.succeed("new mine");
    assert!(folder.succeed("test mine").contains("2 passed, 0 failed"));
    assert!(folder.read("mine/contract.avn").lines().count() < 20);
}

#[test]
fn a_syntax_error_fails_its_own_file_alone() {
    for product in [None, Some("extends: one-year")] {
        let folder = Folder::new();
        folder
            .write("p/bad.avn", "rule bad { a = }")
            .write("p/good.avn", "test \"good\" of projection { expect 1 < 2 }");
        if let Some(product) = product {
            folder.write("p/product.yaml", product);
        }
        let report = folder.fail("test p");
        assert!(report.contains("bad.avn:1") && report.contains("1 passed, 1 failed"), "{report}");
    }
}

#[test]
fn a_test_fails_on_a_standard_error_a_solvency_figure_and_a_study() {
    let folder = Folder::new();
    let product = "{extends: euro-savings, horizon: 5 years, snapshots: none, studies: {false.rhai: {scenarios: 0}}}";
    folder.write("p/product.yaml", product).write("p/false.rhai", "assert(product().run().pvfp < -1e12, \"ruin\");");
    folder.write(
        "p/tests.avn",
        "test \"far\" in 40 scenarios { expect leakage = 1 within 4 standard errors }
         test \"shift\" with parallel_shift in 0 scenarios under solvency { expect change in scr = 0, sccr > 0 }",
    );
    let report = folder.fail("test p");
    for text in ["standard errors", "the change in `scr` is", "did you mean `scr`?", "ruin", "0 passed, 3 failed"] {
        assert!(report.contains(text), "no `{text}` in\n{report}");
    }
}
