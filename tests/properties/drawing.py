"""Hypothesis, seeded. A call of `settle` has a fixed cost, so small examples are drawn first and settled together."""

from hypothesis import HealthCheck, Phase, given, settings


def seeded(examples):
    """No shrinking, which would settle hundreds of times."""
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=(Phase.explicit, Phase.generate),
        suppress_health_check=list(HealthCheck),
    )


def drawn(strategy, count):
    examples = []

    @seeded(count)
    @given(strategy)
    def collect(example):
        examples.append(example)

    collect()
    return examples
