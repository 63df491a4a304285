"""Speed beside CAPD and heyoka. Run `python -m benchmarks`; docs/performance.md explains the figures."""
