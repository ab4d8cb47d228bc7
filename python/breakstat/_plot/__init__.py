"""Draws arrays and labels. Nothing imports matplotlib until a picture is asked for."""
