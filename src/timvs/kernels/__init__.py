"""Network algorithms that solve the subproblems of the Pyomo models faster."""
