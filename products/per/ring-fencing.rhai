// Converts the retirement contracts to the PER, moves them to a fund of their own in three ways, and values each state.

fn sum(values) { values.reduce(|total, value| total + value, 0.0) }

fn euros(amount) { money(round(amount)) }

// The data of each entity, as a product.
fn holding_data(book, data) {
    for entity in data.keys() { book = book.data(entity, data[entity]); }
    book
}

// The company as it is given

let given = product();
if given.rows("fund").len() != 1 || given.rows("contract").len() != 1 || given.parameter("is_ring_fenced") {
    throw "the study starts from a pooled company: give one fund, not ring-fenced, with one contract";
}
if given.has("balance_sheet_scale") { throw "the study splits the data as they are: leave out `scaled_to_reserves`"; }
let policies = given.rows("policy");
let is_retirement = policies.map(|policy| policy.plan != "life_savings");
if !is_retirement.contains(true) || !is_retirement.contains(false) {
    throw "the study needs both savings and retirement policies: see the column `plan`";
}

given.run();  // It checks the data, and gives the report its heading.

// Coupons are reset once, and not by an amendment, which would undo every later shock to the curve.
let bonds = given.rows("bond");
if bonds.len() < 2 { throw "the study needs several bonds to choose from"; }
if "quoted_value" in bonds[0] {
    let coupons = given.extend("rules: [bond_statistics]").scenarios(0)
        .set_rows("bond.quoted_value", bonds.map(|bond| bond.quoted_value)).run().by_row("neutral_coupon_rate");
    for at in 0..bonds.len() { bonds[at].coupon_rate = coupons[at]; bonds[at].remove("quoted_value"); }
}
let legacy = given.data("bond", bonds);
let pooled = legacy.amend("conversion_to_per");
let detailed = |book| book.outputs(["gross_credit", "policy.reserve_base", "fund.financial_income"])
    .with_rows().run();
let pooled_run = detailed.call(pooled);

// The key, and the fund's opening balance sheet

let retirement_estimate = sum_of(pooled_run.by_row("policy_best_estimate"), is_retirement);
let method = pooled.extend("rules: [ring_fence_balance_sheet, bond_selection, ring_fence_targets]").scenarios(0)
    .set("retirement_best_estimate", retirement_estimate);
let known = |name| method.parameter(name);
method.run();  // It checks that the company holds what the fund is to take.

// The search scores too many selections to go through `selection_fitness`, so it is checked against it afterwards.
let choose = |target| {
    let aimed = method.set(target);
    let columns = ["target_weight", "duration_gap", "gain_rate_gap", "score_gap", "duration_bucket"];
    let run = aimed.outputs(columns).with_rows().run();
    columns = columns.map(|name| run.by_row(name));
    let lines = bonds.map(|bond, at| {
        let value = columns[0][at];
        let line = [value, value * columns[1][at], value * columns[2][at], value * columns[3][at]];
        for bucket in 0..6 { line.push(if columns[4][at] == bucket { value } else { 0.0 }); }
        line
    });
    let weight = known.call("bucket_weight");
    let least = known.call("least_bucket_share");
    let most = known.call("most_bucket_share");
    let fitness = |sums| {
        let value = sums[0];
        let low = least * value;
        let high = most * value;
        let filled = 0.0;
        for held in sums.extract(4) { if held > low && held < high { filled += 1.0; } }
        1.0 + weight * filled - abs(value - 1.0) - (abs(sums[1]) + abs(sums[2]) + abs(sums[3])) / value
    };
    let chosen = if lines.len() <= 16 { best_subset(lines, fitness) }
        else { best_subset(lines, known.call("selection_seed").to_int(), fitness) };
    if chosen.len() == lines.len() { throw "the fund would take every bond: give the bonds in smaller lines"; }
    let parts = bonds.map(|bond| 0.0);
    for at in chosen { parts[at] = 1.0; }
    let selection = aimed.set_rows("bond.chosen_part", parts);
    let sums = [];
    for column in 0..10 { sums.push(sum(chosen.map(|at| lines[at][column]))); }
    assert_close(fitness.call(sums), selection.parameter("selection_fitness"), 1e-9, "the search and the rule agree");
    #{parts: parts, selection: selection}
};

