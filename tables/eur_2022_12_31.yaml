# An approximation of EIOPA's euro curve at 2022-12-31, without the volatility adjustment: Smith-Wilson through
# three of its published rates, with its published parameters. For a filing, give EIOPA's own workbook with --curve.
smith_wilson:
  rates: {1: 3.176%, 10: 3.092%, 20: 2.765%}
  ultimate_forward_rate: 3.45%
  convergence_speed: 0.120275
