"""Any file to a typed table. Knows no publisher and no forecast."""
