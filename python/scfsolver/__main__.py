import sys

from scfsolver._cli import main

sys.exit(main())
