# An approximation of EIOPA's euro curve at 2020-12-31, without the volatility adjustment: Smith-Wilson through
# three of its published rates, with its published parameters. For a filing, give EIOPA's own workbook with --curve.
smith_wilson:
  rates: {1: -0.623%, 10: -0.367%, 20: -0.093%}
  ultimate_forward_rate: 3.75%
  convergence_speed: 0.136588
