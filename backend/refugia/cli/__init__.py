"""The `refugia` command, and the supervisor of the processes that it starts."""
