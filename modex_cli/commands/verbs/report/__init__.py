"""`report`: a note or a workbook, and the script that makes it again."""
