"""Compiled loops: arrays in, arrays out. Private; call them through the other subpackages."""
