"""The subcommands of `outofsample`, one module each. Private."""
