//! `compare`, `sweep`, `study`, and their reports.

use crate::support::{Folder, assert_close, standard_error, value};
use calamine::{Data, Reader};
use serde_json::Value;

const BOOK: &str = "@/tests/books/euro-guarantees --scenarios 100";

#[test]
fn a_difference_has_the_error_of_the_paired_scenarios() {
    let folder = Folder::new();
    let change = &folder.json(&format!("compare {BOOK} --change gross_guarantee"))["changes"][0];
    folder.succeed(&format!("run {BOOK} --out before"));
    folder.succeed(&format!("run {BOOK} --with gross_guarantee --out after"));
    let [before, after] = ["before", "after"].map(|run| folder.table(&format!("{run}/by_scenario.csv")).column("pvfp"));
    let pairs: Vec<f64> = (0..50)
        .map(|pair| (1..=2).map(|side| after[2 * pair + side] - before[2 * pair + side]).sum::<f64>() / 2.0)
        .collect();
    let mean = pairs.iter().sum::<f64>() / 50.0;
    assert_close(value(&change["differences"]["pvfp"]), mean, 1e-9);
    assert_close(
        standard_error(&change["differences"]["pvfp"]),
        (pairs.iter().map(|pair| (pair - mean).powi(2)).sum::<f64>() / 49.0 / 50.0).sqrt(),
        1e-9,
    );
    let saved = &folder.json("compare before after")["changes"][0];
    ["differences", "definitions", "first_difference"].iter().for_each(|key| assert_eq!(saved[key], change[key]));
}

#[test]
fn attributions_add_up_to_the_total() {
    let change = &Folder::new()
        .json(&format!("compare {BOOK} --change partial_guarantee,signed_financial,debit_imputation"))["changes"][0];
    let sum = |method: &str| {
        change["attribution"][method].as_object().unwrap().values().map(|part| value(&part["pvfp"])).sum::<f64>()
    };
    for total in
        [sum("alone") + value(&change["attribution"]["interaction"]["pvfp"]), sum("in_sequence"), sum("shapley")]
    {
        assert_close(total, value(&change["differences"]["pvfp"]), 1e-9);
    }
}

#[test]
fn the_gains_of_the_groups_add_up() {
    let change = &Folder::new()
        .json("compare euro-savings --scenarios 20 --change charge_rate=1% --by channel --by opening_age")["changes"]
        [0];
    for grouping in
        change["by"].as_array().unwrap().iter().filter(|grouping| grouping["result"] == "policyholder_value")
    {
        let groups = grouping["groups"].as_array().unwrap();
        assert_eq!(groups.iter().map(|group| group["rows"].as_u64().unwrap()).sum::<u64>(), 200);
        assert_close(
            groups.iter().map(|group| value(&group["difference"])).sum(),
            value(&change["differences"]["policyholder_value"]),
            1e-3,
        );
    }
    assert_eq!(change["by"][0]["groups"].as_array().unwrap().len(), 3);
}

#[test]
fn a_change_that_moves_nothing_says_so() {
    assert!(Folder::new().succeed("compare one-year --change debit_imputation").contains("This change moves nothing"));
}

#[test]
fn two_products_can_be_compared() {
    let folder = Folder::new();
    folder.write("other/product.yaml", "extends: one-year\nparameters: {financial_yield: 2%}");
    assert_close(
        value(&folder.json("compare one-year other")["changes"][0]["differences"]["closing_reserve"]),
        1.0,
        1e-12,
    );
}

#[test]
fn base_change_and_base_again_give_the_first_results() {
    let folder = Folder::new();
    folder.write(
        "s.rhai",
        r#"let book = product("euro-savings").scenarios(40);
           result("first", book.run().pvfp);
           result("changed", book.amend(["partial_guarantee", "parallel_shift"]).set("equity_weight", 0.1).seed(2).run().pvfp);
           result("same_data", book.data("bond", book.rows("bond")).data("policy", book.rows("policy")).run().pvfp);
           result("last", book.run().pvfp);"#,
    );
    let results = &folder.json("study s.rhai")["results"];
    assert_eq!([&results["last"], &results["same_data"]], [&results["first"]; 2]);
    assert_eq!(results["first"], folder.json("run euro-savings --scenarios 40")["results"]["pvfp"]);
    let changed =
        "run euro-savings --scenarios 40 --with partial_guarantee,parallel_shift --set equity_weight=0.1 --seed 2";
    assert_eq!(results["changed"], folder.json(changed)["results"]["pvfp"]);
}

