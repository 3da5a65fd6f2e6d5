extends: euro-savings
economy:
  rates: {model: hull_white}
