"""`python -m duhem` is the `duhem` command."""

from .service.cli.app import main

if __name__ == "__main__":
    main()
