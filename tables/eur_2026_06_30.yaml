# An approximation of EIOPA's euro curve at 2026-06-30, without the volatility adjustment: Smith-Wilson through
# three of its published rates, with its published parameters. For a filing, give EIOPA's own workbook with --curve.
smith_wilson:
  rates: {1: 2.592%, 10: 2.850%, 20: 3.098%}
  ultimate_forward_rate: 3.30%
  convergence_speed: 0.073103
