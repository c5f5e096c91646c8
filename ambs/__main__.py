"""``python -m ambs`` is the ``ambs`` command."""

from ambs.cli import main

if __name__ == "__main__":
    main()