let holdings = given.rows("holding");
let holding_parts = |method| {
    let parts = #{equity: method.parameter("fenced_equity_part"), property: method.parameter("fenced_property_part")};
    holdings.map(|line| parts[line["class"]])
};
let pooled_fund = given.rows("fund")[0];
let pooled_contract = given.rows("contract")[0] + #{fund: "general"};

// Every split gives the policies the same contracts.
let moved_policies = policies.map(|row, at| row + #{contract: if is_retirement[at] { "per" } else { "general" }});
let two_contracts = pooled.data("policy", moved_policies);

// The two funds' other data, for the part of each bond that moves. Cash makes up the fund's book total.
let split_data = |method, parts| {
    let fenced = |name| method.parameter(`fenced_${name}`);
    let cut = |rows, parts, amounts| {
        let lines = [];
        for (row, at) in rows {
            for side in [["general", 1.0 - parts[at]], ["per", parts[at]]] {
                // Each fund needs a line of each class to buy into, even an empty one.
                if side[1] == 0.0 && "class" !in row { continue; }
                let line = row + #{fund: side[0]};
                if side[0] == "per" && (parts[at] < 1.0 || "class" in row) { line.id += "-per"; }
                for amount in amounts { line[amount] *= side[1]; }
                lines.push(line);
            }
        }
        lines
    };
    let data = #{
        bond: cut.call(bonds, parts, ["opening_nominal", "opening_book_value"]),
        holding: cut.call(holdings, holding_parts.call(method), ["opening_market_value", "opening_book_value"]),
    };
    let moved = sum((data.bond + data.holding).filter(|line| line.fund == "per").map(|line| line.opening_book_value));
    let pair = |row, taken, own| {
        let general = row + #{id: "general"};
        for name in taken.keys() { general[name] -= taken[name]; }
        [general, row + #{id: "per"} + taken + own]
    };
    data.fund = pair.call(pooled_fund, #{
        opening_cash: fenced.call("liabilities") - moved,
        opening_capitalisation_reserve: fenced.call("capitalisation_reserve"),
    }, #{is_ring_fenced: true});
    data.contract = pair.call(pooled_contract, #{opening_ppb: fenced.call("ppb")}, #{fund: "per"});
    data
};
let fence = |data| holding_data(two_contracts, data).amend("legal_minimum_by_fund");

let fair = #{
    target_share: known.call("fenced_bond_part"),
    target_duration: known.call("pooled_duration"),
    target_gain_rate: known.call("pooled_gain_rate"),
    target_score: known.call("pooled_score"),
};
let longer = fair + #{target_duration: known.call("longer_duration")};
let targets = [fair, longer, longer + #{target_gain_rate: known.call("tilted_gain_rate")}];
let aims = ["fair share", "longer horizon", "advantage to the PER"];

// The five states

let states = [
    #{key: "legacy", name: "Before conversion", book: legacy, run: detailed.call(legacy)},
    #{key: "conversion", name: "Conversion", book: pooled, run: pooled_run, base: 0},
];
for (target, at) in targets {
    let state = choose.call(target) + #{key: `split_${at + 1}`, name: `Split ${at + 1}`, target: target, base: 1};
    state.data = split_data.call(method, state.parts);
    state.book = fence.call(state.data);
    state.run = detailed.call(state.book);
    states.push(state);
}
let saved = states[1 + known.call("saved_split").to_int()].data;
for entity in saved.keys() { save(`${entity}s.csv`, saved[entity]); }
save("policies.csv", moved_policies);
let reports_solvency = known.call("reports_solvency");
if reports_solvency {
    for at in 0..states.len() { states[at].solvency = states[at].book.amend("prudent_leakage").solvency(); }
}
let changed = states.extract(1);
let splits = states.extract(2);

// The mean rate credited to some of the policies, and its path.
let segments = [
    ["savings", is_retirement.map(|retires| !retires)],
    ["retirement", is_retirement],
    ["company", is_retirement.map(|retires| true)],
];
fn mean_rate(run, members) {
    let reserves = sum_of(run.by_row("early_reserves"), members);
    if reserves > 0.0 { sum_of(run.by_row("early_credits"), members) / reserves } else { 0.0 }
}
fn rate_path(run, members, years) {
    let credits = run.by_date("gross_credit", members);
    let reserves = run.by_date("policy.reserve_base", members);
    years.map(|year, at| credits[at] / max(reserves[at], 1e-9))
}
fn change(state, states, name) { state.solvency[name] - states[state.base].solvency[name] }

// The report

title("Converting retirement contracts to the PER, and ring-fencing them");
headline("ring_fence_key", percent(known.call("ring_fence_key")), "The retirement best estimate over the euro assets.");
let profit_change = |state| state.run.pvfp - states[state.base].run.pvfp;
for state in changed {
    headline(`${state.key}_profit_change`, profit_change.call(state), "Future profits before tax, against "
        + if state.base == 0 { "the older contracts." } else { "the converted company with one fund." });
}

heading("The shareholder");
table("Each state", ["state", "best estimate", "future profits", "leakage"],
    states.map(|state| [state.name, state.run.best_estimate, state.run.pvfp, percent(state.run.leakage)]));
let tolerance = 1e-9 * known.call("pooled_market_value");
if reports_solvency {
    let book_equity = pooled.parameter("book_equity");
    text("The PVFP is net of the risk margin and of deferred tax, and any leakage counts against the insurer. "
        + "Conversion is set against the older contracts, and each split against the converted company with one fund.");
    table("Solvency", ["state", "PVFP", "own funds", "SCR", "solvency ratio"], states.map(|state| {
        let found = state.solvency;
        [state.name, found.own_funds - book_equity, found.own_funds, found.scr, percent(found.solvency_ratio)]
    }));
    table("What each step changes", ["step", "PVFP", "risk margin", "SCR", "solvency ratio (points)"],
        changed.map(|state| [state.name] + ["own_funds", "risk_margin", "scr"].map(|name| change(state, states, name))
            + [percent(change(state, states, "solvency_ratio"))]));
    for state in states {
        result(`${state.key}_pvfp`, state.solvency.own_funds - book_equity);
        result(`${state.key}_solvency_ratio`, percent(state.solvency.solvency_ratio));
    }
    for state in changed {
        result(`${state.key}_pvfp_change`, change(state, states, "own_funds"));
        result(`${state.key}_ratio_change`, percent(change(state, states, "solvency_ratio")));
        let estimate = change(state, states, "technical_provisions") - change(state, states, "risk_margin");
        assert_close(estimate.value, -change(state, states, "future_profits").value, tolerance,
            `${state.name}: what the best estimate gains, the future profits lose`);
    }
}

if reports_solvency && known.call("reports_notional_scrs") {
    table("With a notional requirement for each fund",
        ["split", "general fund", "PER fund", "own funds disallowed", "solvency ratio"],
        splits.map(|state| {
            let funds = ["general", "per"].map(|id| {
                let own = #{policy: moved_policies.filter(|row| row.contract == id)};
                for entity in state.data.keys() {
                    let key = if entity == "fund" { "id" } else { "fund" };
                    own[entity] = state.data[entity].filter(|row| row[key] == id);
                }
                let alone = fence.call(own).amend("prudent_leakage").solvency();
                #{id: id, is_ring_fenced: id == "per", fund_own_funds: alone.own_funds.value,
                    scr_before_tax: alone.scr.value + alone.tax_absorption.value}
            });
            let notional = rules(["notional_requirements"], known.call("valuation_date")).data("fund", funds).set(#{
                total_own_funds: state.solvency.own_funds.value,
                tax_relief: state.solvency.tax_absorption.value,
                restricted_share: known.call("restricted_share"),
            });
            let ratio = percent(notional.parameter("ring_fenced_ratio"));
            result(`${state.key}_notional_ratio`, ratio);
            [state.name] + notional.run().by_row("notional_scr").map(|scr| euros(scr))
                + [euros(state.solvency.own_funds.value - notional.parameter("eligible_funds")), ratio]
        }));
}

