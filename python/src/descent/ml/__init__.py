"""Estimators that take the place of MLlib's of the same name, and fit with Descent.

Each returns MLlib's own model, with two more attributes: `status` and `converged`.
"""
