"""Instruments and their values; duration, convexity and spreads."""
