// The same savers and scenarios under three regimes.
let book = product();
title("The 2014 draft against today's law");
text("The draft discounts at 80% of the TEC, allows conversion at any time after four years down to a cushion of 20%, "
    + "and never repays an injection. Today's law discounts at 90%, allows one conversion in five years down to 15%, "
    + "and carries a debit forward. Type 2 has units only, and the insurer funds any shortfall at term.");
text("The fund charges on units, so type 2 pays that charge on all its savings. Injections are counted before any "
    + "repayment: money that is repaid and then needed again counts twice.");

let today = book.outputs(["fund.diversification_provision"]).run();
let draft = book.amend("eurocroissance_2014_draft").run();
let type_2 = book.amend("eurocroissance_type_2").run();

headline("guarantee_added_by_draft", draft.guarantee_at_term - today.guarantee_at_term, "At term, over today's law.");
headline("injection_probability_added_by_draft", percent(draft.injection_probability - today.injection_probability),
         "Over today's law.");
headline("type_2_top_ups", type_2.term_top_ups, "What the insurer adds at term under type 2.");

let regimes = [["Today's law", today], ["2014 draft", draft], ["Type 2", type_2]];
table("Three regimes", ["regime", "irr", "5% quantile of capital", "guarantee", "injection probability", "injections"],
      regimes.map(|regime| {
          let run = regime[1];
          [regime[0], run.irr, run.low_capital_at_term, run.guarantee_at_term,
           percent(run.injection_probability), run.injections]
      }));

heading("Which of the draft's rules matters");
let parts = [
    ["discount rate", #{tec_share: 0.8}],
    ["conversion timing", #{conversion_wait: 4, conversion_interval: 0}],
    ["conversion cushion", #{conversion_cushion: 0.2}],
    ["no repayment", #{recovers_injections: false}],
];
let alone = parts.map(|part| book.set(part[1]).run());
table("Each rule alone, against today's law", ["rule", "irr", "guarantee", "injection probability"],
      parts.map(|part, at| [part[0], alone[at].irr - today.irr, alone[at].guarantee_at_term - today.guarantee_at_term,
                            percent(alone[at].injection_probability - today.injection_probability)]));
fan_chart("The diversification provision under today's law", today, "fund.diversification_provision");
