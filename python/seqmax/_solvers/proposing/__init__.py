"""The search for a costly function, driven from Python: by `Optimizer`, or by `maximize` for an
executor or a noisy function."""
