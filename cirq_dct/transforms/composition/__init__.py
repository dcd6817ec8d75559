"""Putting blueprints together: who holds which qubit, and which circuit each part takes."""
