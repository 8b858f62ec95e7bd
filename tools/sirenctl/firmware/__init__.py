"""The firmware's own settings, texts and synthesiser, run on the host so that none stands twice."""
