"""Controlled circuits, built by structure and not gate by gate. See docs/operators.md."""
