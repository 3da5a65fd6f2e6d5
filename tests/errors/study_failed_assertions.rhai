//$ study faulty.rhai
assert(1 > 2, "one is more than two");
assert_close(1, 2, 0.5, "one");
