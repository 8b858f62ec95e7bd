"""Reads the text and audio files that users give, and writes the report that they name."""
