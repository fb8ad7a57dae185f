"""Speed and memory, against the baselines and other tools: `python -m benchmarks`."""
