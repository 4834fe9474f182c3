"""Kernels, executors, folders and manifests."""