heading("The policyholders");
let period = known.call("credited_rate_period").to_int();
table(`The mean rate credited over ${period} years, before charges`, ["state"] + segments.map(|segment| segment[0]),
    states.map(|state| [state.name] + segments.map(|segment| percent(mean_rate(state.run, segment[1])))));
for state in states {
    for segment in segments { result(`${state.key}_${segment[0]}_rate`, percent(mean_rate(state.run, segment[1]))); }
}
let years = pooled_run.years.extract(0, period);
line_chart("The rate credited to the retirement policies", "year", "rate (%)", years,
    changed.map(|state| [state.name, rate_path(state.run, is_retirement, years)]));

let gains = changed.map(|state| {
    let before = states[state.base].run.by_row("policyholder_value");
    state.run.by_row("policyholder_value").map(|value, at| value - before[at])
});
let parties = segments.extract(0, 2).map(|segment| [segment[0], gains.map(|gain| sum_of(gain, segment[1]))]);
parties.push(["shareholder", changed.map(|state| profit_change.call(state).value)]);
bar_chart("Who gains, before tax", "step", "EUR", changed.map(|state| state.name), parties);
for party in parties {
    for (state, at) in changed { result(`${state.key}_${party[0]}_gain`, money(party[1][at])); }
}
// The largest policies, where there are many.
let sizes = policies.map(|policy| policy.opening_reserve);
let ranked = sizes;
ranked.sort();
let least_shown = ranked[max(ranked.len() - 20, 0)];
let shown = [];
for (size, at) in sizes { if size >= least_shown { shown.push(at); } }
shown.sort(|first, second| sign(sizes[second] - sizes[first]));
shown.truncate(20);
let step_names = changed.map(|state| state.name);
table("Who gains: the change in the value of each policy's benefits", ["policy", "plan"] + step_names,
    shown.map(|at| [policies[at].id, policies[at].plan] + gains.map(|gain| euros(gain[at]))));
