rules: [savings_reserve, given_financial_yield, no_exits, lapses_by_seniority, surrender_penalty_limit]
valuation_date: 2025-12-31
horizon: 1 year
