"""`python -m refugia` is the `refugia` command."""

from refugia.cli.main import main

main()
