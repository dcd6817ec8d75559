"""JSON and JSON Lines: their lists of numbers, the layouts of pandas, and choosing among them."""
