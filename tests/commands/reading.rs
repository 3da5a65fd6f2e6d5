//! Users' files: each gives the right figure, with a warning for all that is left out, or is refused with its cause.

use crate::support::{Folder, assert_close, project, value};
use rust_xlsxwriter::{Format, Workbook};

const RULE: &str = "rule r for policy {
  column amount: money
  column start: date
  column fee: number between 0 and 1
  param term = 1 year
  param profit_share = 90%
  birth_year = 1960
  result total_amount = mean(amount)
  result fees = mean(amount * fee)
  result early = mean(if start < 2026-01-01 then amount else 0)
  result terms = mean(amount * term / 1 year)
  result shares = mean(amount * profit_share)
}";
const HEADINGS: &str = "id;amount;start;fee";

fn product(rule: &str, data: &str) -> Folder {
    let folder = Folder::new();
    let yaml = format!("rules: [r]\nvaluation_date: 2025-12-31\nhorizon: 1 year\ndata: {{{data}}}\n");
    folder.write("product.yaml", yaml).write("r.avn", rule);
    folder
}

/// A product that reads `p.csv`, with more keys for that file.
fn policies(text: &str, keys: &str) -> Folder {
    let folder = product(RULE, &format!("policy: {{file: p.csv, {keys}}}"));
    folder.write("p.csv", text);
    folder
}

/// A result, and the messages of the warnings.
fn outcome(folder: &Folder, line: &str, name: &str) -> (f64, String) {
    let run = folder.json(line);
    let messages = run["warnings"].as_array().unwrap().iter().map(|warning| warning["message"].as_str().unwrap());
    (value(&run["results"][name]), messages.collect::<Vec<_>>().join("\n"))
}

/// `warned` is a part of the warnings, or empty if there must be none.
#[track_caller]
fn expect(folder: &Folder, line: &str, name: &str, expected: f64, warned: &str) {
    let (found, warnings) = outcome(folder, line, name);
    assert_close(found, expected, 1e-12 * expected.abs());
    assert!(warnings.contains(warned) && warnings.is_empty() == warned.is_empty(), "`{warned}` is not in: {warnings}");
}

#[track_caller]
fn refuse(folder: &Folder, line: &str, cause: &str) {
    let printed = folder.fail(line);
    assert!(printed.contains(cause), "`{cause}` is not in: {printed}");
}

#[test]
fn a_whole_row_is_data_whatever_its_name() {
    for first in ["Somme", "Total", "TOTAL 2.5% 2031"] {
        let rows = format!("Oise;A1;100;2026-01-01;0;a comment\n{first};A2;100;2026-01-01;0\nNord;A3;400;2026-01-01;0");
        expect(&policies(&format!("place;{HEADINGS};note\n{rows}"), ""), "run .", "total_amount", 600.0, "");
        let rows = format!("A1;100;2026-01-01;0;a comment\n{first};200;2026-01-01;0");
        expect(&policies(&format!("{HEADINGS};note\n{rows}"), ""), "run .", "total_amount", 300.0, "");
    }
    refuse(&policies(&format!("place;{HEADINGS}\nSomme;A2;200;;0"), ""), "run .", "the cell is empty");
}

#[test]
fn each_row_left_out_is_named() {
    let rows = "A1;100;2026-01-01;0\nA2;200;2026-01-01;0";
    let cases = [
        (format!("{HEADINGS}\n{rows}\nTotal;300;;"), "line 4 is left out as totals: `Total; 300`"),
        (
            format!("{HEADINGS}\n{rows}\nTotal fonds A;300;;\nTotal général;300;;"),
            "lines 4 and 5 are left out as totals",
        ),
        (format!("{HEADINGS}\n{HEADINGS}\n{rows}"), "line 2 is left out as repeated headings"),
        (format!("{HEADINGS}\n{rows}\nA3 400 2026-01-01 0.01"), "line 4 is left out as a remark: `A3 400"),
        (format!("A0;50;2026-01-01;0\n{HEADINGS}\n{rows}"), "line 1 is left out, above the headings"),
        (format!("Montants en k€\n{HEADINGS}\n{rows}"), "line 1 is left out as a title, with its unit"),
        (format!("Contrats en cours;31/12/2025\n{HEADINGS}\n{rows}"), ""),
    ];
    for (text, warned) in cases {
        expect(&policies(&text, ""), "run .", "total_amount", 300.0, warned);
    }
}

