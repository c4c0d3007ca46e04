"""The benchmark, on seeded generated data. docs/performance.md gives the method."""
