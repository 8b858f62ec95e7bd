"""Makes the files that a board runs, from the firmware's source and the board's pin map."""
