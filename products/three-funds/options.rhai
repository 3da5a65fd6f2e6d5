// What each option costs, when it costs it, and how near the closed form comes.

let book = product();
let funds = book.rows("fund").map(|row| row.id);
let options = ["Dynamic surrenders", "Profit sharing", "Guaranteed rates"];
let switches = ["no_dynamic_lapses", "no_profit_sharing", "no_guaranteed_rates"];
let residual = "Capital guarantee and interactions";
// The last year of each phase. They are a way of reading the flows, and change no figure.
let phase_ends = [5, 30];

fn sum(values) { values.reduce(|total, value| total + value, 0.0) }

fn euros(amount) { money(round(amount)) }

fn less(values, others) { values.map(|value, at| value - others[at]) }

// The cost of each year: the central flow less the mean flow.
fn yearly_cost(run, name) { less(run.central(name), run.by_date(name)) }

// The company's TVOG, then each fund's.
fn costs(run) { [run.tvog.value] + run.by_row("tvog") }

let detailed = book.outputs(["deflated_profit", "deflated_closing_profit", "deflated_reserve"]).with_rows();
let base = detailed.run();
let alone = switches.map(|name| detailed.amend(name).run());

title("The time value of options and guarantees of three funds");
headline("tvog", base.tvog, "The cost of the options, after tax.");
headline("pvfp_central", base.pvfp_central, "Future profits on the central path.");
headline("closed_form_tvog", base.closed_form_tvog, "The closed form, before tax.");
headline("mcev", base.mcev, "The market-consistent embedded value.");

heading("One option at a time");
text("Each run takes one option away, on the same scenarios. The capital guarantee is what is left, so it also holds "
    + "every interaction. An option has a negative weight when it lowers the central profits more than the mean ones.");
let parts = alone.map(|run| base.tvog - run.tvog);
let rest = base.tvog - parts[0] - parts[1] - parts[2];
table("The cost of each option", ["option", "tvog without it", "its cost"],
    options.map(|option, at| [option, alone[at].tvog, parts[at]]) + [[residual, "", rest], ["All", "", base.tvog]]);
let without = alone.map(|run| costs(run));
let weights = costs(base).map(|cost, at| rules(["option_weights"], "2025-12-31").set(#{
    full_cost: cost,
    cost_without_dynamic_lapses: without[0][at],
    cost_without_profit_sharing: without[1][at],
    cost_without_guaranteed_rates: without[2][at],
}).run());
let weight_names = ["dynamic_lapse_weight", "profit_sharing_weight", "guaranteed_rate_weight", "residual_weight"];
let labels = options + [residual];
table("The weight of each option", ["option", "company"] + funds,
    labels.map(|label, at| [label] + weights.map(|run| percent(run[weight_names[at]]))));
for (name, at) in weight_names { result(name, percent(weights[0][name])); }

heading("One option after another");
text("Each run takes one more option away, so the parts depend on the order. Something remains with no floor at all, "
    + "since the insurer still gives up margin to follow its target, and bears the losses at the horizon.");
let stages = [
    base,
    alone[0],
    book.amend(switches.extract(0, 2)).run(),
    book.amend(switches).run(),
    book.amend(switches + ["no_floor"]).run(),
];
let steps = (options + ["Capital guarantee"]).map(|option, at| [option, stages[at].tvog - stages[at + 1].tvog]);
steps.push(["Left with no floor", stages[4].tvog]);
waterfall("The TVOG, built up from the options", "EUR", steps, "TVOG");
table("The cost of each option, in this order", ["option", "its cost"], steps);

heading("Over time");
let years = base.years;
let flows = yearly_cost(base, "deflated_profit");
let closing = sum(yearly_cost(base, "deflated_closing_profit"));
let central = detailed.scenarios(0).run();
let central_profits = central.by_row_and_date("deflated_profit");
let central_reserves = central.by_row_and_date("deflated_reserve");
let fund_flows = base.by_row_and_date("deflated_profit").map(|mean, at| less(central_profits[at], mean));
let option_flows = alone.map(|run| less(flows, yearly_cost(run, "deflated_profit")));
option_flows.push(option_flows.reduce(|left, taken| less(left, taken), flows));
line_chart("The discounted cost of each year, by fund", "year", "EUR", years,
    funds.map(|fund, at| [fund, fund_flows[at]]));
// Late in the run-off, next to nothing is left to divide by.
let shown = min(phase_ends[-1], years.len());
line_chart("The same, as a share of the central reserves", "year", "share of reserves (%)", years.extract(0, shown),
    funds.map(|fund, at| [fund, fund_flows[at].extract(0, shown).map(|flow, year| flow / central_reserves[at][year])]));
line_chart("The discounted cost of each year, by option", "year", "EUR", years,
    labels.map(|label, at| [label, option_flows[at]]));

let ends = phase_ends.filter(|end| end < years.len()) + [years.len()];
let starts = [0] + ends;
let phases = ends.map(|end, at| starts[at]..end);
let by_phase = |label, flows, cost| [label] + phases.map(|phase| euros(sum(flows.extract(phase))))
    + [euros(cost - sum(flows)), euros(cost)];
let phase_columns = phases.map(|phase| `years ${phase.start + 1} to ${phase.end}`) + ["at the horizon", "all"];
let fund_costs = base.by_row("tvog");
table("The cost by phase and fund", ["fund"] + phase_columns,
    funds.map(|fund, at| by_phase.call(fund, fund_flows[at], fund_costs[at]))
    + [by_phase.call("All", flows, base.tvog.value)]);
table("The cost by phase and option", ["option"] + phase_columns,
    (parts + [rest]).map(|part, at| by_phase.call(labels[at], option_flows[at], part.value)));
assert_close(sum(flows) + closing, base.tvog.value, 1e-9 * base.opening_market_value.value,
    "the yearly costs and the closing one add up to the TVOG");

heading("Beside the closed form");
text("The closed form prices a floorlet on each year's forward rate. It knows nothing of equities, of the coupons "
    + "already held, of unrealised gains, of the PPB or of dynamic surrenders. Its one volatility ignores mean "
    + "reversion, and so overstates the late years. All figures here are before tax.");
let fund_of = #{};
for row in book.rows("contract") { fund_of[row.id] = row.fund; }
let owners = book.rows("policy").map(|row| fund_of[row.contract]);
let members = funds.map(|fund| owners.map(|owner| owner == fund));
let by_fund = |values| members.map(|own| sum_of(values, own));
let kept = 1.0 - book.parameter("tax_rate");
let methods = [
    ["Scenarios", fund_costs.map(|cost| cost / kept)],
    ["Closed form", by_fund.call(base.by_row("closed_form_tvog"))],
    ["Closed form, guarantee alone", by_fund.call(base.by_row("closed_form_guarantee"))],
];
bar_chart("The TVOG by method", "fund", "EUR", funds, methods);
table("The TVOG by method", ["method"] + funds + ["company"],
    methods.map(|method| [method[0]] + (method[1] + [sum(method[1])]).map(|cost| euros(cost))));
