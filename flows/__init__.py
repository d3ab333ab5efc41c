"""Synthesis, timing and proof flows for generated designs. The Makefile runs them."""