let shown_rates = states.map(|state| {
    let credits = state.run.by_row("early_credits");
    let reserves = state.run.by_row("early_reserves");
    shown.map(|at| percent(if reserves[at] > 0.0 { credits[at] / reserves[at] } else { 0.0 }))
});
table("The mean rate credited to each policy", ["policy"] + states.map(|state| state.name),
    shown.map(|at, rank| [policies[at].id] + shown_rates.map(|rates| rates[rank])));

heading("The split");
for (state, at) in splits {
    let achieved = #{};
    for name in ["chosen_share", "chosen_duration", "chosen_gain_rate", "chosen_score", "other_duration",
        "other_gain_rate",
        "other_score", "filled_buckets"] { achieved[name] = state.selection.parameter(name); }
    let got = |name| achieved[name];
    let target = state.target;
    let rest = |name|
        (fair[`target_${name}`] - target.target_share * target[`target_${name}`]) / (1.0 - target.target_share);
    let row = |label, name, shown| [label]
        + [target[`target_${name}`], got.call(`chosen_${name}`), rest.call(name), got.call(`other_${name}`)].map(shown);
    let share = got.call("chosen_share");
    let rounded = |value| round(value * 100.0) / 100.0;
    let filled = achieved.filled_buckets.to_int();
    table(`${state.name}, ${aims[at]}: ${sum(state.parts).to_int()} bonds, ${filled} of 6 early years filled`,
        ["", "PER fund: target", "result", "general fund: target", "result"], [
        ["share of market value"]
            + [target.target_share, share, 1.0 - target.target_share, 1.0 - share].map(|value| percent(value)),
        row.call("duration (years)", "duration", rounded),
        row.call("gain rate", "gain_rate", |value| percent(value)),
        row.call("rating score", "score", rounded),
    ]);
    for name in ["share", "duration", "gain_rate", "score"] {
        result(`${state.key}_${name}`, got.call(`chosen_${name}`));
    }
    if abs(share / target.target_share - 1.0) > 0.05 {
        warn(`${state.name} misses its share of the bonds by over 5%: lower bucket_weight, or give smaller lines`);
    }
    if state.data.fund.some(|fund| fund.opening_cash < 0.0) { warn(`${state.name} leaves a fund with negative cash`); }
}

