"""From a blueprint's steps to native gates: place, route, merge, lower and schedule."""
