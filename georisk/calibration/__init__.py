"""Fit typologies to observed damage. Pure functions over arrays."""
