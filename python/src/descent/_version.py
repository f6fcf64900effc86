"""The version of this package, which is also that of its jars."""

VERSION = "1.2.0"
