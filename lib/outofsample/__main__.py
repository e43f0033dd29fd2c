"""`python -m outofsample`"""

from outofsample.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