#[test]
fn a_sweep_gives_each_point_and_a_goal_is_met() {
    let folder = Folder::new();
    let points = folder.json("sweep one-year --vary financial_yield=1%..3%:1% --vary profit_share=1,0.95")["points"]
        .as_array()
        .unwrap()
        .clone();
    assert_eq!(
        (points.len(), &points[5]["parameters"]),
        (6, &serde_json::json!({"financial_yield": 0.03, "profit_share": 0.95}))
    );
    assert_close(value(&points[5]["results"]["closing_reserve"]), 102.25, 1e-9);
    let fee = folder.json(&format!("sweep {BOOK} --vary charge_rate=0.5%..2% --goal pvfp=0 --with gross_guarantee"))["parameters"]["charge_rate"].clone();
    assert_close(
        folder.result(&format!("run {BOOK} --with gross_guarantee --set charge_rate={fee}"), "pvfp"),
        0.0,
        1e-5,
    );
}

#[test]
fn a_list_of_runs_gives_what_each_gives_alone() {
    let folder = Folder::new();
    let script = r#"let books = [0.01, 0.02, 0.03, 0.04, 0.05].map(|rate| product("one-year").set("financial_yield", rate));
        for (run, at) in books.run() {
            assert_close(run.closing_reserve, books[at].run().closing_reserve, 0, "the same run");
            assert_close(books[at].parameter("financial_yield"), 0.01 * (at + 1), 1e-15, "its own parameter");
        }"#;
    folder.write("list.rhai", script);
    folder.succeed("study list.rhai");
    folder.write("mixed.rhai", r#"[product("one-year"), 1].run();"#);
    assert!(folder.run("study mixed.rhai").errors.contains("a list of products"));
}

const HOSTILE: &str = r#"title("<script>alert(1)</script>"); headline("x", 1.5, "<b>bold</b>");
    table("t", ["=1+1", "value"], [["=HYPERLINK(\"x\")", 1234.5]]);
    bar_chart("<i>", "<u>", "=A1", ["<b>"], [["=B1", [1]]]);
    save("rows.csv", [#{id: "=1+1", amount: -2.5}]);"#;

#[test]
fn a_users_text_stays_text_in_every_output() {
    let folder = Folder::new();
    folder.write("s.rhai", HOSTILE).succeed("study s.rhai --report r.html --report r.xlsx --out saved");
    ["<script", "<b>", "<i>", "<u>"].iter().for_each(|tag| assert!(!folder.read("r.html").contains(tag), "{tag}"));
    assert_eq!(folder.read("saved/rows.csv"), "id,amount\n'=1+1,-2.5\n");
    let mut workbook = calamine::open_workbook_auto(folder.path("r.xlsx")).unwrap();
    let cells: Vec<Data> =
        workbook.worksheet_range("Report").unwrap().used_cells().map(|(_, _, cell)| cell.clone()).collect();
    assert!(cells.contains(&Data::String("=1+1".into())) && cells.contains(&Data::Float(1234.5)));
    assert!(workbook.sheet_names().iter().all(|sheet| workbook.worksheet_formula(sheet).unwrap().is_empty()));
}

#[test]
fn a_report_holds_its_figures_and_needs_nothing_else() {
    let folder = Folder::new();
    let printed: Value = folder.json(&format!(
        "compare {BOOK} --with partial_guarantee --change a132_11_amended --report r.html --report r.xlsx"
    ));
    let page = folder.read("r.html");
    ["Where the change in pvfp comes from", "<polygon", "max(financial_income, 0)", "Manifest"]
        .iter()
        .for_each(|text| assert!(page.contains(text), "{text}"));
    ["src=", "<link", "@import", "NaN"].iter().for_each(|text| assert!(!page.contains(text), "{text}"));
    let sheet = calamine::open_workbook_auto(folder.path("r.xlsx")).unwrap().worksheet_range("Report").unwrap();
    assert!(
        sheet
            .used_cells()
            .any(|(_, _, cell)| *cell == Data::Float(value(&printed["changes"][0]["differences"]["pvfp"])))
    );
}
