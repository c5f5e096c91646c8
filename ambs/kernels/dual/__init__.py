"""Kernels of the dual solver."""