let items = [
    ["bonds", "bond_book_value"], ["equities and property", "sum(holding.book_value)"], ["cash", "cash"],
    ["reserves", "reserve"], ["PPB", "ppb"], ["capitalisation reserve", "capitalisation_reserve"],
    ["equity", "book_equity"], ["unrealised gains", "market_value - book_value"],
];
// Each item of each fund, as the projection itself reads the data.
let sheet = |book| {
    let lines = items.reduce(|text, item, at| `${text} result item_${at} = central(opening(${item[1]}))`, "");
    let run = book.scenarios(0).amend(`amendment opening_sheet for fund { ${lines} }`).with_rows().run();
    items.map(|item, at| run.by_row(`item_${at}`))
};
let whole = sheet.call(pooled);
for state in splits {
    let halves = sheet.call(state.book);
    table(`${state.name}: the opening balance sheets, at book value`,
        ["", "pooled", "general fund", "PER fund", "its share"],
        items.map(|item, at| [item[0], euros(whole[at][0]), euros(halves[at][0]), euros(halves[at][1]),
            if whole[at][0] == 0.0 { "" } else { percent(halves[at][1] / whole[at][0]) }]));
    for (item, at) in items {
        assert_close(sum(halves[at]), whole[at][0], tolerance, `${state.name}: the two funds' ${item[0]} add back`);
    }
}

heading("What the third split depends on");
let third = states[-1];
let sliced = bonds.map(|bond| fair.target_share);
let richer = method.set("fenced_ppb_factor", min(1.25 * known.call("fenced_ppb_factor"),
    1.0 / known.call("provision_key")));
let by_reserves = method.set("splits_by_reserves", !known.call("splits_by_reserves"));
let shifted = |book, shift|
    book.amend(`amendment shift_for_study { adjust opening_rate = original + ${shift} bp per year }`);
let unguaranteed = "amendment rates_for_study { adjust promised_rate = min(original, 0) }";
let variants = [
    ["As above", pooled, third.book],
    ["Rates 0.3 point lower", shifted.call(pooled, -30), shifted.call(third.book, -30)],
    ["Rates 0.5 point higher", shifted.call(pooled, 50), shifted.call(third.book, 50)],
    ["No guaranteed rate", pooled.amend(unguaranteed), third.book.amend(unguaranteed)],
    ["One legal minimum for the company", pooled, holding_data(two_contracts, third.data)],
    ["A quarter more PPB in the fund", pooled, fence.call(split_data.call(richer, third.parts))],
    [`PPB and capitalisation reserve split by ${if known.call("splits_by_reserves") { "the key" } else { "reserves" }}`,
        pooled, fence.call(split_data.call(by_reserves, third.parts))],
    ["Every bond sliced in proportion", pooled, fence.call(split_data.call(method, sliced))],
];
table("The third split against one fund",
    ["", "future profits", "retirement rate (points)", "in the first two years", "savings rate (points)",
        "PER fund's early income"],
    variants.map(|variant| {
        let before = if variant[0].starts_with("Rates") || variant[0].starts_with("No ") { detailed.call(variant[1]) }
            else { pooled_run };
        let after = if variant[0] == "As above" { third.run } else { detailed.call(variant[2]) };
        let gain = |members| percent(mean_rate(after, members) - mean_rate(before, members));
        let early = |run| sum(rate_path(run, is_retirement, years.extract(0, 2))) / 2.0;
        [variant[0], after.pvfp - before.pvfp, gain.call(is_retirement),
            percent(early.call(after) - early.call(before)),
            gain.call(segments[0][1]), euros(sum(after.by_row_and_date("fund.financial_income")[1].extract(0, period)))]
    }));

let topped = "amendment top_up_for_study for contract { is_topped_up = if top_up > 0 then 1 else 0 }";
let frequency = |book| book.amend(topped).outputs(["is_topped_up"]).with_rows().run().by_row_and_date("is_topped_up")
    .map(|path| percent(sum(path.extract(0, period)) / years.len()));
table(`How often the legal minimum binds in the first ${period} years`, ["one fund", "general fund", "PER fund"],
    [frequency.call(pooled) + frequency.call(third.book)]);
