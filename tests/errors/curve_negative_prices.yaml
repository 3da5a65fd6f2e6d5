extends: one-year
economy:
  curve:
    smith_wilson: {rates: {10: 2%, 20: 12%}, ultimate_forward_rate: 3.3%, convergence_speed: 0.05}
