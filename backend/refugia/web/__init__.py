"""The REST interface, the pages and the access rules."""