#[test]
fn a_row_that_could_be_data_or_totals_is_judged_by_its_sum_and_named() {
    let folder = product("rule r for policy { column amount: money\n result all = mean(amount) }", "policy: p.csv");
    expect(folder.write("p.csv", "id,amount\nA,100\nB,200\nTotal,300"), "run .", "all", 300.0, "left out as totals");
    expect(folder.write("p.csv", "id,amount\nOise,100\nSomme,100\nNord,400"), "run .", "all", 600.0, "read as data");
}

#[test]
fn a_unit_in_a_heading_is_honoured_or_named() {
    let cases = [
        ("amount;fee (%)", "1000;0,6", "", 6.0, "it is read in percent"),
        ("amount;fee (%)", "1000;0,6", "fee: {scale: 1%}", 6.0, ""),
        ("amount;fee (%)", "1000;0,6", "fee: {scale: 1}", 600.0, ""),
        ("amount;fee (%)", "1000;0,6 %", "", 6.0, ""),
        ("amount;Fee en %", "1000;1,5", "", 15.0, ""),
        ("amount (k€);fee (‰)", "1;6", "", 6.0, ""),
        ("Encours en M€;fee (bp)", "2;60", "amount: Encours en M€", 12_000.0, ""),
        ("amount (en milliers);fee", "1;0,5", "", 500.0, ""),
        ("amount (k€);fee", "1;0,5", "amount: {scale: 100}", 50.0, "its `scale` of 100 is used"),
        ("amount ($);fee", "1;0,5", "", 0.5, "column `amount ($)`: the unit in its heading is not applied"),
        ("pm_keur;fee", "1;0,5", "amount: pm_keur", 0.5, "column `pm_keur`: the unit in its heading is not applied"),
        ("amount;fee;devise", "1;0,5;USD", "", 0.5, "the unit `USD` is not applied"),
    ];
    for (headings, cells, columns, fees, warned) in cases {
        let folder = policies(&format!("start;{headings}\n2026-01-01;{cells}"), &format!("columns: {{{columns}}}"));
        expect(&folder, "run .", "fees", fees, warned);
    }
    let in_months = policies(&format!("{HEADINGS};term (mois)\nA;1;2026-01-01;0;18"), "columns: {term: term}");
    expect(&in_months, "run .", "terms", 1.5, "");
    let in_euros = policies("start;amount (k€);fee\n2026-01-01;1000 €;0,5", "");
    refuse(&in_euros, "run .", "is in euros, under a heading that gives a larger unit");
}

#[test]
fn units_count_in_tables_curves_and_parameter_files_too() {
    let rule = "rule r { table q[age: years, born: number]: number\n result found = mean(q[40 years, 1960]) }";
    let long = product(rule, "q: q.csv");
    expect(long.write("q.csv", "age (mois);born;qx (‰)\n480;1960;2"), "run .", "found", 0.002, "");
    let wide = product(rule, "q: {file: q.csv, across: born}");
    expect(
        wide.write("q.csv", "age;1960 (‰);1961+\n40;2;3"),
        "run .",
        "found",
        0.002,
        "`1961+` of ./q.csv is not read",
    );

    let settings = product("rule r { param fee: number\n result found = mean(fee) }", "parameters: s.csv");
    expect(settings.write("s.csv", "name;value (%)\nfee;1,5"), "run .", "found", 0.015, "");
    expect(settings.write("s.csv", "name;value;unit\nfee;1,5;%"), "run .", "found", 1.5, "the unit `%` is not applied");

    let curve = product("rule r { result found = mean(opening_rate[2 years] * 1 year) }", "");
    curve.write("c.csv", "maturity (months);rate (%)\n12;2\n24;2,5\n\nSource : EIOPA");
    expect(&curve, "run . --curve c.csv", "found", 0.025, "c.csv, line 5 is left out as a remark");
}

#[test]
fn an_unread_column_is_named_if_the_model_has_a_name_like_it() {
    for heading in
        ["profit_share", "Profit share (%)", "profit_shar", "share_profit", "birth_year", "BirthYear", "terms"]
    {
        let folder = policies(&format!("{HEADINGS};{heading}\nA;1;2026-01-01;0;1"), "");
        expect(&folder, "run . --set profit_share=50%", "shares", 0.5, &format!("`{heading}` of ./p.csv is not read"));
    }
    let text = format!("{HEADINGS};taux_partcipation;channel\nA;1;2026-01-01;0;1;web");
    let optional = policies(&text, "columns: {profit_share: {column: taux_participation, optional: true}}");
    let (_, warnings) = outcome(&optional, "run .", "shares");
    assert_eq!(warnings, "the column `taux_partcipation` of ./p.csv is not read");
}

