// `avenant solvency`: runs each shock, hands the losses to the rules beside this file, and writes the report.

let given = product();
if !given.has("shock_links") {
    throw `${given.name} does not say how it is valued and shocked. Add its family's amendment, such as `
        + "`savings_solvency`, or write one: `avenant show solvency_interface` lists the names to give";
}
let setting = |name| given.parameter(name);
let book = given.amend([setting.call("shock_links"), "solvency_measures"]);
if setting.call("has_revised_rates") {
    book = book.amend("regulatory_curve").set(#{
        rate_at_smoothing_point: setting.call("curve_at_smoothing_point"),
        rate_after_smoothing_point: setting.call("curve_after_smoothing_point"),
    });
}
let entity = setting.call("shocked_entity");
let held = setting.call("held_values").split();
let base = (if entity == "" { book } else { book.with_rows() }).outputs(held).run();

// Measuring the losses

let shockable = book;
if !held.is_empty() {
    let rows = [];
    for name in held { rows += base.by_date(name).map(|value, at| #{name: name, step: at + 1, base_values: value}); }
    shockable = book.amend("with_base_values").data("base_values", rows);
}

// The loss against `before`, on the policies that the shock hurts if there is an `entity` to choose among.
fn measure(shocked, before, entity) {
    let run = (if entity == "" { shocked } else { shocked.with_rows() }).run();
    let reach = "all";
    if entity != "" {
        let values = before.by_row("model_point_value");
        let changes = run.by_row("model_point_value").map(|value, row| value - values[row]);
        let hurt = changes.filter(|change| change < 0.0).len();
        if hurt > 0 && changes.some(|change| change > 0.0) {
            let chosen = shocked.set_rows(`${entity}.is_shocked`, changes.map(|change| change < 0.0)).run();
            // Policies share their profits, so that the whole may lose more than its losers do.
            if chosen.mean_profits < run.mean_profits { run = chosen; reach = `${hurt} of ${changes.len()}`; }
        }
    }
    let net = before.mean_profits - run.mean_profits;
    let gross = net + before.mean_discretionary_benefits - run.mean_discretionary_benefits;
    let moves = ["mean_profits", "mean_outgo"].some(|name| abs(run[name] - before[name]) > 1e-12 * abs(before[name]));
    #{net: net, gross: gross, reach: reach, moves: moves}
}

let starts = [0];
let horizon = setting.call("horizon").ceiling().to_int();
let reruns = setting.call("future_scr") == "by_rerun";
if reruns { for start in range(0, horizon, setting.call("rerun_interval").to_int()) { if start > 0 { starts += start; } } }

let underwriting = ["mortality", "longevity", "disability", "expense", "revision", "lapse_up", "lapse_down", "mass_lapse"];
let modules = [
    ["market", "measures_market_risk", ["interest_up", "interest_down", "equity_type_1", "equity_type_2", "property", "spread"]],
    ["life", "has_life_business", underwriting + ["catastrophe"]],
    ["health", "has_health_business", underwriting],
];
let nothing = #{net: money(0), gross: money(0), reach: "", moves: false};
let shocks = [];
for part in modules {
    let is_market = part[0] == "market";
    let applies = setting.call(part[1]);
    let subject = if is_market { shockable } else { shockable.set("shocked_business", `${part[0]}_business`) };
    let before = if held.is_empty() || !applies { base } else { subject.with_rows().run() };
    for name in part[2] {
        let chooses = !is_market && name !in ["disability", "expense", "revision"];
        let losses = [];
        for start in starts {
            let is_run = applies && (start == 0 || !is_market && losses[0].moves);
            let shocked = subject.amend(`${name}_shock`).set("shock_start", start);
            losses.push(if is_run { measure(shocked, before, if chooses { entity } else { "" }) } else { nothing });
        }
        shocks.push(#{name: if is_market { name } else { `${part[0]} ${name}` }, applies: applies, losses: losses});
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
    report.set(means)
}
let aggregated = with_losses(report, means, shocks, starts, horizon);
let outcome = aggregated.run();

// Each figure takes its standard error from those of the means and of today's losses, by its slope in each.
let figures = #{};
let published = outcome.results.filter(|name| name !in base.results);
for name in published { figures[name] = outcome[name]; }
let add_error = |input, moved| {
    let run = moved.run();
    for name in published {
        figures[name] += (input - input.value) / money(input.error) * (run[name] - outcome[name]) * 100;
    }
};
for name in means.keys().filter(|name| means[name].error > 0.0) {
    add_error.call(means[name], aggregated.set(name, means[name] + means[name].error / 100));
}
for (shock, at) in shocks {
    for basis in ["net", "gross"] {
        let loss = shock.losses[0][basis];
        if loss <= 0 || loss.error == 0.0 { continue; }
        let moved = shocks;
        moved[at].losses[0][basis] += loss.error / 100;
        add_error.call(loss, with_losses(report, means, moved, starts, horizon));
    }
}

// The report

let value = |name| aggregated.parameter(name);
title(`Solvency II standard formula: ${given.name}`);
headline("solvency_ratio", percent(figures.solvency_ratio), `Own funds over the SCR, under the law of ${value.call("law_date")}.`);
headline("own_funds", figures.own_funds, "Statutory own funds and future profits, less the risk margin and deferred tax.");
headline("scr", figures.scr, "The solvency capital requirement.");
headline("mcr", figures.mcr, "The minimum capital requirement.");
for name in published { if name !in ["solvency_ratio", "own_funds", "scr", "mcr"] { result(name, figures[name]); } }
if "best_estimate" !in published { result("best_estimate", figures.technical_provisions - figures.risk_margin); }

let tree = [];
let modules_total = money(0);
for part in modules + [["counterparty"]] {
    let name = part[0];
    let total = money(value.call(`${name}_scr`));
    if total == 0 { continue; }
    modules_total += total;
    tree.push([name, total, money(value.call(if name == "counterparty" { "counterparty_scr" } else { `net_${name}_scr` }))]);
    if name == "counterparty" { continue; }
    let risks = if name == "market" { ["interest", "equity", "property", "spread", "concentration", "currency"] }
        else { ["mortality", "longevity", "disability", "expense", "revision", "lapse", "catastrophe"] };
    let shown = "";
    for risk in risks { shown += `shown_gross_${risk} = gross_${name}[${risk}_risk] shown_net_${risk} = net_${name}[${risk}_risk] `; }
    let charges = aggregated.amend(`amendment shown_charges { ${shown} }`);
    let rest = tree[-1];
    rest[0] = "· diversification, and charges given for the module";
    for risk in risks {
        let row = [`· ${risk}`] + ["gross", "net"].map(|basis| money(charges.parameter(`shown_${basis}_${risk}`)));
        if row[1] > 0 || row[2] > 0 { tree.push(row); rest[1] -= row[1]; rest[2] -= row[2]; }
    }
    tree.push(rest);
}
let steps = [
    ["diversification", figures.bscr - modules_total], ["operational risk", figures.operational_scr],
    ["absorbed by profit sharing", -figures.profit_sharing_absorption], ["absorbed by tax", -figures.tax_absorption],
];
table("The SCR, module by module (EUR)", ["", "gross of profit sharing", "net"],
    tree + [steps[0], ["BSCR", figures.bscr, figures.net_bscr]] + steps.extract(1) + [["SCR", figures.scr]]);
waterfall("From the modules to the SCR", "EUR", tree.filter(|row| !row[0].starts_with("·")).map(|row| row.extract(0, 2)) + steps, "SCR");

let retained = ["retained_interest_shock", "retained_life_lapse", "retained_health_lapse"].map(|name| value.call(name));
let measured = shocks.filter(|shock| shock.losses[0].moves);
table("The loss under each shock (EUR)", ["shock", "gross of profit sharing", "net", "policies shocked", ""], measured.map(|shock| {
    let loss = shock.losses[0];
    [shock.name, loss.gross, loss.net, loss.reach, if shock.name in retained && loss.net > 0 { "binds" } else { "" }]
}));
for shock in measured { let name = shock.name; name.replace(" ", "_"); result(`${name}_loss`, shock.losses[0].net); }

table("Own funds (EUR)", ["", "value"], [
    ["free own funds", money(value.call("free_own_funds"))], ["own funds in the projection", money(value.call("modelled_own_funds"))],
    ["future profits", figures.future_profits], ["risk margin", -figures.risk_margin], ["deferred tax", -figures.deferred_tax],
    ["own funds", figures.own_funds],
]);

fn listed(names) { names.reduce(|text, name| if text == () { name } else { `${text}, ${name}` }) }
heading("What these figures rest on");
let inert = shocks.filter(|shock| shock.applies && !shock.losses[0].moves).map(|shock| shock.name);
if !inert.is_empty() { warn(`${given.name} does not respond to these shocks, which count for 0: ${listed(inert)}`); }
if !inert.is_empty() { text(`The product does not respond to: ${listed(inert)}.`); }
for part in modules { if !setting.call(part[1]) { text(`No ${part[0]} shock was run, since ${part[1]} is false.`); } }
let inputs = ["counterparty", "concentration", "currency", "health_catastrophe", "non_slt_health", "market"];
text(`These charges are inputs, and are not modelled: ${listed(inputs.map(|name| `given_${name}_scr = ${value.call(`given_${name}_scr`)}`))}.`);
text(`The symmetric adjustment is ${(value.call("applied_symmetric_adjustment") * 1e4).round() / 100}%. Future SCRs `
    + if reruns { `come from reruns at ${starts.len()} dates.` } else { "follow the run-off driver." });
text(`From a secondary source, and not checked against the legal text: ${value.call("unchecked_figures")}.`);
