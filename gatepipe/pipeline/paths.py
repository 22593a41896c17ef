"""Users' Snakefiles find the workflow through this name."""

from gatepipe.config.paths import bundle_root as bundle_root
