import sys

from gatepipe.cli.main import main

sys.exit(main())
