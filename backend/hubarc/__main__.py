"""`python -m hubarc` is the `hubarc` command."""

from hubarc.cli.main import main

if __name__ == "__main__":
    main()
