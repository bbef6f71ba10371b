"""From maps of a hazard to damaged sites."""
