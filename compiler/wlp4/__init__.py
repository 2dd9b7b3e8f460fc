"""The WLP4 toolchain. Every submodule is private."""
