"""The `kigata` command."""

import os
import sys

from kigata._native import FILES


def main() -> None:
    os.execv(FILES / "bin/kigata", ["kigata", *sys.argv[1:]])


if __name__ == "__main__":
    main()
