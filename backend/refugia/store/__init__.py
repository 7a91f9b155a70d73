"""The database: its tables and every query. Nothing outside this package writes SQL."""
