"""One flexible potential fitted to all rows, on which the thermodynamic checks rest."""
