"""The debug adapter: the Debug Adapter Protocol, on top of `debugging`."""
