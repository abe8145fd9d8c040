"""Shaking at a site: sampling, site coefficients and spectra."""
