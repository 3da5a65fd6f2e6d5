// `avenant solvency`: runs each shock, hands the losses to the rules beside this file, and writes the report.

let given = product();
if !given.has("shock_links") {
    throw `${given.name} does not say how it is valued and shocked. Add its family's amendment, such as `
        + "`savings_solvency`, or write one: `avenant show solvency_interface` lists the names to give";
}
let setting = |name| given.parameter(name);
let book = given.risk_neutral().amend([setting.call("shock_links"), "solvency_measures"]);
if setting.call("has_revised_rates") {
    book = book.amend("regulatory_curve").set(#{
        rate_at_smoothing_point: setting.call("curve_at_smoothing_point"),
        rate_after_smoothing_point: setting.call("curve_after_smoothing_point"),
    });
}

fn words(text) { text.split().filter(|word| word != "") }
fn detailed(book, entity) { if entity == "" { book } else { book.with_rows() } }
let entity = setting.call("shocked_entity");
let held = words(setting.call("held_values"));
let base = detailed(book.outputs(held), entity).run();

// Measuring the losses

let measures = ["mean_profits", "mean_outgo", "mean_discretionary_benefits"];
let shockable = book.only(if entity == "" { measures } else { measures + ["model_point_value"] });
if !held.is_empty() {
    let rows = [];
    for name in held { rows += base.by_date(name).map(|value, at| #{name: name, step: at + 1, base_values: value}); }
    shockable = shockable.amend("with_base_values").data("base_values", rows);
}

// Each trial's loss against `before`, on the policies that its shock hurts if it has an `entity` to choose among.
fn measure(trials, before) {
    let runs = trials.map(|trial| detailed(trial.shocked, trial.entity)).run();
    let reaches = trials.map(|trial| "all");
    let choices = [];
    for (trial, at) in trials {
        if trial.entity == "" { continue; }
        let values = before.by_row("model_point_value");
        let is_hurt = [];
        is_hurt.pad(values.len(), false);
        let hurt = 0;
        let some_gain = false;
        for (value, row) in runs[at].by_row("model_point_value") {
            let change = value - values[row];
            if change < 0.0 { is_hurt[row] = true; hurt += 1; } else if change > 0.0 { some_gain = true; }
        }
        if hurt > 0 && some_gain {
            let shocked = trial.shocked.set_rows(`${trial.entity}.is_shocked`, is_hurt);
            choices.push(#{at: at, shocked: shocked, reach: `${hurt} of ${values.len()}`});
        }
    }
    for (chosen, rank) in choices.map(|choice| choice.shocked).run() {
        let at = choices[rank].at;
        // Policies share their profits, so that the whole may lose more than its losers do.
        if chosen.mean_profits < runs[at].mean_profits { runs[at] = chosen; reaches[at] = choices[rank].reach; }
    }
    runs.map(|run, at| loss(run, before) + #{reach: reaches[at]})
}

fn loss(run, before) {
    let net = before.mean_profits - run.mean_profits;
    let gross = net + before.mean_discretionary_benefits - run.mean_discretionary_benefits;
    let moves = ["mean_profits", "mean_outgo"].some(|name| abs(run[name] - before[name]) > 1e-12 * abs(before[name]));
    #{net: net, gross: gross, moves: moves}
}

let starts = [0];
let horizon = setting.call("horizon").ceiling().to_int();
let reruns = setting.call("future_scr") == "by_rerun";
let interval = setting.call("rerun_interval").to_int();
while reruns && starts[-1] + interval < horizon { starts.push(starts[-1] + interval); }

let underwriting = ["mortality", "longevity", "disability", "expense", "revision"];
let lapses = ["lapse_up", "lapse_down", "mass_lapse"];
let modules = [
    #{name: "market", flag: "measures_market_risk", inputs: ["given_market_scr"],
      shocks: ["interest_up", "interest_down", "equity_type_1", "equity_type_2", "property", "spread"],
      risks: ["interest", "equity", "property", "spread", "concentration", "currency"]},
    #{name: "life", flag: "has_life_business", inputs: [],
      shocks: underwriting + lapses + ["catastrophe"], risks: underwriting + ["lapse", "catastrophe"]},
    #{name: "health", flag: "has_health_business", inputs: ["given_health_catastrophe_scr", "given_non_slt_health_scr"],
      shocks: underwriting + lapses, risks: underwriting + ["lapse"]},
];
let nothing = #{net: money(0), gross: money(0), reach: "", moves: false};
let shocks = [];
for part in modules {
    let is_market = part.name == "market";
    let applies = setting.call(part.flag);
    let subject = if is_market { shockable } else { shockable.set("shocked_business", `${part.name}_business`) };
    let before = if held.is_empty() || !applies { base } else { detailed(subject, entity).run() };
    let trial = |name, start| #{
        shocked: subject.amend(`${name}_shock`).set("shock_start", start),
        entity: if is_market || name in ["disability", "expense", "revision"] { "" } else { entity },
    };
    let today = if applies { measure(part.shocks.map(|name| trial.call(name, 0)), before) } else { [] };
    for (name, at) in part.shocks {
        let losses = if applies { [today[at]] } else { [nothing] };
        if !is_market && losses[0].moves {
            losses += measure(starts.extract(1).map(|start| trial.call(name, start)), before);
        }
        losses.pad(starts.len(), nothing);
        shocks.push(#{name: if is_market { name } else { `${part.name} ${name}` }, applies: applies, losses: losses});
    }
}

// Aggregating them

let means = #{
    opening_best_estimate: base.mean_outgo,
    opening_future_profits: base.mean_profits,
    opening_discretionary_benefits: base.mean_discretionary_benefits,
};
let report = book.amend(setting.call("solvency_report")).scenarios(0);
fn with_losses(report, means, shocks, starts, horizon) {
    for basis in ["net", "gross"] {
        let rows = [];
        for shock in shocks {
            rows += starts.map(|start, at| #{shock: shock.name, start: start, loss: shock.losses[at][basis]});
            rows.push(#{shock: shock.name, start: horizon, loss: 0});
        }
        report = report.data(`${basis}_losses`, rows);
    }
    let changes = "";
    for name in means.keys() { changes += `replace ${name} = ${means[name].value} * 1 EUR `; }
    report.amend(`amendment measured_means { ${changes} }`)
}
let aggregated = with_losses(report, means, shocks, starts, horizon);
let outcome = aggregated.run();

// Each figure takes its standard error from those of the means and of today's losses, by its slope in each.
let figures = #{};
let published = outcome.results.filter(|name| name !in base.results);
for name in published { figures[name] = outcome[name]; }
let nudges = [];
for name in means.keys() {
    if means[name].error == 0.0 { continue; }
    let moved = means;
    moved[name] += means[name].error / 100;
    nudges.push(#{input: means[name], moved: with_losses(report, moved, shocks, starts, horizon)});
}
for (shock, at) in shocks {
    for basis in ["net", "gross"] {
        let loss = shock.losses[0][basis];
        if loss <= 0 || loss.error == 0.0 { continue; }
        let moved = shocks;
        moved[at].losses[0][basis] += loss.error / 100;
        nudges.push(#{input: loss, moved: with_losses(report, means, moved, starts, horizon)});
    }
}
for (run, at) in nudges.map(|nudge| nudge.moved).run() {
    let input = nudges[at].input;
    for name in published {
        figures[name] += (input - input.value) / money(input.error) * (run[name] - outcome[name]) * 100;
    }
}

// The report

let value = |name| aggregated.parameter(name);
let amount = |name| money(aggregated.parameter(name));
fn listed(names) { names.reduce(|text, name| if text == () { name } else { `${text}, ${name}` }) }

title(`Solvency II standard formula: ${given.name}`);
let headlines = [
    ["solvency_ratio", `Own funds over the SCR, under the law of ${value.call("law_date")}.`],
    ["own_funds", "Statutory own funds and future profits, less the risk margin and deferred tax."],
    ["scr", "The solvency capital requirement."],
    ["mcr", "The minimum capital requirement."],
];
for name in ["solvency_ratio", "mcr_ratio"] { figures[name] = percent(figures[name]); }
for line in headlines { headline(line[0], figures[line[0]], line[1]); }
for name in published { if !headlines.some(|line| line[0] == name) { result(name, figures[name]); } }
result("best_estimate", figures.technical_provisions - figures.risk_margin);

let tree = [];
let steps = [];
for part in modules {
    let name = part.name;
    let left = ["· diversification", amount.call(`${name}_scr`), amount.call(`net_${name}_scr`)];
    if left[1] == 0 && left[2] == 0 { continue; }
    steps.push([name, left[1]]);
    tree.push([name] + left.extract(1));
    // An indexed value cannot be read from a script, so each of its cells gets a name.
    let cells = "";
    for risk in part.risks {
        for basis in ["gross", "net"] { cells += `${basis}_${risk}_cell = ${basis}_${name}[${risk}_risk] `; }
    }
    let named = aggregated.amend(`amendment named_cells { ${cells} }`);
    let rows = part.risks.map(|risk|
        [`· ${risk}`, money(named.parameter(`gross_${risk}_cell`)), money(named.parameter(`net_${risk}_cell`))]);
    for input in part.inputs { rows.push([`· ${input}`, amount.call(input), amount.call(input)]); }
    rows.retain(|row| row[1] > 0 || row[2] > 0);
    for row in rows { left[1] -= row[1]; left[2] -= row[2]; }
    tree += if rows.len() > 1 { rows + [left] } else { rows };
}
let counterparty = amount.call("counterparty_scr");
if counterparty > 0 {
    steps.push(["counterparty", counterparty]);
    tree.push(["counterparty", counterparty, counterparty]);
}
let diversification = steps.reduce(|left, step| left - step[1], money(figures.bscr.value));
let later = [
    ["operational risk", figures.operational_scr],
    ["absorbed by profit sharing", -figures.profit_sharing_absorption],
    ["absorbed by tax", -figures.tax_absorption],
];
table("The SCR, module by module (EUR)", ["", "gross of profit sharing", "net"],
    tree + [["diversification", diversification], ["BSCR", figures.bscr, figures.net_bscr]]
        + later + [["SCR", figures.scr]]);
waterfall("From the modules to the SCR", "EUR", steps + [["diversification", diversification]] + later, "SCR");

let retained = ["retained_interest_shock", "retained_life_lapse", "retained_health_lapse"].map(|name| value.call(name));
let rows = [];
for shock in shocks.filter(|shock| shock.losses[0].moves) {
    let loss = shock.losses[0];
    let binds = shock.name in retained && loss.net > 0;
    rows.push([shock.name, loss.gross, loss.net, loss.reach, if binds { "binds" } else { "" }]);
    shock.name.replace(" ", "_");
    result(`${shock.name}_loss`, loss.net);
}
table("The loss under each shock (EUR)", ["shock", "gross of profit sharing", "net", "policies shocked", ""], rows);

table("Own funds (EUR)", ["", "value"], [
    ["free own funds", amount.call("free_own_funds")],
    ["own funds in the projection", amount.call("modelled_own_funds")],
    ["future profits", figures.future_profits],
    ["risk margin", -figures.risk_margin],
    ["deferred tax", -figures.deferred_tax],
    ["own funds", figures.own_funds],
]);

// Later years, for the chart and for studies.
let per_year = value.call("steps_per_year").to_int();
for name in words(setting.call("values_by_year")) {
    let path = outcome.central(name);
    let years = [];
    for year in 1..=path.len() / per_year { years.push(year); }
    let values = years.map(|year| path[year * per_year - 1]);
    for year in years { result(`${name}_${year}`, money(values[year - 1])); }
    line_chart(`${name} at the end of each year`, "year", "EUR", years, [[name, values]]);
}

heading("What these figures rest on");
let inert = shocks.filter(|shock| shock.applies && !shock.losses[0].moves).map(|shock| shock.name);
if !inert.is_empty() {
    warn(`${given.name} does not respond to these shocks, which count for 0: ${listed(inert)}`);
    text(`The product does not respond to: ${listed(inert)}.`);
}
for part in modules { if !setting.call(part.flag) { text(`No ${part.name} shock was run: ${part.flag} is false.`); } }
let inputs = ["given_counterparty_scr", "given_concentration_scr", "given_currency_scr"]
    + modules[0].inputs + modules[2].inputs;
text(`Inputs, which are not modelled: ${listed(inputs.map(|name| `${name} = ${amount.call(name)}`))}.`);
text(`The symmetric adjustment is ${percent(value.call("applied_symmetric_adjustment")) * 100}%. Future SCRs `
    + if reruns { `come from reruns at ${starts.len()} dates.` } else { "follow the run-off driver." });
text(`From a secondary source, and not checked against the legal text: the correlations between modules, the equity
    types' aggregation and symmetric adjustment, the exemption of government bonds, operational risk on provisions, the
    risk margin's formula and the MCR.`);
if setting.call("has_revised_rates") {
    text(`So are these figures of 2027: the interest shocks and their floor, the extrapolation, the correlation of
        interest and spread, and the weights of the risk margin.`);
}
