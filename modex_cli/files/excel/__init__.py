"""Writing tables as an Excel workbook: the `workbook`, each `worksheet`, and its `cells`."""
