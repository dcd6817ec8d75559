"""The ways to simulate one experiment, and the choice among them."""
