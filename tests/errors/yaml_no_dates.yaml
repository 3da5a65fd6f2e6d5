rules: [no_exits]
