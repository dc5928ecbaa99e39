"""Tests of effects and of differences between models."""
