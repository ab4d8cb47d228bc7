"""Methods, rules and curves: their public classes, their checks, and the core's form of them."""
