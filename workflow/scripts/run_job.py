"""Run one job. The first argument is the gatepipe package that planned it, which need not be installed.

The rules call this through `shell`, as `script` would import Snakemake again for every job.
"""

import importlib.util
import sys
from pathlib import Path

package, *arguments = sys.argv[1:]
spec = importlib.util.spec_from_file_location("gatepipe", Path(package, "__init__.py"))
sys.modules["gatepipe"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["gatepipe"])
sys.exit(importlib.import_module("gatepipe.pipeline.runner").main(arguments))
