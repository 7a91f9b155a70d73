"""The page tests. They are a package so that one browser can last exactly as long as they do."""
