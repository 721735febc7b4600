"""Reading and writing the files that users have: matrices, messages and LLRs."""
