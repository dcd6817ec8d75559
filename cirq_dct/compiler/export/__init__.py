"""OpenQASM and the stored format."""
