import sys

from shiftroute.cli import main

sys.exit(main())
