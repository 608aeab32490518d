"""``python -m orthohull``."""

from orthohull._cli.main import main

if __name__ == "__main__":
    main()
