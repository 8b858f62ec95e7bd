"""Flash wear in twenty years of endless disturbance, from a shorter run of the real Store."""

import json
import subprocess
import sys

from sirenctl import resources
from sirenctl.firmware import interpreter

DEVICE = resources.ROOT / "host_tests" / "storage" / "device"
DISTURBANCES = ("chattering_input", "chattering_key", "endless_orders", "reset_loop", "everything")
RUNS = [*(("rp2040", name) for name in DISTURBANCES), ("esp32", "everything")]
DAYS = 60
LIFE_DAYS = 7305
BUDGET_ERASES = 50_000  # Half of what NOR flash is rated for.


def worst_block_erases(chip: str, disturbance: str) -> int:
    output = subprocess.run(
        [*interpreter.command(), "-X", "heapsize=16M", str(DEVICE / "wear.py")],
        input=json.dumps(["erases", [chip, disturbance, DAYS]]),
        env=interpreter.environment([DEVICE, resources.SIMULATOR, resources.FIRMWARE]),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout
    worst: int = json.loads(output)[0]
    return worst * LIFE_DAYS // DAYS


def main() -> int:
    print(f"Erases of the worst block in twenty years, scaled from {DAYS} simulated days")
    over_budget = False
    for chip, disturbance in RUNS:
        erases = worst_block_erases(chip, disturbance)
        over_budget |= erases > BUDGET_ERASES
        verdict = "OVER" if erases > BUDGET_ERASES else "ok"
        print(f"{chip:7} {disturbance:17} {erases:7}  budget {BUDGET_ERASES}  {verdict}")
    return int(over_budget)


if __name__ == "__main__":
    sys.exit(main())
