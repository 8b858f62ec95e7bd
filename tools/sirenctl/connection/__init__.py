"""Talks to a board: finds and opens its serial port, and speaks to a siren's console."""
