"""What the tests and the benchmarks both hold the package against. It imports neither."""
