//! Instances, states, the end of a row and blank cells, as a product with its own files meets them.

use crate::support::{Folder, assert_close};

const RULES: &str = r#"
rule person for any entity {
  column age: years optional
  column load: number otherwise 100%
  table risk[age: years banded]: per year
  /// Nobody, where the age is blank.
  alive = if is_given(age) then previous(alive) * (1 - probability_in_step(load * risk[age])) else 0
    initially if is_given(age) then 1 else 0
}

rule pension for policy {
  use person as holder
  use person as spouse
  column term: years
  states { unpaid initially 1, claimed by duration up to 2 years }
  from unpaid to claimed at 50% per year
  until elapsed >= term
  paid = 100 EUR * (holder.alive + spouse.alive) + 1000 EUR * sum(claimed where duration >= 1 year)
  result paid = mean(total(paid))
}
"#;

fn pension(data: &str) -> Folder {
    let folder = Folder::new();
    folder.write("p/pension.avn", RULES);
    folder.write("p/policies.csv", "id;term;holder_age;Spouse age;spouse_load\nA;2;60;50;0,5\nB;1;60;;\nC;1;60;70;\n");
    folder.write("p/risk.csv", "age,risk\n0,0.2\n65,0.5\n").write("p/hers.csv", "age,risk\n0,0.4\n");
    let data = format!("{{policy: policies.csv, risk: risk.csv{data}}}");
    folder.write(
        "p/product.yaml",
        format!("{{rules: [pension], valuation_date: 2025-12-31, horizon: 5 years, data: {data}}}"),
    );
    folder
}

#[test]
fn instances_read_their_own_columns_and_share_a_table() {
    let first = 80.0 + 90.0 + 64.0 + 81.0 + 500.0;
    assert_close(pension("").result("run p", "paid"), first + 80.0 + (80.0 + 50.0), 1e-9);
}

#[test]
fn an_instance_takes_a_table_and_a_setting_of_its_own() {
    let first = 80.0 + 80.0 + 64.0 + 64.0 + 500.0;
    assert_close(pension(", spouse.risk: hers.csv").result("run p", "paid"), first + 80.0 + (80.0 + 60.0), 1e-9);
    let set = pension("").result("run p --data spouse.risk=p/hers.csv --set spouse.load=0", "paid");
    assert_close(set, 80.0 + 64.0 + 200.0 + 500.0 + 80.0 + 180.0, 1e-9);
}

#[test]
fn explanations_and_documents_name_instances_moves_and_the_end_of_a_row() {
    let folder = pension("");
    let tree = folder.succeed("explain p policy.paid --row A --step 2 --depth 4");
    for line in ["spouse.alive = 0.81", "claimed.by_duration[1] = 0.5", "spouse.load = 0.5"] {
        assert!(tree.contains(line), "no `{line}` in\n{tree}");
    }
    assert!(folder.succeed("explain p spouse.alive --row B --step 2").contains("the row is over"));
    folder.succeed("doc p --out p.html");
    assert!(["spouse.alive", "unpaid_to_claimed"].iter().all(|name| folder.read("p.html").contains(name)));
}

#[test]
fn a_misspelt_heading_of_a_column_that_may_be_blank_is_named() {
    let folder = pension("");
    folder.write("p/policies.csv", "id,term,holder_age,spouse_aeg\nA,2,60,50\n");
    let warnings = folder.run("run p").errors;
    assert!(warnings.contains("`spouse_aeg`") && warnings.contains("taken to be blank"), "{warnings}");
}

#[test]
fn a_column_under_another_heading_is_named_beside_those_that_the_file_lacks() {
    let folder = pension("");
    folder.write("p/policies.csv", "id,term,holder_age,conjoint,load\nA,2,60,50,2\n");
    let warnings = folder.run("run p").errors;
    for text in ["no rule reads `conjoint`", "`spouse.age`", "the column `load` of"] {
        assert!(warnings.contains(text), "no `{text}` in\n{warnings}");
    }
    let ignoring =
        folder.read("p/product.yaml").replace("policies.csv", "{file: policies.csv, ignore: [conjoint, load]}");
    assert_eq!(folder.write("p/product.yaml", ignoring).run("run p").errors, "");
}

#[test]
fn a_horizon_that_cuts_a_row_short_gives_a_warning() {
    let warnings = pension("").run("run p --set horizon=1").errors;
    assert!(
        warnings.contains("the horizon comes before the end of this row") && warnings.contains("`A`"),
        "{warnings}"
    );
}

#[test]
fn rows_are_grouped_by_a_column_that_has_blanks() {
    let groups = pension("").succeed("compare p --change holder.load=2 --by spouse.age");
    assert!(groups.contains("(blank)"), "{groups}");
}

#[test]
fn a_line_that_is_cut_short_is_named_though_its_columns_may_be_blank() {
    let folder = pension("");
    folder.write("p/policies.csv", "id,term,holder_age,spouse_age\nA,2,60,50\nB,1,60,\nC,1,6\n");
    let warnings = folder.json("run p")["warnings"].to_string();
    assert!(warnings.contains("line 4 is short of cells"), "{warnings}");
    assert!(!warnings.contains("line 3"), "{warnings}");
}

#[test]
fn a_study_has_one_key_for_each_column_of_an_instance() {
    let folder = pension("");
    let script = r#"
        let row = product("p").rows("policy")[0];
        assert(row["spouse.age"] == 50.0 && !("spouse_age" in row), `${row}`);"#;
    folder.write("keys.rhai", script).succeed("study keys.rhai");
}

#[test]
fn a_change_of_a_need_reaches_every_use_or_is_refused() {
    let folder = pension("");
    let rules = "
        rule fee for any entity { needs base: money\n amount = base * 1% }
        amendment fees for policy {
          base = 100 EUR
          use fee as plain
          use fee as double { base = 200 EUR }
          adjust fee.base = original * 2
        }";
    let printed = folder.write("fees.avn", rules).fail("run p --with fees.avn");
    assert!(printed.contains("only some uses of the rule have their own `base`"), "{printed}");
}

#[test]
fn a_copy_of_the_clock_is_left_aside_with_a_warning() {
    let folder = pension("");
    folder.write("p/clock.avn", "rule projection { param valuation_date: date }");
    folder.write("p/own.yaml", "{extends: product.yaml, rules: [projection]}");
    let warnings = folder.json("run p/own.yaml")["warnings"].to_string();
    assert!(warnings.contains("so yours is not used"), "{warnings}");
}
