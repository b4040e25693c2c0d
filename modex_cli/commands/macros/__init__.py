"""The dialogues of the paper's macros (sections 4.4 to 4.6)."""
