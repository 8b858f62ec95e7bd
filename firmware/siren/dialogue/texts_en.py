"""The console's texts in English. The host reads each language too, in sirenctl/firmware/texts.py.

Each line of TEXTS is a key, a space and a text, whose % places are the same in every language.
A fault's advice has the fault's name as its key. One string loads faster than a table would.
No line that is printed may be a command, or a port that echoes would carry it out (CO-1).
"""

HELP = """To read:
- status [json]
- faults
- inputs
- journal [N] [json]
- settings [json]
- version [json]
Key at Test or Blocked:
- clock [UTC TIME]
- clear [FAULT]
- restart (a new start of the controller)
Key at Blocked:
- maintenance [force]: out of service, Python REPL
"""

TEXTS = """
mains Check the mains fuse, switch and supply.
horn Check the horn, its cable, amplifier and fuse.
contactor Check the contactor, its coil and feedback contact.
battery Check the battery, its terminals and fuse. If it sagged, replace it and clear.
post Check the post's cable, resistors and buttons.
charger Check the charger and its fuse.
input Check the contact's relay and cable.
order-supply No remote order can arrive: check the order loop's fuse.
panel Check the button for damp.
key Check the key switch and its wiring.
cabinet Check the I2C parts' cable and supply.
audio The sound output failed. Clear it and test; if it returns, replace the board.
clock The automatic test needs the time: set the clock, and check its cell.
sampler The order contacts are polled, not timed in hardware. Restart, else replace the board.
cut-short The supply or the board failed in an alarm. Check battery and fuses, then clear.
restarts The controller keeps restarting. Check its supply, and read the journal.
lock-state State lost: order lock or unlock.
settings Settings lost: run sirenctl configure.
storage Save the journal, then flash again.
no-fault no fault
pending pending, for %s
faulty reported, for %s
stuck stuck
intermittent intermittent
at-rest %s mA at rest, wants %d at most
at-full last %s mA, wants %d to %d (full)
at-probe last %s mA, wants %d to %d (probe)
mv-range %s mV, wants %d to %d
mv-least %s mV, wants %d
sagged sagged to %s mV in an alarm
feedback feedback closed: %s
open open
closed closed
last-pulse last pulse %s ms: %s
too-short needs over 2600 ms
too-long 3400 ms at most
combined two contacts at once
uncertain a stall hid an edge
no-command not a command; try help. The siren is in service: Python and files need maintenance.
argument wrong argument; try help.
interrupted interrupted.
usage use: %s
usage-clock use: clock 2027-03-03T11:00:00Z (UTC, from 2001 to 2099)
busy no change during an alarm or an order; try later.
turn-key turn the key to Test or Blocked first.
block-first turn the key to Blocked first.
no-key no key can be read: use maintenance force (sirenctl: --force).
repeat-due an alarm is about to repeat. Wait for it, or press stop.
cancelled cancelled, because an order came.
restarting Restarting.
clock-set The clock is set to %s.
clock-unkept No battery-backed clock took it: a restart will lose it.
cleared Cleared: %s.
nothing nothing
prove-silent The fault returns unless a silent alarm passes within 10 minutes out of Blocked.
prove-alarm The fault returns unless an alarm passes within 10 minutes out of Blocked.
"""
