"""The arrays of NumPy and MATLAB."""