#[test]
fn the_built_in_products_leave_nothing_of_their_files_out() {
    for entry in std::fs::read_dir(project("products")).unwrap().flatten().filter(|entry| entry.path().is_dir()) {
        let checked = Folder::new().json(&format!("check {}", entry.file_name().display()));
        assert!(!checked["warnings"].to_string().contains(".csv"), "{}", checked["warnings"]);
    }
}

#[test]
fn an_unread_column_does_not_settle_the_decimal_mark() {
    refuse(
        &policies(&format!("{HEADINGS};version\nA1;120,500;2026-01-01;0;1.2"), ""),
        "run .",
        "may mean 120500 or 120.5",
    );
}

#[test]
fn a_date_keeps_its_day() {
    let dated = |date: &str| policies(&format!("{HEADINGS}\nA;100;{date};0"), "");
    for date in ["1 janvier 2026", "1er janv. 2026", "01-Jan-2026", "01JAN2026:00:00:00", "2026-01-01T00:00:00+01:00"] {
        expect(&dated(date), "run .", "early", 0.0, "");
    }
    for date in ["31 décembre 2025", "December 31, 2025", "2025-12-31T00:00:00Z", "2025-12-31 23:00"] {
        expect(&dated(date), "run .", "early", 100.0, "");
    }
    for date in ["2025-12-31T23:00:00Z", "2025-12-31 23:00:00+00:00", "31/12/2025 23:00 UTC"] {
        refuse(&dated(date), "run .", "is a time in UTC");
    }
    for date in ["1 jui 2026", "01-Jan-26", "31 avril 2026"] {
        refuse(&dated(date), "run .", "is not a date");
    }
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_columns_mean_what_their_writer_meant() {
    let read = |file: &str, unit: &str, column: &str, expected: &str| {
        let rule =
            format!("rule r for policy {{ column x: {unit}\n result same = mean(if x = {expected} then 1 else 0) }}");
        product(
            &rule,
            &format!("policy: {{file: {}, columns: {{x: {column}}}}}", project(&format!("tests/files/{file}"))),
        )
    };
    for column in ["paris", "offset", "naive", "days", "digits"] {
        expect(&read("pandas.parquet", "date", column, "2026-01-01"), "run .", "same", 1.0, "");
    }
    expect(&read("polars.parquet", "date", "paris", "2026-01-01"), "run .", "same", 1.0, "");
    expect(&read("pandas.parquet", "text", "whole", "\"101\""), "run .", "same", 1.0, "");
    expect(&read("pandas.parquet", "text", "binary", "\"A\""), "run .", "same", 1.0, "");
    refuse(&read("pandas.parquet", "date", "utc", "2026-01-01"), "run .", "column `utc`");
    refuse(&read("pandas.parquet", "date", "months", "2026-01-01"), "run .", "column `months`");
}

#[test]
fn a_workbooks_percentages_are_not_scaled_twice() {
    let folder = policies("", "");
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["amount", "start", "fee (%)"]).unwrap();
    sheet.write(1, 0, 100_000).unwrap().write(1, 1, "2026-01-01").unwrap();
    sheet.write_with_format(1, 2, 0.006, &Format::new().set_num_format("0.00%")).unwrap();
    workbook.add_worksheet().set_hidden(true).write_row(0, 0, ["male", "female"]).unwrap();
    workbook.save(folder.path("p.xlsx")).unwrap();
    let scaled = policies("", "columns: {fee: {scale: 1%}}");
    for file in [folder.path("p.xlsx").display().to_string(), project("tests/files/policies.ods")] {
        expect(&folder, &format!("run . --data policy={file}"), "fees", 600.0, "");
        refuse(&scaled, &format!("run . --data policy={file}"), "is a percentage, in a column that is also scaled");
    }
    expect(&folder, "run . --data policy=@/tests/files/policies.ods", "early", 100_000.0, "");
}

