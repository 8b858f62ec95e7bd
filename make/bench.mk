.PHONY: benchmark benchmark-bench picture

benchmark: benchmark-bench

benchmark-bench: .venv/installed
	$(BIN)/python benchmarks/bench.py

# The manual's pictures of a run, and of the alarms.
picture: .venv/installed
	$(BIN)/python docs/images/draw_demo.py
	$(BIN)/python docs/images/draw_alarms.py
