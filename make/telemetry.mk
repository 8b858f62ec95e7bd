.PHONY: umqtt benchmark benchmark-fleet benchmark-telemetry

# Fetched beforehand, so that the tests themselves use loopback only.
test test-long: umqtt

umqtt: .venv/installed
	$(BIN)/python -m sirenctl.bench.umqtt_cache

benchmark: benchmark-fleet benchmark-telemetry

benchmark-fleet: .venv/installed-test
	PYTHONPATH=. $(BIN)/python benchmarks/fleet.py

benchmark-telemetry: .venv/installed-test umqtt
	PYTHONPATH=. $(BIN)/python benchmarks/telemetry.py
