"""The cocotb regression of an LDPC decoder core, run from a file of test vectors.

This package is copied beside every generated core, so it imports nothing from lowfloor.
"""
