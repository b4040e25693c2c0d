"""One module for each command. A command with parts, such as a dialogue, is a folder with a `verb.py`."""
