"""Input-output analysis with foreign trade.

Imports point down: arithmetic < labels < readers, storage, schedule, tables < commands < verb. `figures` holds the
made-up table.
"""