#[test]
fn a_formula_that_was_never_computed_is_refused() {
    let folder = policies("", "");
    refuse(&folder, "run . --data policy=@/tests/files/formula.xlsx", "recalculate it and save it");
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().write_row(0, 0, ["start", "fee", "amount"]).unwrap();
    sheet.write_row(1, 0, ["2026-01-01", "0"]).unwrap().write_formula(1, 2, "=50*2").unwrap();
    workbook.save(folder.path("p.xlsx")).unwrap();
    refuse(&folder, "run . --data policy=p.xlsx", "recalculate it and save it");
    workbook.worksheet_from_index(0).unwrap().set_formula_result(1, 2, "100");
    workbook.save(folder.path("p.xlsx")).unwrap();
    expect(&folder, "run . --data policy=p.xlsx", "total_amount", 100.0, "");
}

#[test]
fn an_archive_is_named_and_a_curve_is_found_among_sheets() {
    let folder = policies("", "");
    let mut archive = zip::ZipWriter::new(std::fs::File::create(folder.path("p.zip")).unwrap());
    archive.start_file("p.csv", zip::write::SimpleFileOptions::default()).unwrap();
    archive.finish().unwrap();
    refuse(&folder, "run . --data policy=p.zip", "p.zip is a zip archive");

    let curve = product("rule r { result found = mean(opening_rate[1 year] * 1 year) }", "");
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write_row(0, 0, ["source", "date"]).unwrap();
    workbook.add_worksheet().write_row(0, 0, ["maturity", "rate"]).unwrap().write_row(1, 0, [1.0, 0.02]).unwrap();
    workbook.save(curve.path("c.xlsx")).unwrap();
    expect(&curve, "run . --curve c.xlsx", "found", 0.02, "");
}

#[test]
fn the_separator_is_the_one_that_the_headings_share_or_the_one_stated() {
    let rows = "A,100,2026-01-01,0,\"one; two\"\nB,200,2026-01-01,0,three; four";
    expect(&policies(&format!("id,amount,start,fee,source\n{rows}"), ""), "run .", "total_amount", 300.0, "");
    let rows = "A;1,5;2026-01-01;0\nB;2,5;2026-01-01;0";
    expect(&policies(&format!("Export, 2025\n{HEADINGS}\n{rows}"), ""), "run .", "total_amount", 4.0, "");
    for separator in ["comma", "\",\""] {
        let folder = policies("amount,start,fee,a;b\n100,2026-01-01,0,c;d", &format!("separator: {separator}"));
        expect(&folder, "run .", "total_amount", 100.0, "");
    }
}

#[test]
fn a_product_that_changes_only_a_file_reads_it_as_its_parent_does_or_under_the_rules_names() {
    let keys = "decimal: comma, columns: {amount: {column: pm, scale: 1000}, profit_share: profit_share}";
    let folder = policies("pm;start;fee;profit_share\n1,000;2026-01-01;0;50%", keys);
    folder.write("child/product.yaml", "{extends: .., data: {policy: mine.csv}}");
    folder.write("child/mine.csv", "pm;start;fee;profit_share\n2,000;2026-01-01;0;60%");
    expect(&folder, "run child", "total_amount", 2000.0, "");
    expect(&folder, "run child", "shares", 1200.0, "");
    folder.write("child/set.yaml", "{extends: .., data: {policy: mine.csv}, parameters: {profit_share: 70%}}");
    expect(&folder, "run child/set.yaml", "shares", 1400.0, "");
    folder.write("child/mine.csv", "amount,start,fee\n2.125,2026-01-01,0");
    expect(&folder, "run child", "total_amount", 2.125, "");
    expect(&folder, "run child", "shares", 2.125 * 0.9, "");
}

#[test]
fn a_range_does_not_cut_another_file_short_in_silence() {
    let folder = policies(&format!("{HEADINGS}\nA;1;2026-01-01;0"), "range: 'A1:D2'");
    folder.write("child/mine.csv", format!("{HEADINGS}\nA;1;2026-01-01;0\nB;2;2026-01-01;0"));
    expect(&folder, "run . --data policy=child/mine.csv", "total_amount", 1.0, "line 3 and those below are left out");
    expect(
        folder.write("child/product.yaml", "{extends: .., data: {policy: mine.csv}}"),
        "run child",
        "total_amount",
        3.0,
        "",
    );
}

