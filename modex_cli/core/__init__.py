"""Values that every layer shares: errors, numbers, periods, countries, tables and charts."""
