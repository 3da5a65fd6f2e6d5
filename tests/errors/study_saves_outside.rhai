//$ study faulty.rhai --out saved
save("../rows.csv", [#{id: 1}]);