#[test]
fn non_breaking_spaces_in_yaml_are_spaces() {
    let folder = policies("", "");
    folder.write("my\u{A0}file.csv", format!("{HEADINGS}\nA;1;2026-01-01;0"));
    let yaml = "rules:~[r]\nvaluation_date~: 2025-12-31~\nhorizon: 1~year\ndata:\n~~policy~:~my~file.csv\n";
    expect(folder.write("product.yaml", yaml.replace('~', "\u{A0}")), "run .", "total_amount", 1.0, "");
}

#[test]
fn a_select_table_is_never_shifted_by_a_year() {
    let select = |columns: &str| {
        let rule = "rule r for policy { use deaths_from_table\n result first = central(total(death_rate * step)) }";
        let data = format!(
            "policy: p.csv, mortality: builtin:tables/th_tf_00_02.csv, select_rates: {{file: s.csv, columns: {{{columns}}}}}"
        );
        let folder = product(rule, &data);
        folder.write("p.csv", "sex,opening_age,years_since_selection\nmale,40,0");
        folder.write("s.csv", "sex,age,duration,rate\nmale,40,0,0.0004\nmale,40,1,0.00048");
        folder
    };
    refuse(
        &select(""),
        "run . --with select_table",
        "`duration` starts at 0 in ./s.csv, and the rules count it from 1",
    );
    expect(&select("duration: {first: 0}"), "run . --with select_table", "first", 0.0004, "");

    let folder = Folder::new();
    let mut shifted = "age,duration,rate\n".to_owned();
    for row in crate::support::Table::read(project("products/term-assurance/mortality.csv").as_ref()).rows {
        shifted += &format!("{},{},{}\n", row[0], row[1].parse::<u32>().unwrap() + 1, row[2]);
    }
    folder.write("m.csv", shifted);
    refuse(&folder, "run term-assurance --data select_mortality=m.csv", "starts at 1 in m.csv");
    folder.write(
        "own.yaml",
        "{extends: term-assurance, data: {select_mortality: {file: m.csv, columns: {duration: {first: 1}}}}}",
    );
    assert_eq!(folder.json("run own.yaml")["results"], folder.json("run term-assurance")["results"]);
}

#[test]
fn an_axis_of_one_value_is_left_out_of_an_xtbml_table() {
    let axis = |name: &str, low: u32, high: u32| {
        format!(
            "<AxisDef><AxisName>{name}</AxisName><MinScaleValue>{low}</MinScaleValue><MaxScaleValue>{high}</MaxScaleValue></AxisDef>"
        )
    };
    let (axes, values) =
        ([axis("Age", 65, 66), axis("Duration", 3, 3)].concat(), "<Y t='65'>0.01</Y><Y t='66'>0.02</Y>");
    let folder = product("rule r { table q[age: years]: number\n result found = mean(q[66 years]) }", "q: q.xml");
    folder.write(
        "q.xml",
        format!("<XTbML><Table><MetaData>{axes}</MetaData><Values><Axis>{values}</Axis></Values></Table></XTbML>"),
    );
    expect(&folder, "run .", "found", 0.02, "");
}

/// Each group of rows after the first adds less than the last place of the sum so far.
#[test]
fn totals_keep_their_cents_however_the_rows_are_run() {
    let (large, count) = (2f64.powi(46), 12_000);
    let rows: String = (0..120 + count)
        .map(|row| {
            if row == 0 {
                large
            } else if row < 120 {
                0.0
            } else {
                2f64.powi(-15)
            }
        })
        .map(|amount| format!("{amount}\n"))
        .collect();
    let expected = large + f64::from(count) * 2f64.powi(-15);
    assert!(expected - large > 0.3);
    let apart = "rule r for policy { column amount: money\n result all = mean(amount) }";
    let together = "rule r { whole = sum(policy.amount) + previous(sum(policy.share)) * 0 initially 0\n result all = mean(final(whole))\n use rows }
        rule rows for policy { column amount: money\n share = amount + whole }";
    for rule in [apart, together] {
        let folder = product(rule, "policy: p.csv");
        folder.write("p.csv", format!("amount\n{rows}"));
        for options in ["--threads 1", "--threads 2"] {
            assert_eq!(folder.result(&format!("run . {options}"), "all"), expected, "{rule}");
        }
        assert_eq!(folder.json("explain . all")["value"], expected);
        assert_eq!(folder.json("check .")["data"][0]["totals"]["amount"], expected);
    }
}
