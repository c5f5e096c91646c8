"""Kernels that only the paper's solvers use."""
