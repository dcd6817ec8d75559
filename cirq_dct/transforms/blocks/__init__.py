"""Pieces that the constructions share: the Fourier transform, arithmetic and folds."""
