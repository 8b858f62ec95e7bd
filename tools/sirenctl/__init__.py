"""Host tools for the siren controller."""

import sys

from sirenctl import moved

sys.meta_path.append(moved.Finder())
