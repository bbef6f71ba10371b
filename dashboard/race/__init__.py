"""Several methods on one scenario, with cost against time on one chart."""
