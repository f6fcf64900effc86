"""Runs the command line as `python -m descent`."""

from descent._launcher import main

main()
