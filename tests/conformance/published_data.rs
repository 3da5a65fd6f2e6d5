//! Published tables and other projects' inputs, read as they come, against the check values listed beside them.

use crate::support::{Folder, project};

/// Tests a product of one rule. In `data`, `~/` stands for the folder of the files.
fn read(rule: &str, data: &str, expectations: &str) {
    let (folder, data) = (Folder::new(), data.replace("~/", &project("../shared/data/")));
    folder.write(
        "product.yaml",
        format!("rules: [probe]\nvaluation_date: 2025-12-31\nhorizon: 1 year\ndata: {{{data}}}"),
    );
    folder.write("probe.avn", format!("rule probe {{\n{rule}\n}}\ntest \"check values\" {{\n{expectations}\n}}"));
    assert!(folder.succeed("test . --accept").contains("ok      check values"), "{data}");
}

/// The curtate expectation of life and the annuity-due at 2%, as the rules for deaths give them.
fn life(amendment: &str, data: &str, sex: &str, age: u32) -> [f64; 2] {
    let (folder, data) = (Folder::new(), data.replace("~/", &project("../shared/data/")));
    folder.write("life.csv", format!("sex,opening_age\n{sex},{age}\n")).write(
        "life.avn",
        "rule life for policy {
          use deaths_from_table
          alive = previous(alive) * (1 - death_rate * step)  initially 1
          result expectation = central(total(alive))
          result annuity = central(1 + total(alive * discount(2% per year, elapsed)))
        }",
    );
    let head = format!("rules: [life]\namendments: [{amendment}]\nvaluation_date: 2025-12-31\nhorizon: 125 years");
    folder.write("product.yaml", format!("{head}\ndata: {{policy: life.csv, {data}}}"));
    ["expectation", "annuity"].map(|name| folder.result("run .", name))
}

fn assert_near(found: f64, expected: f64) {
    crate::support::assert_close(found, expected, 6e-6);
}

#[test]
fn period_tables_of_survivors() {
    let tables = [
        ("TH00-02", 85538, 75.00752, 14.363604),
        ("TF00-02", 93329, 82.48837, 17.498181),
        ("TD88-90", 81884, 72.01518, 13.296681),
        ("TV88-90", 92050, 80.19235, 16.411906),
    ];
    for (name, at_60, expectation, annuity) in tables {
        let file = format!("survivors: {{file: ~/mortality/{name}.csv, columns: {{age: x}}, keys: {{sex: male}}}}");
        read(
            "table survivors[sex: sex, age: years]: number",
            &file,
            &format!("expect survivors[male, 60 years] = {at_60}"),
        );
        assert_near(life("survivors_table", &file, "male", 0)[0], expectation);
        assert_near(life("survivors_table", &file, "male", 65)[1], annuity);
    }
}

#[test]
fn generational_tables_wide_long_and_in_xtbml() {
    let wide = |name, sex| {
        format!("{{file: ~/mortality/{name}.csv, columns: {{age: x}}, across: generation, keys: {{sex: {sex}}}}}")
    };
    // The axes of the women's table bear each other's names.
    let xml = "[{file: ~/xtbml/t1578.xml, columns: {generation: Year}, keys: {sex: male}},
        {file: ~/xtbml/t1577.xml, columns: {generation: Age, age: Year}, keys: {sex: female}}]";
    let forms = [
        format!("[{}, {}]", wide("TGH05", "male"), wide("TGF05", "female")),
        xml.into(),
        "builtin:tables/tgh_tgf_05.csv".into(),
    ];
    for files in forms {
        for (sex, expected) in [("male", [24.949230, 19.972910]), ("female", [28.494868, 22.052571])] {
            let found = life("generational_survivors_table", &format!("generational_survivors: {files}"), sex, 65);
            found.into_iter().zip(expected).for_each(|(found, expected)| assert_near(found, expected));
        }
    }
}

#[test]
fn rates_in_xtbml() {
    let table = "table mortality[age: years]: per year between 0% and 100%";
    for (name, age, rate) in
        [("t1580", 65, 0.01719), ("t2709", 65, 0.012347), ("t32003", 0, 0.00871), ("t1579", 61, 0.005027)]
    {
        read(
            table,
            &format!("mortality: ~/xtbml/{name}.xml"),
            &format!("expect mortality[{age} years] = {rate} within 1e-5"),
        );
    }
    read(
        &format!("{table}\ntable select[age: years, duration: number]: per year"),
        "select: {file: ~/xtbml/t1137.xml, sheet: 1}, mortality: {file: ~/xtbml/t1137.xml, sheet: 2}",
        "expect select[40 years, 1] = 0.00073, mortality[65 years] = 0.01547",
    );
}

#[test]
fn the_age_shifts_are_those_built_in() {
    let part = |sex, range| {
        format!(
            "{{file: ~/mortality/age_shifts_00-02.csv, range: {range}, headings: [age, upper, shift], keys: {{sex: {sex}}}}}"
        )
    };
    read(
        "table shift[sex: sex, age: years banded]: years
         gap[sex in sex] = sum(age in 16..100: abs(shift[sex, age * 1 year] - age_shift[sex, age * 1 year]))",
        &format!("shift: [{}, {}]", part("female", "A2:C10"), part("male", "D2:F6")),
        "expect shift[male, 65 years] = -4, shift[female, 65 years] = -4, gap[male] = 0, gap[female] = 0",
    );
}

#[test]
fn a_legacy_workbook_with_two_header_rows() {
    read(
        "table survivors[age: years]: number",
        "survivors: {file: ~/mortality/TH-TF-00-02.xls, range: A3:F113, headings: [age, b, c, d, e, survivors]}",
        "expect survivors[60 years] = 85538",
    );
}

