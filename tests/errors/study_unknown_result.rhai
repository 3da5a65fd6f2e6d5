//$ study faulty.rhai
let base = product("one-year").run();
print(base.margn);
