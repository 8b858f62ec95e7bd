"""`sirenctl bench --rig`: one scenario on a real siren, with the same files as on the bench."""

import json
from pathlib import Path

from sirenctl.bench import folder, results
from sirenctl.bench.scenario import Scenario
from sirenctl.connection.link import printable
from sirenctl.errors import InputError
from sirenctl.firmware.settings import SECRETS
from sirenctl.rig import person, steps
from sirenctl.rig.contacts import BOUNCE_MS, trace_of
from sirenctl.rig.player import Player
from sirenctl.rig.protocol import Connection

_LENGTH_MAX_S = 5 * 24 * 3600  # The rig's clock is good for 6.2 days.


def run(scenario: Scenario, port: str, out: Path) -> results.Results:
    if scenario.end_s > _LENGTH_MAX_S:
        raise InputError("lasts longer than the rig's limit of 5 days. Split it.", scenario.name)
    planned = steps.plan(scenario)
    folder.make(out)
    trouble: InputError | None = None
    with Connection(port) as rig:
        person.ask(_briefing(scenario, planned)).result()
        folder.prepare(out, scenario)
        print(f"Running for {scenario.end_s:g} s. Ctrl-C ends the run.", flush=True)
        player = Player(scenario, planned, rig, person.ask)
        try:
            player.play()
        except KeyboardInterrupt:
            pass
        except InputError as error:
            trouble = error
    finished = _finish(player, out, printable(trouble or ""))
    if trouble:
        raise trouble
    return finished


def _briefing(scenario: Scenario, planned: list[steps.Step]) -> str:
    wanted = {"profile": scenario.profile} | scenario.fixed | scenario.settings
    values = (f"{key} = {json.dumps(wanted[key])}" for key in wanted if key not in SECRETS)
    tasks = [step for step in planned if isinstance(step, steps.Task)]
    return "\n".join(
        [
            "The orders are real: THE SIREN WILL SOUND. Keep people away from the horns.",
            "It must be healthy, idle, locked and In service, with " + ", ".join(values) + ".",
            *(f"At {task.time_us / 1e6:g} s you will be asked: {task.text}." for task in tasks),
            "Press Enter to begin.",
        ]
    )


def _finish(player: Player, out: Path, trouble: str) -> results.Results:
    played = player.as_played()
    end_us = min(player.now_us, played.end_us)
    trace, bounces = trace_of(player.states, end_us)
    facts = {
        "Added to the scenario's times by waiting": f"{player.shift_us / 1e6:.1f} s",
        f"Bounces under {BOUNCE_MS} ms, left out": str(bounces),
    } | ({"Cut short": trouble} if trouble else {})
    origin = "measured by the FGP simulator"
    return results.finish(played, trace, out, origin, end_us=end_us, facts=facts)