#[test]
fn the_disability_tables() {
    let tables = [
        ("incapacity_continuance_2010", [(1, 4073.0), (12, 607.0)]),
        ("incapacity_continuance_2013", [(1, 5543.0), (12, 780.0)]),
        ("invalidity_continuance_2010", [(1, 9751.0), (10, 8201.0)]),
        ("invalidity_continuance_2013", [(1, 9760.0), (10, 8751.0)]),
        ("incapacity_to_invalidity_2010", [(35, 114.0); 2]),
        ("incapacity_to_invalidity_2013", [(35, 75.25); 2]),
        ("incapacity_survival_2010", [(12, 9720.0), (0, 10000.0)]),
        ("invalidity_survival_2010", [(10, 8963.0), (0, 10000.0)]),
    ];
    for (name, cells) in tables {
        read(
            "table count[entry_age: years, spent: number]: number",
            &format!("count: {{file: ~/bcac/{name}.csv, columns: {{entry_age: EntryAge}}, across: spent}}"),
            &cells.map(|(spent, count)| format!("expect count[40 years, {spent}] = {count}")).join("\n"),
        );
    }
}

#[test]
fn yields_in_percent_by_date() {
    read(
        "table yields[month: date]: per year between -5% and 25%",
        "yields: {file: ~/rates/IRLTLT01FRM156N.csv, columns: {month: observation_date, yields: {column: IRLTLT01FRM156N, scale: 1%}}}",
        "expect yields[2020-12-01] = -0.34%, yields[2023-10-01] = 3.45% within 1e-12",
    );
}

#[test]
fn the_books_of_other_projects_add_up() {
    let sums = [
        ("simbel/mp_epargne_epeuro1", "pm", 14199883.24),
        ("simbel/mp_rente_reteurorest1", "pm", 1484003.32),
        ("simbel/mp_rente_reteurorest1", "rente", 159067.97),
        ("simbel/ptf_oblig", "val_marche", 14792430.03),
        ("simbel/ptf_oblig", "val_nc", 16573023.13),
        ("simbel/ptf_action", "val_marche", 40038357.70),
        ("simbel/ptf_immo", "val_marche", 63352098.51),
        ("simbel/ptf_treso", "val_marche", 15909764.82),
        ("bamouni/mp", "pm", 14199883.24),
        ("bamouni/ptf_oblig", "val_marche", 18816187.16),
        ("bamouni/ptf_action", "val_marche", 40038357.70),
        ("bamouni/ptf_immo", "val_marche", 63352098.51),
        ("bamouni/ptf_treso", "val_marche", 15909764.82),
    ];
    for (name, heading, sum) in sums {
        read(
            "column policy.amount: money\nwhole = sum(policy.amount)",
            &format!("policy: {{file: ~/alm/{name}.csv, columns: {{amount: {heading}}}}}"),
            &format!("expect whole = {sum} within 0.006"),
        );
    }
    read(
        "table lapses[anc: years, age: years]: per year",
        "lapses: {file: ~/alm/bamouni/table_rachat.csv, columns: {lapses: qx_rach_tot}}",
        "expect lapses[0 years, 1 year] = 0.02924785",
    );
    read(
        "table rate[maturite: years, cd_choc_s2_gse: text]: per year",
        "rate: {file: ~/alm/sagazan/gse_ct_ref.csv, columns: {rate: tzc}}",
        "expect rate[10 years, \"CENTRAL\"] = 0.03092, rate[10 years, \"RATES_UP\"] = 0.04391 within 6e-6",
    );
}

#[test]
fn the_calibration_vectors_give_the_published_rates() {
    let curves = [
        ("20201231", 0.0375, 0.136588, -0.00367),
        ("20221231", 0.0345, 0.120275, 0.03092),
        ("20251231", 0.033, 0.073632, 0.02863),
        ("20260630", 0.033, 0.073103, 0.02850),
    ];
    for (date, ultimate, alpha, at_ten) in curves {
        read(
            &format!(
                "table vector[maturity: number]: number
                 function heart(low, high) = {alpha} * low - exp(-{alpha} * high) * (exp({alpha} * low) - exp(-{alpha} * low)) / 2
                 price = (1 + sum(u in 1..20: heart(min(u, 10), max(u, 10)) * vector[u])) / (1 + {ultimate}) ^ 10"
            ),
            &format!("vector: {{file: ~/eiopa/EIOPA_RFR_{date}_Qb_SW.xlsx, sheet: SW_Qb_no_VA, range: C11:D30, headings: [maturity, vector]}}"),
            &format!("expect price ^ (-0.1) - 1 = {at_ten} within 6e-6"),
        );
    }
}

#[test]
fn every_table_of_frlib_is_read_whole_though_its_sources_hold_semicolons() {
    let products = std::fs::read_dir(project("../shared/peers/frlib")).unwrap().flatten();
    let files = products.filter_map(|product| std::fs::read_dir(product.path()).ok()).flatten().flatten();
    let files: Vec<_> =
        files.map(|file| file.path()).filter(|path| path.extension().is_some_and(|own| own == "csv")).collect();
    assert!(files.len() > 30);
    for path in files {
        let (folder, table) = (Folder::new(), crate::support::Table::read(&path));
        let data = format!("policy: {{file: {}, columns: {{label: {}}}}}", path.display(), table.headings[0]);
        folder.write(
            "product.yaml",
            format!("rules: [probe]\nvaluation_date: 2025-12-31\nhorizon: 1 year\ndata: {{{data}}}"),
        );
        folder.write("probe.avn", "rule probe for policy { column label: text\n result rows = mean(1 EUR) }");
        assert_eq!(folder.json("check .")["data"][0]["rows"], table.rows.len(), "{}", path.display());
    }
}
