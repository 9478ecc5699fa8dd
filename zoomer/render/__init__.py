"""Drives the sampler and the colouring to make finished pixels."""
