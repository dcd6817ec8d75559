"""From arrays to the circuits that load them."""
