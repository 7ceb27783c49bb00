"""The parts of the made-up sample inbox."""
