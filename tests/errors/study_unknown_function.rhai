//$ study faulty.rhai
product("one-year").amends("net_guarantee");
